package channel

import (
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
)

// Logistic returns the channel in which y = +1 with probability
// 1/(1 + exp(−gain·(z + w))), and y = −1 otherwise.
func Logistic(gain float64) (Channel, error) {
	if !positive(gain) {
		return nil, fmt.Errorf("gain is %g; give a number from %g to %g", gain, minScale, maxScale)
	}
	return logistic{gain: gain}, nil
}

type logistic struct {
	gain float64
}

func (l logistic) Sample(z, noise float64, rng *rand.Rand) float64 {
	return math.Copysign(1, sigmoid(l.gain*noisy(z, noise, rng))-rng.Float64())
}

func (l logistic) smoothed(y float64, b Belief) logProbability {
	return smoothSigmoid(y*l.gain*b.Mean, l.gain*math.Sqrt(b.spread()))
}

func (l logistic) Likelihood(y float64, b Belief) (float64, error) {
	if math.Abs(y) != 1 {
		return 0, nil
	}
	return fast.Exp(l.smoothed(y, b).value), nil
}

func (l logistic) Denoise(y float64, b Belief) (score, slope float64, err error) {
	if math.Abs(y) != 1 {
		return 0, 0, fmt.Errorf("%g is neither +1 nor −1", y)
	}
	p := l.smoothed(y, b)
	return -y * l.gain * p.first, -l.gain * l.gain * p.second, nil
}

func (logistic) Outputs(Belief) Outputs { return Outputs{Atoms: []float64{-1, 1}} }

func (l logistic) Edges() []quadrature.Feature { return []quadrature.Feature{{Width: 1 / l.gain}} }

func (logistic) symmetric() bool { return true }

func (logistic) sees() {}

func (logistic) blurs() {}

func (logistic) tabulable() {}

// correlate finds each belief's rarer outcome, which gives the other.
func (l logistic) correlate(truth, a, b Belief) (products, error) {
	outcomes := func(b Belief, offset float64) [2]logProbability { // of −1 and +1
		b.Mean += offset
		if b.Mean > 0 {
			rare := l.smoothed(-1, b)
			return [2]logProbability{rare, rare.complement()}
		}
		rare := l.smoothed(1, b)
		return [2]logProbability{rare.complement(), rare}
	}
	actual := outcomes(truth, 0)
	same := Belief{Variance: truth.Variance, Noise: truth.Noise}
	ofA, ofB := actual, actual
	if a != same {
		ofA = outcomes(a, truth.Mean)
	}
	if b != same {
		ofB = outcomes(b, truth.Mean)
	}
	var p products
	for y := range 2 {
		p.add(l.gain*l.gain*fast.Exp(actual[y].value), ofA[y].first, -ofA[y].second, ofB[y].first)
	}
	return p, nil
}
