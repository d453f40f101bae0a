version: "2"
linters:
  default: standard
  enable: [errorlint, gocritic, misspell, nilerr, revive, unconvert, unparam]
  settings:
    errcheck:
      # Closing a file that was only read cannot lose anything.
      exclude-functions: ["(*os.File).Close"]
    staticcheck:
      dot-import-whitelist: [github.com/mmcloughlin/avo/build, github.com/mmcloughlin/avo/operand]
  exclusions:
    rules:
      # avo's instructions are meant to be dot-imported, to read as assembly.
      - linters: [revive]
        text: dot-imports
        source: mmcloughlin/avo
