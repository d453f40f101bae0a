package simd

import (
	"slices"
	"unsafe"
)

//lint:file-ignore U1000 An architecture that supplies every routine uses nothing of unsupplied.

// A routine is a loop that has a portable version, and may have others in assembly.
//
// A new one needs a constant, a line in suppliers, a method of unsupplied, and the
// same method of assembly in the dispatch file of each architecture that supplies it.
type routine int

const (
	denseDots routine = iota
	sparseDots
	decays
	gridDistances
	finish
	denseSum
	combine
	symmetricProduct
	centre
	advance
	measure
	substitute
	transpose
	addProducts
	addDots
	markBelow
	extremes
	narrow
	addWidened
	peak
	routineCount
)

// suppliers lists the tiers that have assembly for each routine. Any other tier
// falls back to the one below it, and at last to portable Go.
//
// NEON has no gridDistances, since its SMLAL does four multiply-adds of 16-bit integers, just as FMLA does of floats.
// Nor has it denseSum: one row alone loads a vector for each multiply-add, where the six of denseDots share that load.
var suppliers = [routineCount][]Tier{
	denseDots:        {AVX2, AVX512, NEON},
	sparseDots:       {AVX2, AVX512, NEON},
	decays:           {AVX2, NEON},
	gridDistances:    {AVX2},
	finish:           {AVX2, AVX512, NEON},
	denseSum:         {AVX2},
	combine:          {AVX2, AVX512, NEON},
	symmetricProduct: {AVX2, NEON},
	centre:           {AVX2, AVX512, NEON},
	advance:          {AVX2, AVX512, NEON},
	measure:          {AVX2, AVX512, NEON},
	substitute:       {AVX2, AVX512, NEON},
	transpose:        {AVX2, NEON},
	addProducts:      {AVX2, NEON},
	addDots:          {AVX2, NEON},
	markBelow:        {AVX2, NEON},
	extremes:         {AVX2, NEON},
	narrow:           {AVX2, NEON},
	addWidened:       {AVX2, NEON},
	peak:             {AVX2, AVX512, NEON},
}

// versions[r][tier] is the tier whose version of r runs when tier is asked for.
var versions = resolve(suppliers)

func resolve(suppliers [routineCount][]Tier) (versions [routineCount][tierCount]Tier) {
	for r, tiers := range suppliers {
		for asked := range tierCount {
			tier := asked
			for tier != Portable && !slices.Contains(tiers, tier) {
				tier = tierBelow[tier]
			}
			versions[r][asked] = tier
		}
	}
	return versions
}

// assembly calls one tier's routines. Each architecture's dispatch file gives it a
// method for each routine that it supplies. The calls are direct, because arguments
// passed through a function value or an interface would escape to the heap.
type assembly[T Float] struct {
	unsupplied[T]
	tier Tier
}

// assemblyFor returns the assembly that runs r in a tier, or false if portable Go does.
func assemblyFor[T Float](r routine, tier Tier) (assembly[T], bool) {
	tier = versions[r][tier]
	return assembly[T]{tier: tier}, tier != Portable
}

// raw returns the address of a slice, for assembly that serves both element types.
func raw[T Float](s []T) *byte { return (*byte)(unsafe.Pointer(unsafe.SliceData(s))) }

// unsupplied has the methods that an architecture leaves out, so that the package
// compiles there. They are reached only if suppliers is wrong.
type unsupplied[T Float] struct{}

const noAssembly = "simd: no assembly for this routine on this architecture"

func (unsupplied[T]) denseDots(Tile[T], []T, int, []T)                             { panic(noAssembly) }
func (unsupplied[T]) sparseDots(Tile[T], []int, []int32, []T, []T)                 { panic(noAssembly) }
func (unsupplied[T]) decays(Tile[T], *Counts, []uint8, *Decay)                     { panic(noAssembly) }
func (unsupplied[T]) gridDistances(Tile[T], []T, int, []T)                         { panic(noAssembly) }
func (unsupplied[T]) finish(Tile[T], Function[T], []T, []float64)                  { panic(noAssembly) }
func (unsupplied[T]) denseSum(Tile[T], []T, int, []T, Function[T], []T, []float64) { panic(noAssembly) }
func (unsupplied[T]) combine(Matrix[T], []float64, []int32, []float64)             { panic(noAssembly) }
func (unsupplied[T]) symmetricProduct(_, _, _ []float32, _, _, _ int)              { panic(noAssembly) }
func (unsupplied[T]) centre([]T, []T, []T, []T, T) float64                         { panic(noAssembly) }
func (unsupplied[T]) advance(*Step, float64, int)                                  { panic(noAssembly) }
func (unsupplied[T]) measure(*Step, float64, int) Measures                         { panic(noAssembly) }
func (unsupplied[T]) substitute(*Square, *Square, *[32]float64)                    { panic(noAssembly) }
func (unsupplied[T]) transpose([]T, []T, int, []int32, int)                        { panic(noAssembly) }
func (unsupplied[T]) addProducts(*Product, *float64, *float64, *float64)           { panic(noAssembly) }
func (unsupplied[T]) addDots([]float64, Matrix[float64], []int32, []float64)       { panic(noAssembly) }
func (unsupplied[T]) markBelow(_, _ []float64, _, _ float64) uint64                { panic(noAssembly) }
func (unsupplied[T]) extremes(_, _, _ []float64, _, _ float64) (_, _ float64)      { panic(noAssembly) }
func (unsupplied[T]) narrow([]float32, []float64)                                  { panic(noAssembly) }
func (unsupplied[T]) addWidened([]float64, []float32)                              { panic(noAssembly) }
func (unsupplied[T]) peak(int) int                                                 { panic(noAssembly) }
