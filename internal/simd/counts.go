package simd

import (
	"encoding/binary"
	"math"
	"slices"
)

// Limits on rows of counts.
const (
	// LargestCountNorm bounds ‖x‖², so that a byte holds any ‖x − z‖² ≤ ‖x‖² + ‖z‖².
	LargestCountNorm = math.MaxUint8 / 2
	// MostCountFeatures keeps the place of each line of a panel within 16 bits.
	MostCountFeatures = (math.MaxUint16+1)/lineWords - firstFeatureLine
)

// A panel of counts has lines with a byte for each column: the columns' norms, then
// zeros, and then −2 times each feature. All of that is modulo 256.
const (
	countWidth       = 64
	lineWords        = countWidth / 8
	zeroLine         = 1
	firstFeatureLine = 2
	countGroup       = 8 // lines are added so many at a time, which makes the loop's end easier to foretell
)

// CountPanelBytes returns the size of a panel of counts.
func CountPanelBytes(features int) int { return (firstFeatureLine + features) * countWidth }

// Counts holds sparse rows of small natural numbers. Call Reset first.
type Counts struct {
	// A row lists each feature's line, in words of 8 bytes, as often as its value says. The line of zeros fills its last group.
	lines []uint16
	start []int   // where each row begins
	norms []uint8 // ‖x‖² by row, and of the row being added
}

// Reset leaves no rows, and room for about so many.
func (c *Counts) Reset(rows, entries int) {
	c.lines = slices.Grow(c.lines[:0], entries+rows*countGroup/2)
	c.start, c.norms = append(slices.Grow(c.start[:0], rows+1), 0), append(slices.Grow(c.norms[:0], rows+1), 0)
}

// Add gives the present row a count of a feature that it does not have yet.
func (c *Counts) Add(feature int32, count int) {
	for range count {
		c.lines = append(c.lines, uint16((firstFeatureLine+feature)*lineWords))
	}
	c.norms[len(c.norms)-1] += uint8(count * count)
}

// EndRow completes the present row.
func (c *Counts) EndRow() {
	for len(c.lines)%countGroup != 0 {
		c.lines = append(c.lines, zeroLine*lineWords)
	}
	c.start, c.norms = append(c.start, len(c.lines)), append(c.norms, 0)
}

func (c *Counts) row(r int32) []uint16 { return c.lines[c.start[r]:c.start[r+1]] }

// countPlace returns the byte of a panel's line that belongs to a column. Vector code widens bytes
// to floats within each half of a register, and this order is the one that comes out straight.
func countPlace(column int) int { return column&32 | column&4<<2 | column&24>>1 | column&3 }

// Pack makes the given rows the first columns of a panel.
func (c *Counts) Pack(panel []uint8, rows []int32) {
	clear(panel)
	for j, r := range rows {
		column := panel[countPlace(j):]
		column[0] = c.norms[r]
		for _, line := range c.row(r) {
			column[8*int(line)] -= 2
		}
	}
	clear(panel[zeroLine*countWidth:][:countWidth])
}

// A Decay is the table of e^(−rate·d) for the d that a byte holds.
type Decay struct {
	values [256]float32
	// digits[0][b][i] is byte b of the value at i, and digits[1][b][i] that of the value at 16i.
	digits [2][4][16]uint8
}

// NewDecay tabulates a rate ≥ 0. Each value is the product of those of d's two hexadecimal digits.
func NewDecay(rate float64) *Decay {
	const negligible = 0x1p-64 // taken as 0, as by Exp2, before products with it turn denormal
	var factors [2][16]float32
	table := new(Decay)
	for place, unit := range []float64{1, 16} {
		for digit := range 16 {
			if factor := math.Exp(-rate * (unit * float64(digit))); factor > negligible {
				factors[place][digit] = float32(factor)
			}
			for b := range 4 {
				table.digits[place][b][digit] = uint8(math.Float32bits(factors[place][digit]) >> (8 * b))
			}
		}
	}
	for d := range table.values {
		table.values[d] = factors[0][d%16] * factors[1][d/16]
	}
	return table
}

// Decays fills the tile with the table's values at the squared distances between its rows and the panel's columns.
// Sums of bytes wrap around on the way, and end exact because the distance fits. All tiers give the same bits.
// Only float32 tiles are as wide as the panel.
func (t Tile[T]) Decays(c *Counts, panel []uint8, table *Decay) {
	if asm, ok := t.assembly(decays); ok && Width[T]() == countWidth {
		asm.decays(t, c, panel, table)
		return
	}
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for i, r := range t.Rows {
		present, line := c.row(r), t.line(i)
		var distances [countWidth]uint8
		for j := 0; j < countWidth; j += 8 { // eight bytes in a word, with no carry between them
			sum := binary.LittleEndian.Uint64(panel[j:]) + ones*uint64(c.norms[r])
			for _, word := range present {
				term := binary.LittleEndian.Uint64(panel[8*int(word)+j:])
				sum = (sum&^tops + term&^tops) ^ (sum^term)&tops
			}
			binary.LittleEndian.PutUint64(distances[j:], sum)
		}
		for j := range distances {
			line[j] = T(table.values[distances[countPlace(j)]])
		}
	}
}
