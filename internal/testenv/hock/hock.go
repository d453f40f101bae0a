// Package hock holds equality-constrained problems from Hock and Schittkowski,
// "Test Examples for Nonlinear Programming Codes" (1981).
package hock

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/alfpgm/alsvm/qp/pdal"
)

// A Case is a problem with its standard start and its optimal value.
type Case struct {
	Name    string
	Start   []float64
	Optimum float64
	// functions returns f and then c. Complex arguments give exact derivatives by the complex step.
	functions func(x vector) vector
}

type vector = []complex128

func square(z complex128) complex128 { return z * z }
func cube(z complex128) complex128   { return z * z * z }
func fourth(z complex128) complex128 { return square(square(z)) }

// Cases returns the problems, by their numbers in the collection.
func Cases() []Case {
	const root2 = math.Sqrt2
	return []Case{
		{"HS6", []float64{-1.2, 1}, 0, func(x vector) vector { return vector{square(1 - x[0]), 10 * (x[1] - square(x[0]))} }},
		{"HS7", []float64{2, 2}, -math.Sqrt(3), func(x vector) vector {
			return vector{cmplx.Log(1+square(x[0])) - x[1], square(1+square(x[0])) + square(x[1]) - 4}
		}},
		{"HS8", []float64{2, 1}, -1, func(x vector) vector { return vector{-1, square(x[0]) + square(x[1]) - 25, x[0]*x[1] - 9} }},
		{"HS9", []float64{0, 0}, -0.5, func(x vector) vector {
			return vector{cmplx.Sin(math.Pi*x[0]/12) * cmplx.Cos(math.Pi*x[1]/16), 4*x[0] - 3*x[1]}
		}},
		{"HS26", []float64{-2.6, 2, 2}, 0, func(x vector) vector {
			return vector{square(x[0]-x[1]) + fourth(x[1]-x[2]), (1+square(x[1]))*x[0] + fourth(x[2]) - 3}
		}},
		{"HS27", []float64{2, 2, 2}, 0.04, func(x vector) vector {
			return vector{0.01*square(x[0]-1) + square(x[1]-square(x[0])), x[0] + square(x[2]) + 1}
		}},
		{"HS28", []float64{-4, 1, 1}, 0, func(x vector) vector {
			return vector{square(x[0]+x[1]) + square(x[1]+x[2]), x[0] + 2*x[1] + 3*x[2] - 1}
		}},
		{"HS39", []float64{2, 2, 2, 2}, -1, func(x vector) vector {
			return vector{-x[0], x[1] - cube(x[0]) - square(x[2]), square(x[0]) - x[1] - square(x[3])}
		}},
		{"HS40", []float64{0.8, 0.8, 0.8, 0.8}, -0.25, func(x vector) vector {
			return vector{-x[0] * x[1] * x[2] * x[3], cube(x[0]) + square(x[1]) - 1, square(x[0])*x[3] - x[2], square(x[3]) - x[1]}
		}},
		{"HS42", []float64{1, 1, 1, 1}, 28 - 10*root2, func(x vector) vector {
			return vector{square(x[0]-1) + square(x[1]-2) + square(x[2]-3) + square(x[3]-4), x[0] - 2, square(x[2]) + square(x[3]) - 2}
		}},
		{"HS61", []float64{0, 0, 0}, -143.6461422, func(x vector) vector {
			return vector{
				4*square(x[0]) + 2*square(x[1]) + 2*square(x[2]) - 33*x[0] + 16*x[1] - 24*x[2],
				3*x[0] - 2*square(x[1]) - 7, 4*x[0] - square(x[2]) - 11,
			}
		}},
		{"HS77", []float64{2, 2, 2, 2, 2}, 0.24150513, func(x vector) vector {
			return vector{
				square(x[0]-1) + square(x[0]-x[1]) + square(x[2]-1) + fourth(x[3]-1) + square(cube(x[4]-1)),
				square(x[0])*x[3] + cmplx.Sin(x[3]-x[4]) - 2*root2, x[1] + fourth(x[2])*square(x[3]) - 8 - root2,
			}
		}},
		{"HS78", []float64{-2, 1.5, 2, -1, -1}, -2.91970041, func(x vector) vector {
			return vector{
				x[0] * x[1] * x[2] * x[3] * x[4], square(x[0]) + square(x[1]) + square(x[2]) + square(x[3]) + square(x[4]) - 10,
				x[1]*x[2] - 5*x[3]*x[4], cube(x[0]) + cube(x[1]) + 1,
			}
		}},
		{"HS79", []float64{2, 2, 2, 2, 2}, 0.0787768209, func(x vector) vector {
			return vector{
				square(x[0]-1) + square(x[0]-x[1]) + square(x[1]-x[2]) + fourth(x[2]-x[3]) + fourth(x[3]-x[4]),
				x[0] + square(x[1]) + cube(x[2]) - 2 - 3*root2, x[1] - square(x[2]) + x[3] + 2 - 2*root2, x[0]*x[4] - 2,
			}
		}},
	}
}

const complexStep = 1e-30

// at evaluates the functions, with an imaginary step in variable j unless j is negative.
func (c Case) at(x []float64, j int) vector {
	z := make(vector, len(x))
	for i, value := range x {
		z[i] = complex(value, 0)
		if i == j {
			z[i] = complex(value, complexStep)
		}
	}
	return c.functions(z)
}

// Problem returns the case with exact first derivatives.
func (c Case) Problem() pdal.Problem {
	return pdal.Problem{
		Equalities: len(c.at(c.Start, -1)) - 1,
		Objective:  func(x []float64) float64 { return real(c.at(x, -1)[0]) },
		Gradient: func(dst, x []float64) {
			for j := range x {
				dst[j] = imag(c.at(x, j)[0]) / complexStep
			}
		},
		Constraints: func(dst, x []float64) {
			for i, value := range c.at(x, -1)[1:] {
				dst[i] = real(value)
			}
		},
		Jacobian: func(dst *mat.Dense, x []float64) {
			for j := range x {
				for i, value := range c.at(x, j)[1:] {
					dst.Set(i, j, imag(value)/complexStep)
				}
			}
		},
	}
}
