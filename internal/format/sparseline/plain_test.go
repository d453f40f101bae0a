package sparseline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/format/text"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// checkNumber reports whether the quick way took the token, at the text's end and far from it.
func checkNumber(t *testing.T, token string) bool {
	t.Helper()
	want, err := text.ParseFloat(token)
	taken := true
	for _, after := range []string{"", "\n1", " 1234567890123456"} {
		got, next := scanNumber([]byte(token+after), 0)
		if next >= 0 && (err != nil || math.Float64bits(got) != math.Float64bits(want) || next != len(token)+strings.Count(after, " ")) {
			t.Fatalf("%q gave %v up to %d, want %v (%v)", token+after, got, next, want, err)
		}
		taken = taken && next >= 0
	}
	return taken
}

func TestPlainNumbersAreRoundedCorrectly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		value := (1 + random.Float64()) * math.Pow(10, float64(random.IntN(9)-8)) * float64(1-2*random.IntN(2))
		// Halfway between two float64s, and beside that.
		tie := strconv.FormatUint((1<<53+2*random.Uint64N(1<<52)+1)*125+random.Uint64N(3)-1, 10)
		for _, token := range []string{strconv.FormatFloat(value, 'g', 1+random.IntN(19), 64), fmt.Sprint(value), tie[:len(tie)-3] + "." + tie[len(tie)-3:]} {
			if !checkNumber(t, token) && !strings.Contains(token, "e+") {
				t.Fatalf("%s took the slow way", token)
			}
		}
	}
}

func TestOddNumbersAreRightOrLeftAlone(t *testing.T) {
	for _, token := range []string{"", "-", ".", "-0", "-0.0", "1.", "18446744073709551615", "18446744073709551616.5", "0e-27", "1e-28", "1e", "1e99999999999999999999"} {
		checkNumber(t, token)
	}
	random := rand.New(rand.NewPCG(1, 2))
	const letters = "0000011234567899999..--+eE:/\xb1\xff"
	for range 50000 {
		token := make([]byte, 1+random.IntN(1+random.IntN(30)))
		for i := range token {
			token[i] = letters[random.IntN(len(letters))]
		}
		checkNumber(t, string(token))
	}
}

// A tab for each space sends every token the slow way.
func TestPlainLinesParseAsOthersDo(t *testing.T) {
	number := rapid.SampledFrom([]string{"1", "-0.25", "+3", "120.5", "0.12345678", "1e-05", "1e+30", "0x10", "-0.49156747198029455"})
	rapid.Check(t, func(t *rapid.T) {
		f, lines := Format{Leading: rapid.IntRange(0, 3).Draw(t, "leading")}, ""
		for range rapid.IntRange(1, 4).Draw(t, "lines") {
			tokens, index := rapid.SliceOfN(number, f.Leading, f.Leading).Draw(t, "numbers"), 5
			for _, step := range rapid.SliceOfN(rapid.SampledFrom([]int{1, 2, 30, 4000, 12345678, 123456789, -1, 0}), 0, 5).Draw(t, "steps") {
				index += step
				tokens = append(tokens, fmt.Sprint(index, ":", number.Draw(t, "value")))
			}
			lines += strings.Join(tokens, " ") + rapid.SampledFrom([]string{"\n", " \n", "\r\n", "\r", "  \n", " # 1:2\n", "\n \n", ""}).Draw(t, "end")
		}
		got, fault := f.parse([]byte(lines), new(slab))
		want, wantFault := f.parse([]byte(strings.ReplaceAll(lines, " ", "\t")), new(slab))
		if fault != nil || wantFault != nil {
			if fmt.Sprint(fault) != fmt.Sprint(wantFault) {
				t.Fatalf("fault %v, want %v", fault, wantFault)
			}
		} else if !slices.Equal(got.Leading, want.Leading) || !slices.Equal(got.Lines, want.Lines) || !slices.Equal(got.ends, want.ends) ||
			!slices.Equal(got.indices, want.indices) || !slices.Equal(got.values, want.values) || got.Unended != want.Unended {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}
