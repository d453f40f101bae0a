package exactsum_test

import (
	"testing"

	"github.com/alfpgm/alsvm/internal/linalg/exactsum"
)

func TestTermsThatCancelLeaveTheirRemainder(t *testing.T) {
	var s exactsum.Sum
	s.AddProduct(1+0x1p-30, 1-0x1p-30) // 1 − 2⁻⁶⁰, which rounds to 1
	s.AddProduct(0x1p-70, 1)
	s.AddProduct(-1, 1)
	if got, want := s.Value(), 0x1p-70-0x1p-60; got != want {
		t.Errorf("got %g, want %g", got, want)
	}
}
