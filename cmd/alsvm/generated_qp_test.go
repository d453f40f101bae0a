package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/internal/testenv"
	"github.com/alfpgm/alsvm/qp"
	"github.com/alfpgm/alsvm/qp/mps"
)

var inf = math.Inf(1)

func times(m mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(m, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}

// A shape describes a sparse problem. Its Q has the given rank at most, and the
// sizes of its rows and columns vary by up to 2^±spread.
type shape struct{ variables, rows, rank, spread int }

// sparseMatrix has up to four entries in each row. They are exact in binary.
func sparseMatrix(random *rand.Rand, rows int, columnSizes []float64, spread int) *mat.Dense {
	m := mat.NewDense(rows, len(columnSizes), nil)
	for i := range rows {
		size := math.Ldexp(1, random.IntN(2*spread+1)-spread)
		for range 4 {
			j := random.IntN(len(columnSizes))
			m.Set(i, j, size*columnSizes[j]*float64(random.IntN(7)-3))
		}
	}
	return m
}

// boundsAround makes each value optimal with the multiplier that it draws. Some active bounds have none.
func boundsAround(random *rand.Rand, values []float64) (lower, upper, multipliers []float64) {
	for _, value := range values {
		room, force := []float64{2, inf}[random.IntN(2)], float64(random.IntN(3))
		choice := [][3]float64{{0, 0, force - 1}, {0, room, -force}, {room, 0, force}, {room, 1, 0}, {1, room, 0}, {room, room, 0}}[random.IntN(6)]
		if choice[0] == inf && choice[1] == inf {
			choice[0] = 3 // MPS would drop a row without bounds
		}
		lower, upper, multipliers = append(lower, value-choice[0]), append(upper, value+choice[1]), append(multipliers, choice[2])
	}
	return lower, upper, multipliers
}

// plant builds a problem around a known optimum. Its first and last columns are equal, and so are its last two rows.
func (s shape) plant() (p qp.Problem, x []float64, objective float64) {
	random, last := rand.New(rand.NewPCG(1, uint64(s.variables))), s.variables-1
	var sizes []float64
	for range s.variables {
		sizes, x = append(sizes, math.Ldexp(1, random.IntN(2*s.spread+1)-s.spread)), append(x, float64(random.IntN(9)-4)/2)
	}
	a, factor := sparseMatrix(random, s.rows, sizes, s.spread), sparseMatrix(random, max(s.rank, 1), sizes, 0)
	if s.rank == 0 {
		factor.Zero()
	}
	a.SetRow(s.rows-1, append([]float64{1, 2, -1}, make([]float64, s.variables-3)...))
	a.SetRow(s.rows-2, a.RawRowView(s.rows-1))
	a.SetCol(last, mat.Col(nil, 0, a))
	factor.SetCol(last, mat.Col(nil, 0, factor))
	var q mat.Dense
	q.Mul(factor.T(), factor)

	var y, z []float64
	p.Q, p.A, p.Constant = &q, a, 5
	p.Lower, p.Upper, z = boundsAround(random, x)
	p.RowLower, p.RowUpper, y = boundsAround(random, times(a, x))
	y[s.rows-1], y[s.rows-2] = 0, 0 // so that their bounds can be changed
	qx, aty := times(&q, x), times(a.T(), y)
	for j := range x {
		p.Linear = append(p.Linear, -qx[j]-aty[j]-z[j])
	}
	return p, x, floats.Dot(x, qx)/2 + floats.Dot(x, p.Linear) + p.Constant
}

// solveGenerated takes a problem through a QPS file and the command.
func solveGenerated(t *testing.T, p qp.Problem, status string, flags ...string) answer {
	t.Helper()
	path := scratchFile(t, "")
	if err := (&mps.File{Problem: p}).Save(path); err != nil {
		t.Fatal(err)
	}
	a := solveQP(t, path, flags...)
	if a.Status != status {
		t.Fatalf("%s, want %s: %s", a.Status, status, a.complaints)
	}
	if testenv.Long() && testenv.HasShared() {
		judgeQP(t, path, a, "1e-6")
	}
	return a
}

// residual returns the largest of the primal residual, the dual residual and the gap, from their definitions.
func residual(p qp.Problem, a answer) float64 {
	qx, aty := times(p.Q, a.X), times(p.A.T(), a.Y)
	worst, gap := 0.0, floats.Dot(a.X, qx)+floats.Dot(a.X, p.Linear)
	lower, upper, multipliers := slices.Concat(p.Lower, p.RowLower), slices.Concat(p.Upper, p.RowUpper), slices.Concat(a.Z, a.Y)
	for i, value := range slices.Concat(a.X, times(p.A, a.X)) {
		worst = max(worst, lower[i]-value, value-upper[i])
		if multipliers[i] > 0 {
			gap += multipliers[i] * upper[i]
		} else if multipliers[i] < 0 {
			gap += multipliers[i] * lower[i]
		}
	}
	for j := range a.X {
		worst = max(worst, math.Abs(qx[j]+p.Linear[j]+aty[j]+a.Z[j]))
	}
	return max(worst, math.Abs(gap))
}

func eachShape(t *testing.T, test func(t *testing.T, p qp.Problem, x []float64, objective float64)) {
	for name, s := range map[string]shape{
		"linear": {200, 150, 0, 0}, "singular": {300, 200, 100, 0}, "more rows than variables": {100, 300, 100, 1},
		"badly scaled, linear": {150, 120, 0, 4}, "badly scaled": {200, 150, 150, 4},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p, x, objective := s.plant()
			test(t, p, x, objective)
		})
	}
}

func TestGeneratedQPsAreSolved(t *testing.T) {
	eachShape(t, func(t *testing.T, p qp.Problem, _ []float64, objective float64) {
		for _, inner := range []string{"auto", "newton"} {
			a := solveGenerated(t, p, "solved", "--inner", inner)
			if worst := residual(p, a); !(worst <= 1e-6) {
				t.Errorf("%s: residual %g", inner, worst)
			}
			expectNear(t, a.Objective, fmt.Sprint(objective), 3e-6)
		}
	})
}

// The equal rows are made to miss the optimum by 1, on opposite sides. The shortest shift undoes just that.
func TestGeneratedQPsAreInfeasible(t *testing.T) {
	eachShape(t, func(t *testing.T, p qp.Problem, x []float64, objective float64) {
		last := len(p.RowLower) - 1
		value, want := times(p.A, x)[last], append(make([]float64, last-1), -1, 1)
		p.RowLower[last-1], p.RowUpper[last-1] = -inf, value-1
		p.RowLower[last], p.RowUpper[last] = value+1, inf
		a := solveGenerated(t, p, "infeasible")
		if distance := floats.Distance(a.Shift, want, 2); !(distance <= 1e-4) || a.Direction != nil {
			t.Errorf("the shift is off by %g; direction %v", distance, a.Direction)
		}
		expectNear(t, a.Objective, fmt.Sprint(objective), 1e-3)
	})
}

// The equal columns hide the direction (1, 0, …, −1) from Q and A. It is given a slope, and no bounds.
func TestGeneratedQPsAreUnbounded(t *testing.T) {
	eachShape(t, func(t *testing.T, p qp.Problem, x []float64, _ float64) {
		last := len(x) - 1
		p.Upper[0], p.Lower[last], p.Linear[0] = inf, -inf, p.Linear[last]-1
		d := solveGenerated(t, p, "unbounded").Direction
		if slope, curvature := floats.Dot(p.Linear, d), floats.Norm(times(p.Q, d), inf); !(slope <= -1e-3 && curvature <= 1e-6) {
			t.Errorf("slope %g, curvature %g", slope, curvature)
		}
		lower, upper := slices.Concat(p.Lower, p.RowLower), slices.Concat(p.Upper, p.RowUpper)
		for i, change := range slices.Concat(d, times(p.A, d)) {
			if change > 1e-6 && upper[i] < inf || change < -1e-6 && lower[i] > -inf {
				t.Errorf("the direction meets bound %d at the rate %g", i, change)
			}
		}
	})
}

// Minimise x² + y² − 4x − 8y with x + y ≤ 4 and x, y ≥ 0. The optimum is −18, at (1, 3).
const plainQPS = `NAME          BOWL
ROWS
 N  cost
 L  cap
COLUMNS
    x         cost      -4             cap       1
    y         cost      -8             cap       1
RHS
    rhs       cap       4
BOUNDS
QUADOBJ
    x         x         2
    y         y         2
ENDATA
`

// Each edit moves the optimum, or would if it were misread.
func TestMPSDialects(t *testing.T) {
	bounds := func(lines string) []string { return []string{"BOUNDS\n", "BOUNDS\n" + lines + "\n"} }
	ranged := func(kind, side, span string) []string {
		return []string{" L ", " " + kind + " ", "cap       4", "cap " + side + "\nRANGES\n rng cap " + span}
	}
	markers := []string{"COLUMNS\n", "COLUMNS\n m 'MARKER' 'INTORG'\n", "RHS\n", " m 'MARKER' 'INTEND'\nRHS\n"}
	for name, c := range map[string]struct {
		edits           []string
		flags           string
		want, complaint string // want is an objective or a status
	}{
		"plain":               {want: "-18"},
		"fixed columns":       {edits: []string{"cap", "c p"}, want: "-18"},
		"maximised":           {edits: []string{"ROWS", "OBJSENSE\n MAX\nROWS", "-", " ", " 2\n", "-2\n"}, want: "18"},
		"sense on one line":   {edits: []string{"ROWS", "OBJSENSE MAXIMIZE\nROWS", "-", " ", " 2\n", "-2\n"}, want: "18"},
		"named objective":     {edits: []string{"ROWS", "OBJNAME cost\nROWS\n N  other"}, want: "-18"},
		"second N row":        {edits: []string{" L ", " N  other\n L ", "RHS\n", " y other 99\nRHS\n"}, want: "-18"},
		"constant":            {edits: []string{"RHS\n", "RHS\n rhs cost 2\n"}, want: "-20"},
		"one triangle":        {edits: []string{"ENDATA", " x y -1\nENDATA"}, want: "-21.33333333"},
		"QSECTION":            {edits: []string{"QUADOBJ", "QSECTION cost\n x y -1"}, want: "-21.33333333"},
		"QMATRIX":             {edits: []string{"QUADOBJ", "QMATRIX\n x y -1\n y x -1"}, want: "-21.33333333"},
		"range on L":          {edits: ranged("L", "10", "2"), want: "-18"},
		"range on G":          {edits: ranged("G", "1", "-1"), want: "-12"},
		"range above E":       {edits: ranged("E", "1", "1"), want: "-12"},
		"range below E":       {edits: ranged("E", "12", "-2"), want: "-12"},
		"fixed variable":      {edits: bounds(" FX b x 3"), want: "-10"},
		"free variable":       {edits: append(bounds(" FR b x"), "cap       4", "cap       0"), want: "-2"},
		"no lower bound":      {edits: append(bounds(" MI b x"), "cap       4", "cap       0"), want: "-2"},
		"negative UP":         {edits: bounds(" UP b x -1"), want: "-11", complaint: "warning"},
		"repeated entry":      {edits: []string{"RHS\n", " y cost 8\nRHS\n"}, want: "error", complaint: "twice"},
		"two sets":            {edits: bounds(" UP a x 0.5\n UP b x 2"), want: "-17.5", complaint: "the first is used"},
		"text after the end":  {edits: []string{"ENDATA\n", "ENDATA\nRHS\n rhs cap 0\n"}, want: "error", complaint: "text follows ENDATA"},
		"integers":            {edits: markers, want: "error", complaint: "--relax"},
		"relaxed integers":    {edits: markers, flags: "--relax", want: "-10", complaint: "between 0 and 1"},
		"relaxed binary":      {edits: bounds(" BV b y"), flags: "--relax", want: "-11"},
		"semi-continuous":     {edits: bounds(" SC b y 2"), flags: "--relax", want: "error", complaint: "semi-continuous"},
		"SOS":                 {edits: []string{"QUADOBJ", "SOS\nQUADOBJ"}, want: "error", complaint: "not supported"},
		"quadratic row":       {edits: []string{"QUADOBJ", "QSECTION cap"}, want: "error", complaint: "not supported"},
		"not convex":          {edits: []string{" 2\n", "-2\n"}, want: "error", complaint: "not convex"},
		"bounds beat the row": {edits: bounds(" LO b x 5"), want: "infeasible", complaint: "is infeasible"},
		"1e30 is infinite":    {edits: []string{"cap       4", "cap 1e30", "    y         y         2\n", ""}, want: "unbounded", complaint: "is unbounded"},
	} {
		t.Run(name, func(t *testing.T) {
			a := solveQP(t, scratchFile(t, strings.NewReplacer(c.edits...).Replace(plainQPS)), strings.Fields("--eps 1e-9 "+c.flags)...)
			status := c.want
			if strings.ContainsAny(c.want, "0123456789") {
				status = "solved"
			}
			if a.Status != status || !strings.Contains(a.complaints, c.complaint) || (a.complaints == "") != (c.complaint == "") {
				t.Fatalf("%s and %q, want %s and %q", a.Status, a.complaints, status, c.complaint)
			}
			expectNear(t, a.Objective, c.want, 1e-7)
		})
	}
}
