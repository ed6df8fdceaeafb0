package channel

import (
	"math"
	"slices"

	"example.com/dgamp/quadrature"
)

// products are expectations over y of the denoisers f_a and f_b of two beliefs.
type products struct {
	ab, aa float64 // E[f_a·f_b] and E[f_a²]
	slope  float64 // E[∂f_a/∂θ]
}

func productsOf(scoreA, slopeA, scoreB float64) products {
	return products{ab: scoreA * scoreB, aa: scoreA * scoreA, slope: slopeA}
}

func (p *products) add(weight, scoreA, slopeA, scoreB float64) {
	p.ab += weight * scoreA * scoreB
	p.aa += weight * scoreA * scoreA
	p.slope += weight * slopeA
}

func (p *products) addScaled(weight float64, other products) {
	p.ab += weight * other.ab
	p.aa += weight * other.aa
	p.slope += weight * other.slope
}

// store writes p as three integrands, or as many of them as are wanted.
func (p products) store(out []float64) { copy(out, []float64{p.ab, p.aa, p.slope}) }

// addIntegrals adds the integrals of what store wrote.
func (p *products) addIntegrals(weight float64, result quadrature.Result) {
	p.ab += weight * result.Value[0]
	p.aa += weight * result.Value[1]
	p.slope += weight * result.Value[2]
}

// A correlator has a faster way to its products than [byQuadrature].
type correlator interface {
	correlate(truth, a, b Belief) (products, error)
}

var _ = []correlator{linear{}, clip{}, quantizer{}, abs{}, logistic{}, outlier{}}

// correlate takes the expectation over y when the input follows truth. The
// means of a and b are offsets from truth's, which keeps their digits when the
// variances are far below the rounding error of the mean.
func correlate(ch Channel, truth, a, b Belief) (products, error) {
	fast, ok := ch.(correlator)
	if ok {
		return fast.correlate(truth, a, b)
	}
	return byQuadrature(ch, truth, a, b)
}

// outputTolerance is for integrals over y, which are the innermost.
var outputTolerance = quadrature.Tolerance{Rel: innermostTolerance}

const (
	// productRounding is the absolute error of a product of two scores, in units of 1/variance.
	productRounding = 1e-18
	// rarestOutput is the least probability of an output that is denoised. A narrower
	// range than narrowestRange counts as that wide.
	rarestOutput   = 1e-45
	narrowestRange = 1e-20
)

// byQuadrature is correlate from the [Channel] methods alone.
func byQuadrature(ch Channel, truth, a, b Belief) (products, error) {
	a.Mean += truth.Mean
	b.Mean += truth.Mean
	var p products
	outputs := ch.Outputs(truth)
	for _, y := range outputs.Atoms {
		if err := p.addOutput(ch, y, 1, truth, a, b); err != nil {
			return p, err
		}
	}
	if outputs.Lo == outputs.Hi {
		return p, nil
	}
	features := slices.Concat(outputs.Features, ch.Outputs(a).Features, ch.Outputs(b).Features)
	tol := outputTolerance
	tol.Abs = productRounding / max(a.spread(), b.spread(), 1)
	result, err := quadrature.Adaptive(func(y float64, out []float64) error {
		var at products
		err := at.addOutput(ch, y, math.Sqrt(truth.spread()), truth, a, b)
		at.store(out)
		return err
	}, 3, outputs.Lo, outputs.Hi, features, tol)
	p.addIntegrals(1, result)
	return p, err
}

// addOutput adds the terms of one y, unless it is too unlikely to matter over a
// range of the given width.
func (p *products) addOutput(ch Channel, y, width float64, truth, a, b Belief) error {
	weight, err := ch.Likelihood(y, truth)
	if err != nil || weight*max(width, narrowestRange) < rarestOutput {
		return err
	}
	scoreA, slopeA, err := ch.Denoise(y, a)
	scoreB := scoreA
	if err == nil && b != a {
		scoreB, _, err = ch.Denoise(y, b)
	}
	p.add(weight, scoreA, slopeA, scoreB)
	return err
}
