// Package exactsum sums products in twice the precision of float64, as in Ogita, Rump and Oishi's Dot2.
package exactsum

import "math"

// A Sum is High + Low. The zero value is zero.
type Sum struct{ High, Low float64 }

// AddProduct adds a·b, and keeps the rounding errors of the product and of the addition.
func (s *Sum) AddProduct(a, b float64) {
	product := float64(a * b) // the conversion keeps a compiler from fusing it
	high := s.High + product
	taken := high - s.High
	s.High, s.Low = high, s.Low+((s.High-(high-taken))+(product-taken)+math.FMA(a, b, -product))
}

// Add adds another sum.
func (s *Sum) Add(other Sum) {
	s.AddProduct(1, other.High)
	s.Low += other.Low
}

// Value rounds the sum to float64.
func (s Sum) Value() float64 { return s.High + s.Low }
