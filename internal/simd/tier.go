// Package simd holds the hot loops, in AVX-512, AVX2, NEON and portable Go. A tier may
// supply only some of them: routines.go has the table.
//
// The assembly does not check bounds. Row numbers and feature numbers must lie
// inside the slices that they index.
package simd

//go:generate go run -C gen . -out ../vector_amd64.s -stubs ../vector_amd64.go -pkg simd
//go:generate go run -C gen ./neon -out ../vector_arm64.s -stubs ../vector_arm64.go

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sys/cpu"
)

// A Tier is an instruction set.
type Tier int

// The tiers. Those of one architecture are listed slowest first.
const (
	Portable Tier = iota
	AVX2
	AVX512
	NEON
	tierCount
)

var tierNames = []string{Portable: "go", AVX2: "avx2", AVX512: "avx512", NEON: "neon"}

// tierBelow is where a tier falls back to. A CPU that runs a tier runs the one below it.
var tierBelow = [tierCount]Tier{AVX2: Portable, AVX512: AVX2, NEON: Portable}

func (t Tier) String() string { return tierNames[t] }

// Supported lists the tiers that this CPU runs, slowest first.
func Supported() []Tier {
	tiers := []Tier{Portable}
	if runtime.GOARCH == "arm64" { // Go's own runtime needs NEON there
		return append(tiers, NEON)
	}
	if runtime.GOARCH != "amd64" || !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return tiers
	}
	tiers = append(tiers, AVX2)
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		tiers = append(tiers, AVX512)
	}
	return tiers
}

var selected = sync.OnceValues(func() (Tier, error) { return choose(os.Getenv("ALSVM_SIMD"), Supported()) })

// Selected returns the tier that ALSVM_SIMD names, or else the fastest one.
func Selected() (Tier, error) { return selected() }

func choose(name string, supported []Tier) (Tier, error) {
	if name == "" {
		return slices.Max(supported), nil
	}
	tier := Tier(slices.Index(tierNames, strings.ToLower(name)))
	if tier < 0 {
		return Portable, fmt.Errorf("ALSVM_SIMD=%q: want avx512, avx2, neon or go", name)
	}
	if !slices.Contains(supported, tier) {
		return Portable, fmt.Errorf("ALSVM_SIMD=%s: this CPU runs only %v", name, supported)
	}
	return tier, nil
}
