package simd

// A Square is 32 lines of a float64 panel.
type Square [32 * 32]float64

// Substitute replaces b by U⁻ᵀb, given an upper triangle U and the inverses of its diagonal.
func (b *Square) Substitute(tier Tier, u *Square, inverses *[32]float64) {
	if asm, ok := assemblyFor[float64](substitute, tier); ok {
		asm.substitute(b, u, inverses)
		return
	}
	for i, inverse := range inverses {
		line := (*[32]float64)(b[32*i:])
		for k := range i {
			weight, earlier := u[32*k+i], (*[32]float64)(b[32*k:])
			for j := range line {
				line[j] -= weight * earlier[j]
			}
		}
		for j := range line {
			line[j] *= inverse
		}
	}
}
