package sparseline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/alfpgm/alsvm/internal/format/text"
)

func TestRememberedNumbersAreWrittenAsOthersAre(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(1, 2)), new(spellings)
	values := []float64{0, -math.MaxFloat64, -2.2250738585072014e-308, 1, 0.1}
	for len(values) < 3<<slotBits { // more than there are slots
		values = append(values, random.NormFloat64()*math.Pow(10, float64(random.IntN(40)-20)))
	}
	for range 2000 {
		var r Record
		want := ""
		for range 10 {
			index, value := math.MaxInt32>>random.IntN(32)-random.Int32N(2)*random.Int32N(1<<slotBits), values[random.IntN(1+random.IntN(len(values)))]
			r.Indices, r.Values = append(r.Indices, index), append(r.Values, value)
			want += fmt.Sprintf("%d:%s ", index, text.AppendFloat(nil, value))
		}
		if got := string(r.appendTo(nil, seen)); got != want+"\n" {
			t.Fatalf("wrote %q, want %q", got, want)
		}
	}
}
