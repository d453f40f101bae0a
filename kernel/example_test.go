package kernel_test

import (
	"context"
	"fmt"
	"log"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/kernel"
	"github.com/alfpgm/alsvm/qp"
)

func ExampleKernel_Eval() {
	k := kernel.Kernel{Type: kernel.Polynomial, Degree: 2, Gamma: 1, Coef0: 1}
	fmt.Println(k.Eval(data.DenseRow(1, 2), data.DenseRow(3, 0)))
	// Output: 16
}

// The widest margin between the points 1 and 3 on a line is that of f(x) = x − 2.
func ExampleDual() {
	ctx := context.Background()
	gram, err := kernel.NewGram(ctx, kernel.Kernel{Type: kernel.Linear}, []data.Row{data.DenseRow(1), data.DenseRow(3)})
	if err != nil {
		log.Fatal(err)
	}
	var dual kernel.Dual
	if err := dual.SetCSVC(kernel.Sample{Gram: gram, Rows: []int{0, 1}, Targets: []float64{-1, 1}, Bounds: []float64{10, 10}}); err != nil {
		log.Fatal(err)
	}
	result, err := dual.Solve(ctx, new(qp.BlockSolver), qp.BlockSettings{Tolerance: 1e-6})
	if err != nil {
		log.Fatal(err)
	}
	s := dual.Solution()
	fmt.Printf("%v: coefficients %.3f, rho %.3f\n", result.Status, s.Coefficients, s.Rho)
	// Output: solved: coefficients [-0.500 0.500], rho 2.000
}
