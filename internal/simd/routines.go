package simd

import "slices"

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
	centre
	advance
	measure
	substitute
	transpose
	addProducts
	addDots
	peak
	routineCount
)

// suppliers lists the tiers that have assembly for each routine. Any other tier
// falls back to the one below it, and at last to portable Go.
var suppliers = [routineCount][]Tier{
	denseDots:     {AVX2, AVX512},
	sparseDots:    {AVX2, AVX512},
	decays:        {AVX2},
	gridDistances: {AVX2},
	finish:        {AVX2, AVX512},
	denseSum:      {AVX2},
	combine:       {AVX2, AVX512},
	centre:        {AVX2, AVX512},
	advance:       {AVX2, AVX512},
	measure:       {AVX2, AVX512},
	substitute:    {AVX2, AVX512},
	transpose:     {AVX2},
	addProducts:   {AVX2},
	addDots:       {AVX2},
	peak:          {AVX2, AVX512},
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
func (unsupplied[T]) centre([]T, []T, []T, []T, T) float64                         { panic(noAssembly) }
func (unsupplied[T]) advance(*Step, float64, int)                                  { panic(noAssembly) }
func (unsupplied[T]) measure(*Step, float64, int) Measures                         { panic(noAssembly) }
func (unsupplied[T]) substitute(*Square, *Square, *[32]float64)                    { panic(noAssembly) }
func (unsupplied[T]) transpose([]T, []T, int, []int32, int)                        { panic(noAssembly) }
func (unsupplied[T]) addProducts(*Product, *float64, *float64, *float64)           { panic(noAssembly) }
func (unsupplied[T]) addDots([]float64, Matrix[float64], []int32, []float64)       { panic(noAssembly) }
func (unsupplied[T]) peak(int) int                                                 { panic(noAssembly) }
