package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
)

// favoursStandardizing reports whether a run on uneven columns should be repeated with a prior for each
// entry times its column's norm. The entries of a signal are alike as they stand, but a regression's
// coefficients are alike only after that, since each predictor has its own units. It fits both to
// the run's last input, and compares their penalized likelihoods.
func favoursStandardizing(result *Result) bool {
	if result.Recovery == nil {
		return true
	}
	scales, parts := result.Problem.Scales, field.Parts(result.Problem.Prior)
	input := slices.Clone(result.Input)
	for i := range input {
		input[i] *= scales[i/parts]
	}
	asGiven := sample{input: input, scales: scales, noise: result.InputNoise}.in(&result.Problem)
	standardized := sample{input: input, noise: result.InputNoise}.in(&result.Problem)
	jacobian := 0.0 // the first likelihood is of the input over its scales
	for _, scale := range scales {
		jacobian += float64(parts+asGiven.further) * math.Log(scale) / float64(result.Problem.Prior.Vectors())
	}
	return bestScore(standardized) > bestScore(asGiven)-jacobian+decisiveScore
}

// bestScore returns the penalized log likelihood of the family of priors that fits a sample best.
func bestScore(s sample) float64 {
	const steps = 40
	best := math.Inf(-1)
	power := float64(s.parts) * floats.Dot(s.input, s.input) / float64(len(s.input))
	for _, f := range firstFits(power+s.noise, mostFirstShare, s.width() > 1) {
		for range steps {
			f.step(s)
		}
		best = max(best, f.score(s.len()))
	}
	return best
}

// divideByScales turns a recovery of the entries times their scales into one of the entries.
func divideByScales(r *gamp.Recovery, scales []float64) {
	parts := len(r.Estimate) / len(scales)
	for i := range r.Estimate {
		r.Estimate[i] /= scales[i/parts]
		r.Input[i] /= scales[i/parts]
	}
	for j, scale := range scales {
		r.Variance[j] /= scale * scale
	}
	r.Scales = scales
}
