package text

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func TestNumbersAgreeWithStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		token := rapid.StringMatching(`-?[0-9]{0,9}\.?[0-9]{0,10}`).Draw(t, "token")
		want, err := strconv.ParseFloat(token, 64)
		if got, end, ok := ScanDecimal([]byte(token+" "), 0); ok && (err != nil || got != want || end != len(token)) {
			t.Fatalf("ScanDecimal(%q) = %v, %d; want %v (%v)", token, got, end, want, err)
		}
		for _, value := range []float64{want, rapid.Float64().Draw(t, "value")} {
			written := string(AppendFloat(nil, value))
			if got, err := ParseFloat(written); got != value || err != nil {
				t.Fatalf("%v was written as %s, and read as %v (%v)", value, written, got, err)
			}
			if shortest := strconv.FormatFloat(value, 'g', -1, 64); value != math.Trunc(value) && written != shortest {
				t.Fatalf("wrote %s, want %s", written, shortest)
			}
		}
	})
}

func TestParseFloat(t *testing.T) {
	for token, want := range map[string]float64{"+1": 1, "0x10": 16, "0x1.8p1": 3, "1e-320": 1e-320, "1e-999": 0, "−2": -2} {
		if got, err := ParseFloat(token); got != want || err != nil {
			t.Errorf("ParseFloat(%q) = %v, %v", token, got, err)
		}
	}
	for token, want := range map[string]error{
		"": ErrNotNumber, "0x1_0": ErrNotNumber, "1,5": ErrNotNumber,
		"NaN": ErrNotFinite, "-nan": ErrNotFinite, "-inf": ErrNotFinite, "1e999": ErrTooLarge,
	} {
		if _, err := ParseFloat(token); !errors.Is(err, want) {
			t.Errorf("ParseFloat(%q): error %v, want %v", token, err, want)
		}
	}
}

func TestLinesSurviveBlockBoundaries(t *testing.T) {
	for _, end := range []string{"\n", "\r\n", "\r"} {
		for length := blockBytes - 5; length <= blockBytes+1; length++ {
			want := []string{"a", strings.Repeat("b", length), "", strings.Repeat("c", 3*blockBytes), "d"}
			for byLine := range len(want) {
				r, err := NewReader(strings.NewReader(strings.Join(want, end)))
				var got []string
				for err == nil && len(got) < byLine {
					var line []byte
					line, err = r.Line()
					got = append(got, string(line))
				}
				for err == nil {
					var line, block []byte
					for block, err = r.Block(nil); len(block) > 0; got = append(got, string(line)) {
						line, block = CutLine(block)
					}
				}
				if !errors.Is(err, io.EOF) || !slices.Equal(got, want) {
					t.Fatalf("end %q, length %d: got %d lines, error %v", end, length, len(got), err)
				}
			}
		}
	}
}

func TestLongLineIsRefused(t *testing.T) {
	r := Reader{source: bytes.NewReader(nil), pending: make([]byte, MaxLineBytes+1)}
	if _, err := r.Line(); err == nil || !strings.Contains(err.Error(), "limit of 256 MB") {
		t.Errorf("error %v", err)
	}
}
