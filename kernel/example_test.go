package kernel_test

import (
	"fmt"

	"github.com/alfpgm/alsvm/data"
	"github.com/alfpgm/alsvm/kernel"
)

func ExampleKernel_Eval() {
	k := kernel.Kernel{Type: kernel.Polynomial, Degree: 2, Gamma: 1, Coef0: 1}
	fmt.Println(k.Eval(data.DenseRow(1, 2), data.DenseRow(3, 0)))
	// Output: 16
}
