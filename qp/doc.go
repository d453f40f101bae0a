// Package qp solves convex quadratic programs with an augmented Lagrangian method.
package qp
