package lowrank

// What a solve by factored.Solve takes, roughly, whatever the rows are.
const (
	newtonSteps = 50
	dotPasses   = 30  // over all rows
	outerPasses = 3   // over all rows, in updates of the Hessian
	cgPasses    = 250 // over all rows, in conjugate gradients
	rowCycles   = 1200

	mostFactorised = 4096 // columns; the Hessian then takes 300 MB
)

// SolveCycles estimates the work of a factored solve, given the factor's cycles for one row.
// It also reports whether factorising the Hessian is cheaper than conjugate gradients.
func SolveCycles(rows, columns int, dot, outer float64) (cycles float64, direct bool) {
	n, r := float64(rows), float64(columns+PanelWidth)
	common := n * (rowCycles + dotPasses*dot)
	factorised, iterative := outerPasses*n*outer+newtonSteps*r*r*(r/36+2), cgPasses*(n*dot+8*r)
	// Conjugate gradients can be far slower than foreseen, so they must promise a clear gain.
	const caution = 8
	if columns <= mostFactorised && factorised <= caution*iterative {
		return common + factorised, true
	}
	return common + iterative, false
}
