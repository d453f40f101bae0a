package simd

// A Step holds the vectors of one accelerated projected gradient step, all of
// one length. The gradient has two parts. The smooth part is linear in x, so at
// the extrapolated point z = X + Momentum·LastMove it is Smooth + Momentum·LastChange.
// The caller supplies the rest in Penalty.
type Step struct {
	Tier         Tier
	Lower, Upper []float64
	Momentum     float64

	Metric, InverseMetric []float64 // a diagonal M, in whose norm the step is taken

	X, Smooth            []float64 // the present point
	LastMove, LastChange []float64 // how X and Smooth last changed
	Next, NextSmooth     []float64 // the trial point
	Move, Change         []float64 // Next − X, and NextSmooth − Smooth
	Penalty              []float64
}

// Measures describes a trial step e = Next − z.
type Measures struct {
	Curvature float64 // eᵀHe, with H the smooth part's Hessian
	Length    float64 // eᵀMe
	Progress  float64 // eᵀM·Move, negative when the momentum points uphill
	Violation float64 // the largest entry of the projected gradient at Next
}

// assembly returns the assembly for r, and how many elements go to it; Go finishes the rest.
func (s *Step) assembly(r routine) (assembly[float64], int) {
	asm, ok := assemblyFor[float64](r, s.Tier)
	if !ok {
		return asm, 0
	}
	return asm, len(s.X) &^ 7
}

// Advance sets Next to the projection of z − stepSize·M⁻¹·gradient on the box,
// and sets Move. Penalty must be that of z.
func (s *Step) Advance(stepSize float64) {
	asm, done := s.assembly(advance)
	if done > 0 {
		asm.advance(s, stepSize, done)
	}
	for i := done; i < len(s.X); i++ {
		gradient := s.Smooth[i] + s.Penalty[i] + s.Momentum*s.LastChange[i]
		next := s.X[i] + s.Momentum*s.LastMove[i] - stepSize*gradient*s.InverseMetric[i]
		if next <= s.Lower[i] {
			next = s.Lower[i]
		} else if next >= s.Upper[i] {
			next = s.Upper[i]
		}
		s.Next[i], s.Move[i] = next, next-s.X[i]
	}
}

// Measure adds proximal·Move to Change, which holds the rest of H·Move, and sets
// NextSmooth. Penalty must be that of Next.
func (s *Step) Measure(proximal float64) (m Measures) {
	asm, done := s.assembly(measure)
	if done > 0 {
		m = asm.measure(s, proximal, done)
	}
	for i := done; i < len(s.X); i++ {
		s.Change[i] += proximal * s.Move[i]
		s.NextSmooth[i] = s.Smooth[i] + s.Change[i]
		step := s.Move[i] - s.Momentum*s.LastMove[i]
		m.Curvature += step * (s.Change[i] - s.Momentum*s.LastChange[i])
		m.Length += step * s.Metric[i] * step
		m.Progress += step * s.Metric[i] * s.Move[i]
		gradient := s.NextSmooth[i] + s.Penalty[i]
		if gradient > m.Violation && s.Next[i] > s.Lower[i] {
			m.Violation = gradient
		} else if -gradient > m.Violation && s.Next[i] < s.Upper[i] {
			m.Violation = -gradient
		}
	}
	return m
}

// Accept makes the trial point the present one, by swapping slices.
func (s *Step) Accept() {
	s.X, s.Next = s.Next, s.X
	s.Smooth, s.NextSmooth = s.NextSmooth, s.Smooth
	s.LastMove, s.Move = s.Move, s.LastMove
	s.LastChange, s.Change = s.Change, s.LastChange
}
