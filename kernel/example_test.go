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
func ExampleMachine_Dual() {
	ctx := context.Background()
	set := &data.Set{Rows: []data.Row{data.DenseRow(1), data.DenseRow(3)}, Labels: []float64{-1, 1}}
	machine := kernel.Machine{Formulation: kernel.CSVC, Kernel: kernel.Kernel{Type: kernel.Linear}, Cost: 10}

	problem, err := machine.Dual(ctx, set)
	if err != nil {
		log.Fatal(err)
	}
	result, err := qp.Solve(ctx, problem, qp.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	coefficients, bias, err := machine.Decision(problem, result)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("coefficients %.3f, bias %.3f\n", coefficients, bias)
	// Output: coefficients [-0.500 0.500], bias -2.000
}
