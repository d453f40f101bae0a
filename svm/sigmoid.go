package svm

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// fitStretched is fitSigmoid for values of any size. Its stopping rule and its ridge are meant for a range of
// about 1 or more. Values that differ only by noise, as a constant model's do, are left as they are.
func fitStretched(values, weights []float64, positive []bool, noise float64) (a, b float64) {
	const rounding = 1e-14 // of values near 1
	low, high := floats.Min(values), floats.Max(values)
	span := high - low
	if span >= 1 || span <= 2*noise+rounding*math.Abs(low) {
		return fitSigmoid(values, weights, positive)
	}
	stretched := make([]float64, len(values))
	for i, value := range values {
		stretched[i] = (value - low) / span
	}
	a, b = fitSigmoid(stretched, weights, positive)
	return a / span, b - a/span*low
}

// fitSigmoid fits P(positive) = 1/(1 + exp(a·value + b)) by Newton's method on the
// weighted cross-entropy, with Platt's softened targets (Lin, Lin and Weng, 2007).
func fitSigmoid(values, weights []float64, positive []bool) (a, b float64) {
	var positives, negatives float64
	for i, is := range positive {
		if is {
			positives += weights[i]
		} else {
			negatives += weights[i]
		}
	}
	targets := make([]float64, len(values))
	for i, is := range positive {
		targets[i] = 1 / (negatives + 2)
		if is {
			targets[i] = 1 - 1/(positives+2)
		}
	}
	loss := func(a, b float64) (sum float64) {
		for i, value := range values {
			z := a*value + b
			sum += weights[i] * (targets[i]*z + max(-z, 0) + math.Log1p(math.Exp(-math.Abs(z))))
		}
		return sum
	}
	b = math.Log((negatives + 1) / (positives + 1))
	for step, now := 0, loss(a, b); step < 100; step++ {
		ga, gb, haa, hab, hbb := 0.0, 0.0, 1e-12, 0.0, 1e-12
		for i, value := range values {
			w, p := weights[i], 1/(1+math.Exp(a*value+b))
			ga, gb = ga+w*value*(targets[i]-p), gb+w*targets[i]-w*p
			haa, hab, hbb = haa+w*value*value*p*(1-p), hab+w*value*p*(1-p), hbb+w*p*(1-p)
		}
		if max(math.Abs(ga), math.Abs(gb)) < 1e-5 {
			break
		}
		determinant := haa*hbb - hab*hab
		da, db := (hab*gb-hbb*ga)/determinant, (hab*ga-haa*gb)/determinant
		for t := 1.0; ; t /= 2 {
			if t < 1e-10 {
				return a, b
			}
			if next := loss(a+t*da, b+t*db); next < now+1e-4*t*(ga*da+gb*db) {
				a, b, now = a+t*da, b+t*db, next
				break
			}
		}
	}
	return a, b
}
