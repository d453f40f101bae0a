package simd

// Strided is a matrix whose entry (i, f) is Values[i·LineStep + f·DepthStep].
type Strided struct {
	Values              []float64
	LineStep, DepthStep int
}

// productLines lines are multiplied at once.
const productLines = 4

// AddProducts adds left times a float64 panel to the given number of lines of out, each a panel wide.
func AddProducts(out Matrix[float64], lines int, left Strided, panel []float64) {
	width := Width[float64]()
	depth, done := len(panel)/width, 0
	if lines == 0 || depth == 0 {
		return
	}
	_, _ = out.Values[(lines-1)*out.Stride+width-1], left.Values[(lines-1)*left.LineStep+(depth-1)*left.DepthStep]
	if asm, ok := assemblyFor[float64](addProducts, out.Tier); ok {
		done = lines / productLines * productLines
		asm.addProducts(out, done, left, panel)
	}
	for i := done; i < lines; i++ {
		for j := 0; j < width; j += 8 {
			sums := (*[8]float64)(out.Values[i*out.Stride+j:])
			s0, s1, s2, s3, s4, s5, s6, s7 := sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7]
			for f := range depth {
				v, p := left.Values[i*left.LineStep+f*left.DepthStep], (*[8]float64)(panel[f*width+j:])
				s0, s1, s2, s3 = s0+v*p[0], s1+v*p[1], s2+v*p[2], s3+v*p[3]
				s4, s5, s6, s7 = s4+v*p[4], s5+v*p[5], s6+v*p[6], s7+v*p[7]
			}
			*sums = [8]float64{s0, s1, s2, s3, s4, s5, s6, s7}
		}
	}
}

// AddDots adds the dot product of x and row rows[i] of m to each sums[i].
func AddDots(sums []float64, m Matrix[float64], rows []int32, x []float64) {
	sums = sums[:len(rows)]
	if asm, ok := assemblyFor[float64](addDots, m.Tier); ok {
		asm.addDots(sums, m, rows, x)
		return
	}
	for i, r := range rows {
		row := m.Values[int(r)*m.Stride:][:len(x)]
		var even, odd float64
		for j := 1; j < len(x); j += 2 {
			even, odd = even+row[j-1]*x[j-1], odd+row[j]*x[j]
		}
		if len(x)%2 == 1 {
			even += row[len(x)-1] * x[len(x)-1]
		}
		sums[i] += even + odd
	}
}
