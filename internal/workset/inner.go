package workset

// An Inner is a method for the blocks.
type Inner int

// The inner solvers.
const (
	Auto Inner = iota
	FPGM
	Newton
)
