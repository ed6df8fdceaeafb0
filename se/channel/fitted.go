package channel

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
	"example.com/dgamp/se/internal/piecewise"
)

// This file holds what the channels that are made from a user's function share.

const (
	// fittedTolerance bounds the error estimate of an integral over a fitted channel's scores.
	fittedTolerance = 1e-11
	// scoreRounding is the error of a squared score, relative to the largest that it could be.
	scoreRounding = 1e-18
	// finestShare is the least standard deviation that is resolved, relative to the
	// narrowest feature. Below it the information is that of the limit.
	finestShare = 1e-13
	// estimateReach is how far from 0 an estimate is followed, in its standard
	// deviations. It is beyond normalReach because the information may grow exponentially.
	estimateReach = 12
	// rarestScored is the least probability or density of an output that is denoised.
	rarestScored = 1e-100
)

// An outline is what the integrals must know of a fitted function.
type outline struct {
	features []quadrature.Feature
	jumps    bool
	leastSD  float64
}

func newOutline(features []quadrature.Feature, jumps bool) outline {
	narrowest := 1.0
	for _, f := range features {
		if f.Width > 0 {
			narrowest = min(narrowest, f.Width)
		}
	}
	// Singularities make features far narrower than any scale of the function.
	const leastScale = 1e-6
	return outline{features: features, jumps: jumps, leastSD: finestShare * max(narrowest, leastScale)}
}

func (*outline) blurs() {}

// resolving returns an information as a function of the variance of the input,
// given one for the variances that are resolved. Below those it is constant, or
// with a jump inversely proportional to the standard deviation.
func (o *outline) resolving(variance float64, at func(variance float64) (float64, error)) (float64, error) {
	least := o.leastSD * o.leastSD
	switch {
	case variance >= least:
		return at(variance)
	case !o.jumps:
		return at(least)
	case variance == 0:
		return inf, nil
	}
	xi, err := at(least)
	return xi * o.leastSD / math.Sqrt(variance), err
}

// allowForRounding allows for that of θ at the outermost jump or kink.
func (o *outline) allowForRounding(tol quadrature.Tolerance, actual, _ float64) quadrature.Tolerance {
	const rounding = 1e-16
	outermost := 0.0
	for _, f := range o.features {
		if f.Width == 0 {
			outermost = max(outermost, math.Abs(f.At))
		}
	}
	tol.Rel += rounding * outermost / max(math.Sqrt(actual), o.leastSD)
	return tol
}

// integrate integrates f over the mean of a Gaussian of the given standard deviation,
// from lo to hi, with panels that end at the cuts. If the Gaussian is far narrower
// than the distance of a jump from 0, the mean is measured from the nearest jump.
func (o *outline) integrate(f func(piecewise.Gaussian) (float64, error), sd, lo, hi float64, cuts []float64, tol quadrature.Tolerance) (float64, error) {
	const remote = 1e3 // standard deviations
	origins := []float64{0}
	for _, feature := range o.features {
		if feature.Width == 0 && math.Abs(feature.At) > remote*sd && feature.At > lo && feature.At < hi {
			origins = append(origins, feature.At)
		}
	}
	slices.Sort(origins)
	origins = slices.Compact(origins)
	total := 0.0
	features := make([]quadrature.Feature, 0, len(o.features)+len(cuts))
	for i, origin := range origins {
		from, to := lo, hi
		if i > 0 {
			from = max(lo, (origins[i-1]+origin)/2)
		}
		if i+1 < len(origins) {
			to = min(hi, (origin+origins[i+1])/2)
		}
		features = features[:0]
		for _, feature := range o.features {
			features = append(features, quadrature.Feature{At: feature.At - origin, Width: math.Hypot(feature.Width, sd)})
		}
		for _, cut := range cuts {
			features = append(features, quadrature.Feature{At: cut - origin})
		}
		tol.Budget = budget(features)
		result, err := quadrature.Adaptive(func(offset float64, out []float64) (err error) {
			out[0], err = f(piecewise.Gaussian{Origin: origin, Offset: offset, SD: sd})
			return err
		}, 1, from-origin, max(from, to)-origin, features, tol)
		if err != nil {
			return 0, err
		}
		total += result.Value[0]
	}
	return total, nil
}

// A fisherFunc returns the Fisher information of y about the mean of the function's argument.
type fisherFunc func(argument piecewise.Gaussian) (float64, error)

// A fitted channel has a function of s or z, and an information that depends on θ.
type fitted struct {
	outline
	even bool // negating θ does not change the information
}

func (f *fitted) symmetric() bool { return f.even }

// Edges has at least one, since shifting z does more than shift y.
func (f *fitted) Edges() []quadrature.Feature {
	if len(f.features) == 0 {
		return []quadrature.Feature{{Width: 1}}
	}
	return f.features
}

// meanFisher averages the Fisher information over θ ~ N(0, known). Its panels end at
// powers of two, so that nearby values of known ask for the same values of θ.
func (f *fitted) meanFisher(fisher fisherFunc, known, variance float64) (float64, error) {
	sd, spread := math.Sqrt(variance), math.Sqrt(known)
	if known == 0 {
		return fisher(piecewise.Gaussian{SD: sd})
	}
	unit := math.Exp2(math.Round(math.Log2(spread)))
	cuts := []float64{-8 * unit, -4 * unit, -2 * unit, 0, 2 * unit, 4 * unit, 8 * unit}
	lo, hi, copies := -16*unit, 16*unit, 1.0
	if f.even {
		lo, copies = 0, 2
	}
	return f.integrate(func(argument piecewise.Gaussian) (float64, error) {
		u := (argument.Origin + argument.Offset) / spread
		if math.Abs(u) > estimateReach {
			return 0, nil
		}
		information, err := fisher(argument)
		return copies * information * normal.Density(u) / spread, err
	}, sd, lo, hi, cuts, meanTolerance(known+variance))
}

// directInformation is the information, with no table. An estimate that is narrower than
// the Gaussian sees a smooth function, for which Gauss–Hermite rules need few values.
func (f *fitted) directInformation(fisher fisherFunc, known, variance float64) (float64, error) {
	const narrow = 0.25 // of the variance
	return f.resolving(variance, func(variance float64) (float64, error) {
		if known == 0 || known > narrow*variance {
			return f.meanFisher(fisher, known, variance)
		}
		spread := math.Sqrt(known)
		at := (&fisherMemo{fisher: fisher}).row(variance)
		result, err := quadrature.Normal(func(u float64, out []float64) (err error) {
			if f.even { // the rules' nodes come in pairs
				u = math.Abs(u)
			}
			out[0], err = at(piecewise.Gaussian{Offset: spread * u, SD: math.Sqrt(variance)})
			return err
		}, 1, edgeFeatures(nil, f.features, 0, spread, variance), meanTolerance(known+variance))
		return result.Value[0], err
	})
}

// meanTolerance is for a mean Fisher information, where the function's argument has the given variance.
func meanTolerance(variance float64) quadrature.Tolerance {
	return quadrature.Tolerance{Rel: fittedTolerance, Abs: scoreRounding / max(variance, 1)}
}

// mergeFeatures returns those of two lists, less the ones that repeat another.
func mergeFeatures(a, b []quadrature.Feature) (merged []quadrature.Feature) {
	all := slices.Concat(a, b)
	slices.SortStableFunc(all, func(a, b quadrature.Feature) int { return cmp.Compare(a.Width, b.Width) })
	for _, f := range all {
		repeats := func(k quadrature.Feature) bool { return math.Abs(k.At-f.At) <= f.Width && f.Width <= 8*k.Width }
		if !slices.ContainsFunc(merged, repeats) {
			merged = append(merged, f)
		}
	}
	return merged
}

// logMatters reports whether a feature of a log probability or a log rate counts towards the information.
func logMatters(f quadrature.Feature, value float64) bool {
	const negligibleLog = -45
	steepness := 1.0
	if f.Width > 0 {
		steepness = max(1, 1/f.Width)
	}
	return value+math.Log(steepness) > negligibleLog
}

// A comparer takes the products of a comparison, for beliefs as correlate has them.
type comparer interface {
	Channel
	mirrored
	correlateFor(wanted want, truth, a, b Belief) (products, error)
}

// withoutSlope is a channel whose correlate leaves out the slope, which costs most and which a covariance does not need.
type withoutSlope struct{ comparer }

func (w withoutSlope) correlate(truth, a, b Belief) (products, error) {
	return w.correlateFor(wantProduct, truth, a, b)
}

// likelihoodOf is the result of Likelihood, for the score of y.
func likelihoodOf(s piecewise.Score, err error) (float64, error) {
	if err != nil && errors.Is(err, piecewise.ErrRemote) {
		return 0, nil
	}
	return fast.Exp(s.LogMass), err
}

// denoised is the result of Denoise, for the score of y.
func denoised(y float64, b Belief, s piecewise.Score, err error) (score, slope float64, _ error) {
	switch {
	case err != nil:
		return 0, 0, fmt.Errorf("output %g, for z near %g: %w", y, b.Mean, err)
	case s.LogMass == -inf:
		return 0, 0, fmt.Errorf("the channel cannot give the output %g, for z near %g", y, b.Mean)
	}
	return s.Score, s.Slope, nil
}

// correlateOne returns the terms of one output, given its score under any belief.
// The means of a and b are offsets from that of truth, as in correlate.
func correlateOne(score func(offset float64, b Belief) (piecewise.Score, error), truth, a, b Belief) (products, error) {
	var p products
	actual, err := score(0, truth)
	weight, err := likelihoodOf(actual, err)
	if err != nil || weight < rarestScored {
		return p, err
	}
	ofA, ofB := actual, actual
	same := Belief{Variance: truth.Variance, Noise: truth.Noise}
	if a != same {
		ofA, err = score(a.Mean, a)
	}
	if b != same && err == nil {
		ofB, err = score(b.Mean, b)
	}
	p.add(weight, ofA.Score, ofA.Slope, ofB.Score)
	return p, err
}
