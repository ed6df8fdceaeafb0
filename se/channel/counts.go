package channel

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/function"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
	"example.com/dgamp/se/internal/piecewise"
)

// Counts returns the channel in which y is Poisson with the mean rate(z + w). A
// rate that is negative or NaN is refused, with a value of s = z + w.
//
// Its [Outputs] list the counts that a belief makes likely. If those are more than
// 65,536, the ones above that number are given as an interval, on which Likelihood
// is a density that passes through their probabilities.
func Counts(rate function.Real) (Channel, error) {
	logRate, err := piecewise.FitLog(rate, piecewise.Names{Function: "the rate", Variable: "s"})
	if err != nil {
		return nil, err
	}
	c := &counts{logRate: logRate}
	c.outline = newOutline(logRate.Features(logMatters), logRate.Jumps())
	c.even = logRate.Mirrors(logRate, 1)
	return c, nil
}

type counts struct {
	fitted
	logRate *piecewise.Curve
}

// mostListed is the most counts that Outputs lists one by one.
const mostListed = 1 << 16

func (c *counts) Sample(z, noise float64, rng *rand.Rand) float64 {
	const nearlyNormal = 1e10 // a rate at which the exact method loses more than a normal variable does
	rate := math.Exp(c.logRate.At(noisy(z, noise, rng)))
	switch {
	case rate == 0:
		return 0
	case rate > nearlyNormal:
		return math.Round(rate + math.Sqrt(rate)*rng.NormFloat64())
	}
	return distuv.Poisson{Lambda: rate, Src: rng}.Rand()
}

func isCount(y float64) bool { return y >= 0 && y < inf && (y == math.Trunc(y) || y > mostListed) }

func (c *counts) Likelihood(y float64, b Belief) (float64, error) {
	if !isCount(y) {
		return 0, nil
	}
	return likelihoodOf(c.logRate.Score(piecewise.PoissonLink(y), input(b, 0)))
}

func (c *counts) Denoise(y float64, b Belief) (score, slope float64, err error) {
	if !isCount(y) {
		return 0, 0, fmt.Errorf("%g is not a count: 0, 1, 2 and so on", y)
	}
	s, err := c.logRate.Score(piecewise.PoissonLink(y), input(b, 0))
	return denoised(y, b, s, err)
}

func (c *counts) Outputs(b Belief) Outputs {
	window := c.logRate.Window(input(b, 0), normalReach)
	least, most := window.Extremes()
	first, last := poisson{}.outputs(least, most, normalReach)
	var outputs Outputs
	if last-first > mostListed || last > piecewise.MaxCount {
		outputs.Lo, outputs.Hi = max(first, mostListed+1)-0.5, last
		for _, f := range countFeatures(nil, window) {
			outputs.Features = append(outputs.Features, quadrature.Feature{At: math.Exp(f.At), Width: math.Exp(f.At) * min(f.Width, 0.5)})
		}
		for y := 2 * outputs.Lo; y < last; y *= 2 {
			outputs.Features = append(outputs.Features, quadrature.Feature{At: y})
		}
		last = mostListed
	}
	for y := first; y <= last; y++ {
		outputs.Atoms = append(outputs.Atoms, y)
	}
	return outputs
}

// countFeatures appends the features of the law of log y.
func countFeatures(features []quadrature.Feature, window piecewise.Window) []quadrature.Feature {
	window.Levels(func(logRate, spread float64) {
		logRate = min(max(logRate, math.Log(blendCentre)), hugeLogCount)
		scatter := 1 / math.Sqrt(min(math.Exp(logRate), piecewise.MaxCount))
		features = append(features, quadrature.Feature{At: logRate, Width: max(min(spread, hugeLogCount), scatter)})
	})
	return features
}

// A long sum over counts is split by a smooth step. Below it the terms are added,
// and above it they are integrated, which by Poisson's summation formula has an
// error of exp(−2π²·blendWidth²) = 1e-19.
const (
	blendWidth  = 1.5
	blendReach  = 8.5 * blendWidth
	blendCentre = 24
	// hugeLogCount is the log of the largest count that is integrated over.
	hugeLogCount = 200
)

func (c *counts) correlate(truth, a, b Belief) (products, error) {
	return c.correlateFor(wantAll, truth, a, b)
}

func (c *counts) covariance(noise float64, a, b Estimate, errorCovariance, tol float64) (quadrature.Result, error) {
	return overPair(withoutSlope{c}, noise, a, b, factor(a, b, errorCovariance), tol)
}

func (c *counts) correlateFor(wanted want, truth, a, b Belief) (products, error) {
	return c.compare(newComparison(wanted, input(truth, 0), a.Mean, math.Sqrt(a.spread()), b.Mean, math.Sqrt(b.spread())))
}

func (c *counts) compare(beliefs comparison) (products, error) {
	if p, ok, err := sumOnLattice(c.logRate, [3]kernel{poisson{}, poisson{}, poisson{}}, beliefs); ok || err != nil {
		return p, err
	}
	window := c.logRate.Window(beliefs.truth, normalReach)
	least, most := window.Extremes()
	if most > hugeLogCount {
		return products{}, fmt.Errorf("the rate reaches e^%.0f near s = %.4g, which is too large for a count", most, beliefs.truth.Origin+beliefs.truth.Offset)
	}
	at := func(y float64) (products, error) {
		link := piecewise.PoissonLink(y)
		return beliefs.terms(c.logRate, [3]piecewise.Link{link, link, link})
	}
	first, last := poisson{}.outputs(least, most, normalReach)
	var p products
	for y := first; y <= blendCentre+blendReach; y++ {
		terms, err := at(y)
		if err != nil {
			return p, err
		}
		p.addScaled(normal.Tail((y-blendCentre)/blendWidth), terms)
	}
	features := countFeatures([]quadrature.Feature{{At: math.Log(blendCentre), Width: blendWidth / blendCentre}}, window)
	tol := beliefs.tolerance(poisson{}.distance(least, most), math.Sqrt(min(last, piecewise.MaxCount))*math.Abs(most), features)
	result, err := quadrature.Adaptive(func(logCount float64, out []float64) error {
		y := math.Exp(logCount)
		terms, err := at(y)
		var weighted products
		weighted.addScaled(y*normal.Tail((blendCentre-y)/blendWidth), terms)
		weighted.store(out)
		return err
	}, int(beliefs.wanted), math.Log(max(first, blendCentre-blendReach)), math.Log(max(last, blendCentre+blendReach)), features, tol)
	p.addIntegrals(1, result)
	return p, err
}

// roundedLog is the reach, in log y, of the spread that the largest counts are given.
const roundedLog = 1e-7

func (c *counts) fisher(s piecewise.Gaussian) (float64, error) {
	p, err := c.compare(comparison{truth: s, a: s, b: s, wanted: wantProduct})
	return p.ab, err
}

func (c *counts) information(known, unknown, noise float64) (float64, error) {
	return c.directInformation(c.fisher, known, unknown+noise)
}

func (c *counts) tabulate() Informer {
	table := c.table(c.fisher)
	return func(known, unknown, noise float64) (float64, error) { return table(known, unknown+noise) }
}

// poisson is the [kernel] of a count, given its log rate.
type poisson struct{}

func (poisson) link(y float64) piecewise.Link { return piecewise.PoissonLink(y) }

func (poisson) spacing() (step float64, exact bool) { return 1, true }

// outputs inverts Bernstein's inequality above the rate, and the normal bound below it.
func (poisson) outputs(least, most, reach float64) (first, last float64) {
	low, high := math.Exp(min(least, hugeLogCount)), math.Exp(min(most, hugeLogCount))
	third := reach * reach / 6
	above := third + math.Sqrt(third*third+reach*reach*high)
	if high < 1 { // the probability of y is then below about (rate/e)^(y − 2)
		above = min(above, 2+reach*reach/2/(1-most))
	}
	below := max(reach*math.Sqrt(low), roundedLog*low)
	return max(math.Floor(low-below), 0), math.Ceil(high + max(above, roundedLog*high))
}

// distance adds to the change in 2·√rate that of the log rate, which the probabilities of small counts follow.
func (poisson) distance(a, b float64) float64 {
	const faint = -45 // a log rate that gives no count
	a, b = max(a, faint), max(b, faint)
	return 2*math.Abs(math.Exp(a/2)-math.Exp(b/2)) + math.Abs(a-b)/4
}

func (poisson) fill(row []float64, first, _, logRate float64) {
	rate := fast.Exp(logRate)
	peak := int(min(max(math.Floor(rate)-first, 0), float64(len(row)-1)))
	link := piecewise.PoissonLink(first + float64(peak))
	row[peak] = fast.Exp(link.At(logRate))
	for k := peak + 1; k < len(row); k++ {
		row[k] = row[k-1] * (rate / (first + float64(k)))
	}
	for k := peak - 1; k >= 0; k-- {
		row[k] = row[k+1] * ((first + float64(k+1)) / rate)
	}
}
