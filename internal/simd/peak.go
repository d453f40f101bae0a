package simd

// Peak does nothing but float32 multiply-adds, as fast as the tier can, and returns
// how many. It is the benchmark's yardstick. Portable Go has none, and returns 0.
func Peak(tier Tier, rounds int) int {
	if asm, ok := assemblyFor[float32](peak, tier); ok {
		return asm.peak(rounds)
	}
	return 0
}
