package svm

import (
	"fmt"
)

// A Method is a way to solve the dual problems. With a convex kernel, all aim at the same optimum.
type Method int

// The methods.
const (
	// MethodAuto starts with FPGM on working sets, and hands over where counted work says that another solver is cheaper.
	MethodAuto Method = iota
	// MethodFPGM stays with FPGM on working sets.
	MethodFPGM
	// MethodNewton solves every working set by Newton's method, unless the kernel is indefinite on it.
	MethodNewton
	// MethodPublished is AL-FPGM on the whole dual, as in Griva's paper. It is slow, and there for comparison.
	MethodPublished
	// MethodFactored is Newton's method on a low-rank factor of the kernel matrix, in time linear in the rows.
	// Working sets follow where the factor is too coarse for the tolerance, or the kernel may be indefinite.
	MethodFactored
)

var methodNames = []string{MethodAuto: "auto", MethodFPGM: "fpgm", MethodNewton: "newton", MethodPublished: "published", MethodFactored: "factored"}

func (m Method) known() bool { return m >= 0 && int(m) < len(methodNames) }

// String returns the method's name, such as "auto".
func (m Method) String() string {
	if !m.known() {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return methodNames[m]
}

// Methods lists all methods.
func Methods() []Method {
	all := make([]Method, len(methodNames))
	for m := range all {
		all[m] = Method(m)
	}
	return all
}
