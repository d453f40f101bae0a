package simd

import "math"

// scanLanes float64 values go to the assembly of a scan at a time. Go finishes the rest.
const scanLanes = 8

// MostMarks fit a word.
const MostMarks = 64

// MarkBelow sets bit i of its result where sign·(values[i] + offsets[i]) < limit. It takes up to MostMarks values.
func MarkBelow(tier Tier, values, offsets []float64, sign, limit float64) (marks uint64) {
	offsets, done := offsets[:len(values)], 0
	if asm, ok := assemblyFor[float64](markBelow, tier); ok && len(values) >= scanLanes {
		done = len(values) / scanLanes * scanLanes
		marks = asm.markBelow(values[:done], offsets, sign, limit)
	}
	for i := done; i < len(values); i++ {
		var mark uint64
		if sign*(values[i]+offsets[i]) < limit {
			mark = 1
		}
		marks |= mark << (i & 63)
	}
	return marks
}

// Extremes returns the least values[i] + rise[i] and the greatest values[i] + fall[i]. It passes over NaN, and gives +Inf and −Inf for no values.
func Extremes(tier Tier, values, rise, fall []float64) (lowest, highest float64) {
	rise, fall, lowest, highest = rise[:len(values)], fall[:len(values)], math.Inf(1), math.Inf(-1)
	done := 0
	if asm, ok := assemblyFor[float64](extremes, tier); ok && len(values) >= scanLanes {
		done = len(values) / scanLanes * scanLanes
		lowest, highest = asm.extremes(values[:done], rise, fall, lowest, highest)
	}
	for i := done; i < len(values); i++ {
		if sum := values[i] + rise[i]; sum < lowest {
			lowest = sum
		}
		if sum := values[i] + fall[i]; sum > highest {
			highest = sum
		}
	}
	return lowest, highest
}

// Narrow rounds values to float32.
func Narrow(tier Tier, dst []float32, values []float64) {
	dst, done := dst[:len(values)], 0
	if asm, ok := assemblyFor[float64](narrow, tier); ok && len(values) >= scanLanes {
		done = len(values) / scanLanes * scanLanes
		asm.narrow(dst, values[:done])
	}
	for i := done; i < len(values); i++ {
		dst[i] = float32(values[i])
	}
}

// AddWidened adds float32 values to as many sums.
func AddWidened(tier Tier, sums []float64, values []float32) {
	values, done := values[:len(sums)], 0
	if asm, ok := assemblyFor[float64](addWidened, tier); ok && len(sums) >= scanLanes {
		done = len(sums) / scanLanes * scanLanes
		asm.addWidened(sums[:done], values)
	}
	for i := done; i < len(sums); i++ {
		sums[i] += float64(values[i])
	}
}
