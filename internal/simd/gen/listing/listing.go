// Package listing reads arm64 assembly as the CPU will: it has Go assemble a file, and disassembles the result.
package listing

import (
	"encoding/hex"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/arch/arm64/arm64asm"
)

const instructionBytes = 4

// A Function is a name and its machine code.
type Function struct {
	Name string
	Code []arm64asm.Inst
}

// In the output of "go tool asm -S", a function's heading, or a line of its bytes.
var listed = regexp.MustCompile(`(?m)^\w+\.(\w+) STEXT|^\t0x[0-9a-f]+((?: [0-9a-f]{2})+)  |^\S`)

// Read returns the functions of an assembly file.
func Read(path string) ([]Function, error) {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		return nil, fmt.Errorf("go env: %w", err)
	}
	folder, err := os.MkdirTemp("", "listing")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	include := filepath.Join(strings.TrimSpace(string(root)), "pkg", "include")
	command := exec.Command("go", "tool", "asm", "-S", "-p", "simd", "-I", include, "-o", filepath.Join(folder, "code.o"), path)
	command.Env = append(os.Environ(), "GOOS=linux", "GOARCH=arm64")
	output, err := command.CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("go tool asm: %w\n%s", err, output)
	}
	var functions []Function
	inFunction := false
	for _, match := range listed.FindAllStringSubmatch(string(output), -1) {
		name, digits := match[1], strings.ReplaceAll(match[2], " ", "")
		switch {
		case name != "":
			functions, inFunction = append(functions, Function{Name: name}), true
		case digits == "": // the heading of some data
			inFunction = false
		case inFunction:
			if err := functions[len(functions)-1].decode(digits); err != nil {
				return nil, err
			}
		}
	}
	return functions, nil
}

func (f *Function) decode(digits string) error {
	code, err := hex.DecodeString(digits)
	if err != nil {
		return err
	}
	for word := range slices.Chunk(code, instructionBytes) {
		if slices.Max(word) == 0 { // padding
			continue
		}
		instruction, err := arm64asm.Decode(word)
		if err != nil {
			return fmt.Errorf("%s: % x: %w", f.Name, word, err)
		}
		f.Code = append(f.Code, instruction)
	}
	return nil
}

// InnerLoops returns the loops that have no branch but their last instruction.
func (f Function) InnerLoops() (loops [][]arm64asm.Inst) {
	lastBranch := -1
	for i, instruction := range f.Code {
		for _, operand := range instruction.Args {
			distance, isBranch := operand.(arm64asm.PCRel)
			if !isBranch || instruction.Op == arm64asm.ADRP {
				continue
			}
			if top := i + int(distance)/instructionBytes; lastBranch < top && top < i {
				loops = append(loops, f.Code[top:i+1])
			}
			lastBranch = i
		}
	}
	return loops
}
