package simd

// Strided is a matrix whose entry (i, f) is Values[i·LineStep + f·DepthStep].
type Strided struct {
	Values              []float64
	LineStep, DepthStep int
}

// ProductColumns float64 values are the unit of a product's width.
const ProductColumns = 4

// AddProducts adds left times a float64 panel to the given number of lines of out, each a panel wide.
func AddProducts(out Matrix[float64], lines int, left Strided, panel []float64) {
	width := Width[float64]()
	p := Product{Tier: out.Tier, Lines: lines, Depth: len(panel) / width, Columns: width, OutStride: out.Stride, LineStep: left.LineStep, DepthStep: left.DepthStep, RightStride: width}
	p.Add(out.Values, left.Values, panel)
}

// A Product is the shape of a Lines×Depth matrix times a Depth×Columns matrix.
// The left one is [Strided]. The right one and the result are stored by rows.
type Product struct {
	Tier                   Tier
	Lines, Depth           int
	Columns                int // a multiple of ProductColumns
	LineStep, DepthStep    int
	OutStride, RightStride int
}

// Add adds left times right to out. Each entry's terms are added in order, whatever the shape.
func (p *Product) Add(out, left, right []float64) {
	if p.Lines == 0 || p.Depth == 0 || p.Columns == 0 {
		return
	}
	_, _, _ = out[(p.Lines-1)*p.OutStride+p.Columns-1], left[(p.Lines-1)*p.LineStep+(p.Depth-1)*p.DepthStep], right[(p.Depth-1)*p.RightStride+p.Columns-1]
	if asm, ok := assemblyFor[float64](addProducts, p.Tier); ok {
		asm.addProducts(p, &out[0], &left[0], &right[0])
		return
	}
	for i := range p.Lines {
		p.addLine(out[i*p.OutStride:][:p.Columns], left[i*p.LineStep:], right)
	}
}

func (p *Product) addLine(out, left, right []float64) {
	depth, step, stride := p.Depth, p.DepthStep, p.RightStride
	for ; len(out) >= 8; out, right = out[8:], right[8:] {
		sums := (*[8]float64)(out)
		s0, s1, s2, s3, s4, s5, s6, s7 := sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7]
		for f := range depth {
			v, r := left[f*step], (*[8]float64)(right[f*stride:])
			s0, s1, s2, s3 = s0+v*r[0], s1+v*r[1], s2+v*r[2], s3+v*r[3]
			s4, s5, s6, s7 = s4+v*r[4], s5+v*r[5], s6+v*r[6], s7+v*r[7]
		}
		*sums = [8]float64{s0, s1, s2, s3, s4, s5, s6, s7}
	}
	if len(out) > 0 {
		s0, s1, s2, s3 := out[0], out[1], out[2], out[3]
		for f := range depth {
			v, r := left[f*step], (*[4]float64)(right[f*stride:])
			s0, s1, s2, s3 = s0+v*r[0], s1+v*r[1], s2+v*r[2], s3+v*r[3]
		}
		out[0], out[1], out[2], out[3] = s0, s1, s2, s3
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
