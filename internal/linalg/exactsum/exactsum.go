// Package exactsum sums products in twice the precision of float64, as in Ogita, Rump and Oishi's Dot2.
package exactsum

import "math"

// A Sum is High + Low. The zero value is zero.
type Sum struct{ High, Low float64 }

// Add adds a number, and keeps the rounding error.
func (s *Sum) Add(value float64) {
	sum := s.High + value
	part := sum - s.High
	s.Low += (s.High - (sum - part)) + (value - part)
	s.High = sum
}

// AddProduct adds a·b, and keeps the rounding error of the product too.
func (s *Sum) AddProduct(a, b float64) {
	product := float64(a * b) // the conversion keeps a compiler from fusing it
	s.Low += math.FMA(a, b, -product)
	s.Add(product)
}

// AddSum adds another sum.
func (s *Sum) AddSum(other Sum) {
	s.Add(other.High)
	s.Low += other.Low
}

// Value rounds the sum to float64.
func (s Sum) Value() float64 { return s.High + s.Low }
