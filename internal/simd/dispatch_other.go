//go:build !amd64

package simd

const hasAssembly = false

// Supported offers only Portable here, so nothing calls these.

const noAssembly = "simd: no assembly for this architecture"

func denseDots[T Float](Tile[T], []T, int, []T)                 { panic(noAssembly) }
func sparseDots[T Float](Tile[T], []int, []int32, []T, []T)     { panic(noAssembly) }
func finish[T Float](Tile[T], Function[T], []T, []float64)      { panic(noAssembly) }
func combine[T Float](Matrix[T], []float64, []int32, []float64) { panic(noAssembly) }
func centre[T Float](Tier, []T, []T, []T, []T, T) float64       { panic(noAssembly) }
func advance(*Step, float64, int)                               { panic(noAssembly) }
func measure(*Step, float64, int) Measures                      { panic(noAssembly) }
func substitute(Tier, *Square, *Square, *[32]float64)           { panic(noAssembly) }
func transpose[T Float]([]T, []T, int, []int32, int)            { panic(noAssembly) }

// Peak needs assembly.
func Peak(Tier, int) int { panic(noAssembly) }
