package wire_test

import (
	"bytes"
	"io"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/alfpgm/alsvm/internal/format/wire"
	"github.com/alfpgm/alsvm/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// A sample has a field for each code.
type sample struct {
	count  int
	flag   bool
	bits   uint64
	number float64
	blob   []byte
	names  []string
	rows   [][]float64
}

func codeSample(c *wire.Codec, s *sample) {
	wire.Int(c, &s.count)
	wire.Bool(c, &s.flag)
	wire.Bits(c, &s.bits)
	wire.Float(c, &s.number)
	wire.Bytes(c, &s.blob)
	wire.List(wire.String)(c, &s.names)
	wire.List(wire.Floats)(c, &s.rows)
}

func drawSample(t *rapid.T) sample {
	number := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.NaN(), math.Inf(-1), math.Copysign(0, -1)}))
	return sample{
		rapid.Int().Draw(t, "count"), rapid.Bool().Draw(t, "flag"), rapid.Uint64().Draw(t, "bits"), number.Draw(t, "number"),
		rapid.SliceOf(rapid.Byte()).Draw(t, "blob"), rapid.SliceOf(rapid.String()).Draw(t, "names"), rapid.SliceOf(rapid.SliceOf(number)).Draw(t, "rows"),
	}
}

func (s sample) equals(other sample) bool {
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	return s.count == other.count && s.flag == other.flag && s.bits == other.bits && sameBits(s.number, other.number) &&
		bytes.Equal(s.blob, other.blob) && slices.Equal(s.names, other.names) &&
		slices.EqualFunc(s.rows, other.rows, func(a, b []float64) bool { return slices.EqualFunc(a, b, sameBits) })
}

// Checkpoints hold these bytes, so they must never change.
func TestLayoutIsFixed(t *testing.T) {
	const want = "kept" + "\x81\x01" + "\x02" + "\x02\x01\x00\x00\x00\x00\x00\x00" + "\x00\x00\x00\x00\x00\x00\xf0\x3f" +
		"\x02\x07" + "\x04\x04ab\x00" + "\x02\x02\x00\x00\x00\x00\x00\x00\x00\xc0"
	got := wire.Append([]byte("kept"), sample{-65, true, 0x102, 1, []byte{7}, []string{"ab", ""}, [][]float64{{-2}}}, codeSample)
	if string(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestValuesComeBackInFreshOrUsedMemory(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want, used := drawSample(t), drawSample(t)
		encoded := wire.Append(nil, want, codeSample)
		if got, err := wire.Decode(encoded, codeSample); err != nil || !got.equals(want) {
			t.Fatalf("got %v, %v", got, err)
		}
		if err := wire.DecodeInto(&used, encoded, codeSample); err != nil || !used.equals(want) {
			t.Fatalf("got %v, %v in used memory", used, err)
		}
	})
}

func TestALongListComesBack(t *testing.T) {
	want := make([]int, 5000)
	for i := range want {
		want[i] = i
	}
	code := wire.List(wire.Int[int])
	if got, err := wire.Decode(wire.Append(nil, want, code), code); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %d entries, %v", len(got), err)
	}
}

func TestTooFewOrTooManyBytesAreRefused(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		encoded := wire.Append(nil, drawSample(t), codeSample)
		for length := range encoded {
			if _, err := wire.Decode(encoded[:length], codeSample); err == nil {
				t.Fatalf("accepted %d of %d bytes", length, len(encoded))
			}
		}
		if _, err := wire.Decode(append(encoded, 0), codeSample); err == nil {
			t.Fatal("accepted a byte too many")
		}
	})
}

func refuses[T any](encoded []byte, code wire.Code[T]) bool {
	_, err := wire.Decode(encoded, code)
	return err != nil
}

func TestNumbersOutOfRangeAreRefused(t *testing.T) {
	for _, number := range []int{-1, 9, math.MaxInt/8 + 2, math.MaxInt, math.MinInt} {
		encoded := append(wire.Append(nil, number, wire.Int), make([]byte, 8)...)
		if !refuses(encoded, wire.Bytes) || !refuses(encoded, wire.Floats) || !refuses(encoded, wire.List(wire.Bool)) {
			t.Errorf("accepted the length %d before 8 bytes", number)
		}
	}
	if !refuses([]byte("\x80\x80\x80\x80\x10"), wire.Int[int32]) {
		t.Error("accepted 2³¹ as an int32")
	}
	if !refuses(bytes.Repeat([]byte{0xff}, 11), wire.Int[int]) {
		t.Error("accepted an integer of over 64 bits")
	}
}

func TestRequireFailsOnlyAReading(t *testing.T) {
	even := func(c *wire.Codec, number *int) {
		wire.Int(c, number)
		c.Require(*number%2 == 0)
	}
	if odd := wire.Append(nil, 3, even); string(odd) != "\x06" || !refuses(odd, even) || refuses([]byte{4}, even) {
		t.Errorf("3 is written as %q; it must be refused, and 2 accepted", odd)
	}
}

func FuzzDecode(f *testing.F) {
	testenv.Fuzz(f, func(t *testing.T, r io.Reader) {
		input, _ := io.ReadAll(r)
		first, err := wire.Decode(input, codeSample)
		if err != nil {
			return
		}
		if second, err := wire.Decode(wire.Append(nil, first, codeSample), codeSample); err != nil || !second.equals(first) {
			t.Fatalf("%v became %v, %v", first, second, err)
		}
	}, string(wire.Append(nil, sample{names: []string{"a"}, rows: [][]float64{{1}}}, codeSample)), string(make([]byte, 20))+"\xfe\xff\xff\x7f")
}
