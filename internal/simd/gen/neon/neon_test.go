package main

import (
	"encoding/binary"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"

	"github.com/alfpgm/alsvm/internal/simd/gen/listing"
)

const committed = "../../vector_arm64.s"

func contentOf(t *testing.T, path string) string {
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestCommittedCodeIsCurrent(t *testing.T) {
	if p := generate(); p.text.String() != contentOf(t, committed) || p.stubs.String() != contentOf(t, "../../vector_arm64.go") {
		t.Error("run go generate ./internal/simd")
	}
}

type encoding struct {
	word     uint32
	mnemonic string
}

func (e encoding) isRight() bool {
	instruction, err := arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, e.word))
	return err == nil && arm64asm.GNUSyntax(instruction) == e.mnemonic
}

func encodings(t *testing.T) (all []encoding) {
	text := contentOf(t, committed)
	for _, match := range regexp.MustCompile(`WORD \$0x([0-9a-f]{8}) // (.+)`).FindAllStringSubmatch(text, -1) {
		word, err := strconv.ParseUint(match[1], 16, 32)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, encoding{uint32(word), match[2]})
	}
	if words := strings.Count(text, "WORD"); words == 0 || words != len(all) {
		t.Fatalf("%d of %d words have a mnemonic", len(all), words)
	}
	return all
}

func TestWordsMeanTheirMnemonics(t *testing.T) {
	for _, e := range encodings(t) {
		if !e.isRight() {
			t.Errorf("%#08x is not %s", e.word, e.mnemonic)
		}
	}
}

func TestAnyWrongBitWouldShow(t *testing.T) {
	seen := map[string]bool{}
	for _, e := range encodings(t) {
		form := regexp.MustCompile(`v\d+`).ReplaceAllString(e.mnemonic, "v")
		for bit := 0; bit < 32 && !seen[form]; bit++ {
			if (encoding{e.word ^ 1<<bit, e.mnemonic}).isRight() {
				t.Errorf("%s passes with bit %d wrong", e.mnemonic, bit)
			}
		}
		seen[form] = true
	}
}

// This looks at the machine code, since the assembler may expand an instruction.
func TestRegisters(t *testing.T) {
	functions, err := listing.Read(committed)
	if err != nil || len(functions) != strings.Count(contentOf(t, committed), "\nTEXT") {
		t.Fatalf("%d functions, %v", len(functions), err)
	}
	reserved, vector := regexp.MustCompile(`\b[wx](1[678]|2[6-9]|30)\b`), regexp.MustCompile(`\b[vq](\d+)\b`)
	for _, f := range functions {
		used := map[string]bool{}
		for _, instruction := range f.Code {
			text := arm64asm.GNUSyntax(instruction)
			if reserved.MatchString(text) {
				t.Errorf("%s has a reserved register in %s", f.Name, text)
			}
			for _, match := range vector.FindAllStringSubmatch(text, -1) {
				used[match[1]] = true
			}
		}
		if fillsRegisters := strings.HasPrefix(f.Name, "denseDots") || strings.HasPrefix(f.Name, "finish"); fillsRegisters && len(used) != 32 {
			t.Errorf("%s uses %d vector registers", f.Name, len(used))
		}
	}
}
