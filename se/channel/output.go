package channel

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/function"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
	"example.com/dgamp/se/internal/piecewise"
)

// Output returns the channel y = g(z) + w, in which the noise comes after the
// nonlinearity. A g that is NaN is refused, with a value of z.
//
// It needs some noise: see [ErrNoNoise].
func Output(g function.Real) (Channel, error) {
	curve, err := piecewise.Fit(g, piecewise.Names{Function: "the output", Variable: "z"})
	if err != nil {
		return nil, err
	}
	o := &output{g: curve}
	o.outline = newOutline(curve.Features(func(quadrature.Feature, float64) bool { return true }), curve.Jumps())
	o.even = curve.Mirrors(curve, 1) || curve.Mirrors(curve, -1)
	return o, nil
}

// ErrNoNoise means that the noise of an [Output] channel is lost in the rounding error of its function.
var ErrNoNoise = errors.New("noise that comes after the nonlinearity must be at least 1e-8 of the output, so the SNR must be finite and below about 160 dB")

// leastNoiseShare is the least standard deviation of the noise, relative to y. An
// output beyond it is given that much, which only rare outputs may need.
const leastNoiseShare = 1e-9

type output struct {
	fitted
	g *piecewise.Curve
}

func (*output) addsNoiseAfterwards() {}

type outputWithoutSlope struct{ withoutSlope }

func (outputWithoutSlope) addsNoiseAfterwards() {}

// argument returns the law of z.
func argument(b Belief) piecewise.Gaussian {
	return piecewise.Gaussian{Origin: b.Mean, SD: math.Sqrt(b.Variance)}
}

func (o *output) Sample(z, noise float64, rng *rand.Rand) float64 {
	return noisy(o.g.At(z), noise, rng)
}

func (o *output) score(y float64, b Belief) (piecewise.Score, error) {
	if b.Noise == 0 {
		return piecewise.Score{}, ErrNoNoise
	}
	return o.g.Score(gaussian(math.Sqrt(b.Noise)).link(y), argument(b))
}

func (o *output) Likelihood(y float64, b Belief) (float64, error) { return likelihoodOf(o.score(y, b)) }

func (o *output) Denoise(y float64, b Belief) (score, slope float64, err error) {
	s, err := o.score(y, b)
	return denoised(y, b, s, err)
}

func (o *output) Outputs(b Belief) Outputs {
	window := o.g.Window(argument(b), normalReach)
	return Outputs{Lo: -inf, Hi: inf, Features: outputFeatures(nil, window, math.Sqrt(b.Noise))}
}

// outputFeatures appends the features of the law of y.
func outputFeatures(features []quadrature.Feature, window piecewise.Window, sd float64) []quadrature.Feature {
	window.Levels(func(value, spread float64) {
		features = append(features, quadrature.Feature{At: value, Width: max(spread, sd, leastNoiseShare*math.Abs(value))})
	})
	return features
}

func (o *output) correlate(truth, a, b Belief) (products, error) {
	return o.correlateFor(wantAll, truth, a, b)
}

func (o *output) covariance(noise float64, a, b Estimate, errorCovariance, tol float64) (quadrature.Result, error) {
	return overPair(outputWithoutSlope{withoutSlope{o}}, noise, a, b, factor(a, b, errorCovariance), tol)
}

func (o *output) correlateFor(wanted want, truth, a, b Belief) (products, error) {
	// A jump shows only through a Gaussian of some width.
	sd := func(b Belief) float64 { return max(math.Sqrt(b.Variance), o.leastSD) }
	beliefs := newComparison(wanted, piecewise.Gaussian{Origin: truth.Mean, SD: sd(truth)}, a.Mean, sd(a), b.Mean, sd(b))
	return o.compare(beliefs, [3]gaussian{gaussian(math.Sqrt(truth.Noise)), gaussian(math.Sqrt(a.Noise)), gaussian(math.Sqrt(b.Noise))})
}

// compare is correlate, given the noise that each of the three beliefs assumes.
func (o *output) compare(beliefs comparison, noises [3]gaussian) (products, error) {
	noise := noises[0]
	if min(noise, noises[1], noises[2]) == 0 {
		return products{}, ErrNoNoise
	}
	if p, ok, err := sumOnLattice(o.g, [3]kernel{noise, noises[1], noises[2]}, beliefs); ok || err != nil {
		return p, err
	}
	window := o.g.Window(beliefs.truth, normalReach)
	least, most := window.Extremes()
	first, last := noise.outputs(least, most, normalReach)
	features := outputFeatures(nil, window, float64(noise))
	size := max(math.Abs(least), math.Abs(most))
	tol := beliefs.tolerance(noise.distance(least, most), min(size/float64(noise), 1/leastNoiseShare), features)
	result, err := quadrature.Adaptive(func(y float64, out []float64) error {
		p, err := beliefs.terms(o.g, [3]piecewise.Link{noise.link(y), noises[1].link(y), noises[2].link(y)})
		p.store(out)
		return err
	}, int(beliefs.wanted), first, last, features, tol)
	var p products
	p.addIntegrals(1, result)
	return p, err
}

func (o *output) fisherAt(noise float64) fisherFunc {
	sd := gaussian(math.Sqrt(noise))
	return func(z piecewise.Gaussian) (float64, error) {
		p, err := o.compare(comparison{truth: z, a: z, b: z, wanted: wantProduct}, [3]gaussian{sd, sd, sd})
		return p.ab, err
	}
}

// checkNoise reports whether the noise is resolved beside the common outputs, for z of the given variance.
func (o *output) checkNoise(variance, noise float64) error {
	const common, margin = 4, 10 // standard deviations, and a factor
	least, most := o.g.Window(piecewise.Gaussian{SD: math.Sqrt(variance)}, common).Extremes()
	if size := max(math.Abs(least), math.Abs(most)); !(math.Sqrt(noise) > margin*leastNoiseShare*size) {
		return fmt.Errorf("%w: the output reaches %.3g, and the noise variance is %.3g", ErrNoNoise, size, noise)
	}
	return nil
}

func (o *output) information(known, unknown, noise float64) (float64, error) {
	if err := o.checkNoise(known+unknown, noise); err != nil {
		return 0, err
	}
	return o.directInformation(o.fisherAt(noise), known, unknown)
}

// tabulate keeps a table for each of the latest noise variances.
func (o *output) tabulate() Informer {
	const mostTables = 64
	var mu sync.Mutex
	tables := map[float64]func(known, variance float64) (float64, error){}
	return func(known, unknown, noise float64) (float64, error) {
		if err := o.checkNoise(known+unknown, noise); err != nil {
			return 0, err
		}
		mu.Lock()
		table := tables[noise]
		if table == nil {
			if len(tables) == mostTables {
				clear(tables)
			}
			table = o.table(o.fisherAt(noise))
			tables[noise] = table
		}
		mu.Unlock()
		return table(known, unknown)
	}
}

// A gaussian is the [kernel] of normal noise with that standard deviation.
type gaussian float64

func (g gaussian) link(y float64) piecewise.Link {
	return piecewise.NormalLink(y, max(float64(g), leastNoiseShare*math.Abs(y)))
}

// spacing is such that twice the step integrates a normal density to 1e-13.
func (g gaussian) spacing() (step float64, exact bool) { return 0.4 * float64(g), false }

func (g gaussian) outputs(least, most, reach float64) (first, last float64) {
	spread := func(y float64) float64 { return reach * max(float64(g), leastNoiseShare*math.Abs(y)) }
	return least - spread(least), most + spread(most)
}

func (g gaussian) distance(a, b float64) float64 { return math.Abs(a-b) / float64(g) }

// fill steps from each density to the next by their ratio, which itself changes by a constant factor.
func (g gaussian) fill(row []float64, first, step, value float64) {
	u, h := (first-value)/float64(g), step/float64(g)
	density, ratio, decay := normal.Density(u)/float64(g), fast.Exp(-h*(u+h/2)), fast.Exp(-h*h)
	for k := range row {
		row[k] = density
		density *= ratio
		ratio *= decay
	}
}
