package channel

import (
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/dgamp/se/function"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/piecewise"
)

// Labels returns the channel in which y = +1 with probability p(z + w), and y = −1
// otherwise. A p that is NaN or outside [0, 1] is refused, with a value of s = z + w.
func Labels(p function.Real) (Channel, error) {
	plus, minus, err := piecewise.FitProbability(p, piecewise.Names{Function: "the probability", Variable: "s"})
	if err != nil {
		return nil, err
	}
	l := &labels{plus: plus, minus: minus}
	l.outline = newOutline(mergeFeatures(plus.Features(logMatters), minus.Features(logMatters)), plus.Jumps() || minus.Jumps())
	l.even = plus.Mirrors(minus, 1) || plus.Mirrors(plus, 1) && minus.Mirrors(minus, 1)
	return l, nil
}

type labels struct {
	fitted
	plus, minus *piecewise.Curve // the log probabilities of +1 and −1
}

// input returns the law of z + w, for a belief that is moved by offset.
func input(b Belief, offset float64) piecewise.Gaussian {
	return piecewise.Gaussian{Origin: b.Mean, Offset: offset, SD: math.Sqrt(b.spread())}
}

func (l *labels) score(y float64, s piecewise.Gaussian) (piecewise.Score, error) {
	if y > 0 {
		return l.plus.Score(piecewise.Link{}, s)
	}
	return l.minus.Score(piecewise.Link{}, s)
}

func (l *labels) Sample(z, noise float64, rng *rand.Rand) float64 {
	if s := noisy(z, noise, rng); rng.Float64() < math.Exp(l.plus.At(s)) {
		return 1
	}
	return -1
}

func (l *labels) Likelihood(y float64, b Belief) (float64, error) {
	if math.Abs(y) != 1 {
		return 0, nil
	}
	return likelihoodOf(l.score(y, input(b, 0)))
}

func (l *labels) Denoise(y float64, b Belief) (score, slope float64, err error) {
	if math.Abs(y) != 1 {
		return 0, 0, fmt.Errorf("%g is neither +1 nor −1", y)
	}
	s, err := l.score(y, input(b, 0))
	return denoised(y, b, s, err)
}

func (*labels) Outputs(Belief) Outputs { return Outputs{Atoms: []float64{-1, 1}} }

// outcomes returns the scores of −1 and +1. It integrates the rarer, which gives the other.
func (l *labels) outcomes(s piecewise.Gaussian) (both [2]piecewise.Score, err error) {
	const likely = 0.9 // a probability whose complement has lost a digit
	rare := 1
	if l.plus.At(s.Origin+s.Offset) > -math.Ln2 {
		rare = 0
	}
	var p float64
	for range 2 {
		both[rare], err = l.score(float64(2*rare-1), s)
		if p, err = likelihoodOf(both[rare], err); err != nil || p < likely {
			break
		}
		rare = 1 - rare
	}
	odds, of := p/(1-p), both[rare]
	score := -odds * of.Score
	both[1-rare] = piecewise.Score{LogMass: fast.Log(1 - p), Score: score, Slope: score*score + odds*(of.Score*of.Score-of.Slope)}
	return both, err
}

func (l *labels) correlate(truth, a, b Belief) (products, error) {
	var p products
	actual, err := l.outcomes(input(truth, 0))
	claimed := [2][2]piecewise.Score{actual, actual}
	for i, belief := range [...]Belief{a, b} {
		if offset := belief.Mean; err == nil && (offset != 0 || belief.spread() != truth.spread()) {
			belief.Mean = truth.Mean
			claimed[i], err = l.outcomes(input(belief, offset))
		}
	}
	for y := range 2 {
		p.add(fast.Exp(actual[y].LogMass), claimed[0][y].Score, claimed[0][y].Slope, claimed[1][y].Score)
	}
	return p, err
}

func (l *labels) fisher(s piecewise.Gaussian) (information float64, err error) {
	both, err := l.outcomes(s)
	for _, outcome := range both {
		information += fast.Exp(outcome.LogMass) * outcome.Score * outcome.Score
	}
	return information, err
}

func (l *labels) information(known, unknown, noise float64) (float64, error) {
	return l.directInformation(l.fisher, known, unknown+noise)
}

func (l *labels) tabulate() Informer {
	table := l.table(l.fisher)
	return func(known, unknown, noise float64) (float64, error) { return table(known, unknown+noise) }
}
