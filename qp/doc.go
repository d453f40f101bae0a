// Package qp solves convex quadratic programs,
//
//	minimise ½xᵀQx + qᵀx  subject to  l ≤ Ax ≤ u,  lower ≤ x ≤ upper,
//
// with a proximal augmented Lagrangian method. Q may be singular or absent, and
// rows may depend on each other. An infeasible problem gets the smallest shift of
// its rows that mends it, and an unbounded one gets a direction.
//
// [Solve] solves one [Problem], and a [Solver] a sequence of them.
package qp
