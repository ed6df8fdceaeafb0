package channel

import (
	"math"
	"slices"

	"example.com/dgamp/quadrature"
)

// This file holds what the integrals over an estimate θ have in common.

const (
	// innermostTolerance is the relative error of an integral within another, and
	// nestedTolerance that of the one around it.
	innermostTolerance = 1e-12
	nestedTolerance    = 1e-11
	// leastTolerance is an absolute tolerance that is just above underflow.
	leastTolerance = 1e-300
	// normalReach is the number of standard deviations beyond which a feature has
	// too little probability, at 1e-19, to count.
	normalReach = 9
)

// A mirrored channel can say that it treats z and −z alike, so that a product of
// two of its scores is even.
type mirrored interface {
	symmetric() bool
}

var _ = []mirrored{clip{}, quantizer{}, abs{}, logistic{}}

func isSymmetric(ch Channel) bool {
	mirror, ok := ch.(mirrored)
	return ok && mirror.symmetric()
}

// overEstimate is quadrature.Normal for products of scores. If they are even,
// half the range will do. But a smooth one is cheaper whole, by Gauss–Hermite rules.
func overEstimate(ch Channel, f quadrature.Integrand, n int, features []quadrature.Feature, tol quadrature.Tolerance) (quadrature.Result, error) {
	narrow := func(f quadrature.Feature) bool { return f.Width < 1 }
	if !isSymmetric(ch) || !slices.ContainsFunc(features, narrow) {
		return quadrature.Normal(f, n, features, tol)
	}
	return quadrature.Normal(func(u float64, out []float64) error {
		clear(out)
		if u <= 0 {
			return nil
		}
		err := f(u, out)
		for i := range out {
			out[i] *= 2
		}
		return err
	}, n, append(features, quadrature.Feature{}), tol)
}

// innerTolerance is for the integral at one u, within another over a standard normal
// u whose tolerance is tol. The unlikelier u is, the less its error counts.
func innerTolerance(u, tol float64) quadrature.Tolerance {
	const share = 1.0 / 8 // leaves the outer rule most of tol
	return quadrature.Tolerance{Rel: innermostTolerance, Abs: share * tol * math.Exp(u*u/2)}
}

// budget returns the most evaluations to spend. It allows for a fine quantizer,
// each of whose edges needs panels of its own.
func budget(features []quadrature.Feature) int {
	const base, perFeature = 20_000, 400
	return base + perFeature*len(features)
}

// edgeFeatures appends the channel's edges as seen from θ = offset + scale·u by
// a belief of the given variance, for u standard normal.
func edgeFeatures(features, edges []quadrature.Feature, offset, scale, variance float64) []quadrature.Feature {
	if scale == 0 {
		return features
	}
	for _, edge := range edges {
		at := (edge.At - offset) / scale
		if math.Abs(at) < normalReach {
			width := math.Sqrt(variance+edge.Width*edge.Width) / math.Abs(scale)
			features = append(features, quadrature.Feature{At: at, Width: width})
		}
	}
	return features
}
