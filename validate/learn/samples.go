package learn

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/se/prior"
)

const (
	// leastSamples is the fewest that a prior is fitted to, not counting zeros.
	leastSamples = 10
	// Samples that take at most mostLevels values, leastRepeats times each on average, are taken as discrete.
	mostLevels, leastRepeats = 32, 5
	// mostRanked is the most samples on which the families are compared. The best is then fitted to all.
	mostRanked = 8192
	// A fit ends after so many steps, or once a step gains less log likelihood than leastGain.
	comparingSteps, finalSteps = 200, 10
	leastGain                  = 0.02
)

// FitPrior returns a mixture that is fitted to samples of a real signal. Exact
// zeros become an atom. If the other samples take only a few values, those are atoms
// too. Otherwise they get up to seven Gaussians, by the expectation-maximization
// and the penalized likelihood with which [Recover] learns a prior.
func FitPrior(samples []float64) (*prior.Prior, error) {
	if i := slices.IndexFunc(samples, func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }); i >= 0 {
		return nil, fmt.Errorf("sample %d is %g", i+1, samples[i])
	}
	active := slices.DeleteFunc(slices.Sorted(slices.Values(samples)), func(x float64) bool { return x == 0 })
	if len(active) < leastSamples {
		return nil, fmt.Errorf("only %d of the samples are not 0, and a fit needs %d", len(active), leastSamples)
	}
	levels := slices.Compact(slices.Clone(active))
	if len(levels) == 1 && len(active) == len(samples) {
		return nil, errors.New("all the samples are equal, and the signal must be random")
	}
	components := atomsAt(levels, active)
	if components == nil {
		components = fitSlabs(active, levels)
	}
	share := float64(len(active)) / float64(len(samples))
	for k := range components {
		components[k].Weight *= share
	}
	return prior.Mixture(append(components, prior.Component{Weight: 1 - share})...)
}

// atomsAt returns the empirical law of sorted samples, or nil if they take too many values.
func atomsAt(levels, sorted []float64) (atoms []prior.Component) {
	if len(levels) > min(mostLevels, len(sorted)/leastRepeats) {
		return nil
	}
	for _, level := range levels {
		count := floats.Count(func(x float64) bool { return x == level }, sorted)
		atoms = append(atoms, prior.Component{Weight: float64(count) / float64(len(sorted)), Mean: level})
	}
	return atoms
}

// fitSlabs returns the Gaussians of the best family for sorted samples, whose distinct values are levels.
func fitSlabs(sorted, levels []float64) []prior.Component {
	// The samples count as noisy by their rounding, so that no Gaussian can shrink onto one value.
	const leastNoise, uniformVariance = 1e-10, 1.0 / 12
	gap := math.Inf(1)
	for i := 1; i < len(levels); i++ {
		gap = min(gap, levels[i]-levels[i-1])
	}
	all := sample{input: sorted, parts: 1, noise: max(uniformVariance*gap*gap, leastNoise*stat.Variance(sorted, nil))}
	some := all
	some.input = evenlyChosen(sorted, mostRanked)
	power := floats.Dot(sorted, sorted) / float64(len(sorted))
	var best fit
	for i, f := range append(firstFits(power, 1, false), quantileFits(some.input)...) {
		f.settle(some, comparingSteps)
		if i == 0 || f.score(some.len()) > best.score(some.len()) {
			best = f
		}
	}
	best.settle(all, finalSteps)
	const rare = 0.2 // of a sample
	slabs := slices.DeleteFunc(best.components[1:], func(c prior.Component) bool { return c.Weight*float64(len(sorted)) < rare })
	total := 0.0
	for _, c := range slabs {
		total += c.Weight
	}
	for k := range slabs {
		slabs[k].Weight /= total
	}
	return slabs
}

// evenlyChosen returns at most so many of the sorted samples, at evenly spaced quantiles.
func evenlyChosen(sorted []float64, most int) []float64 {
	chosen := make([]float64, min(len(sorted), most))
	for i := range chosen {
		chosen[i] = sorted[int((float64(i)+0.5)*float64(len(sorted))/float64(len(chosen)))]
	}
	return chosen
}

// quantileFits returns families whose Gaussians start on equal parts of sorted samples.
func quantileFits(sorted []float64) (fits []fit) {
	for slabs := 1; slabs < mostComponents && slabs*leastSamples <= len(sorted); slabs++ {
		f := fit{shifts: true, components: []prior.Component{{}}}
		for k := range slabs {
			mean, variance := stat.PopMeanVariance(sorted[k*len(sorted)/slabs:(k+1)*len(sorted)/slabs], nil)
			f.components = append(f.components, prior.Component{Weight: 1 / float64(slabs), Mean: mean, Variance: variance})
		}
		fits = append(fits, f)
	}
	return fits
}

// settle fits samples none of which is 0, so the spike is kept empty.
func (f *fit) settle(s sample, steps int) {
	before := math.Inf(-1)
	for range steps {
		f.components[0].Weight = 0
		f.step(s)
		if f.likelihood-before < leastGain {
			return
		}
		before = f.likelihood
	}
}
