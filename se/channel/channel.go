// Package channel describes how a measurement y depends on z = (A·x)ᵢ. Noise
// is added before the nonlinearity, y = g(z + w), in every channel but [Output].
//
// The built-in channels are [Linear], [Clip], [ReLU], [Sign], [Quantize],
// [Abs], [Logistic] and [Outlier]. [Labels], [Counts], [Additive] and [Output]
// make one from a single function, and [FromLikelihood] from a likelihood and a
// sampler; implementing [Channel] in closed form is faster. The
// expectations that state evolution needs are [Information], [Expect] and
// [Covariance], which work for any channel.
package channel

import (
	"math"
	"math/rand/v2"
	"reflect"

	"example.com/dgamp/quadrature"
)

// A Belief is what is known of a channel's input before y is seen:
// z ~ N(Mean, Variance) and w ~ N(0, Noise). The paper calls these θ, v and σ².
type Belief struct {
	Mean, Variance, Noise float64
}

// spread is the variance of z + w.
func (b Belief) spread() float64 { return b.Variance + b.Noise }

// A Channel is the law of y given z. It must be safe for concurrent use.
type Channel interface {
	// Sample draws y, for noise of the given variance.
	Sample(z, noise float64, rng *rand.Rand) float64
	// Likelihood is the probability of y if it is one of the Outputs' atoms,
	// and its density otherwise.
	Likelihood(y float64, b Belief) (float64, error)
	// Denoise returns the Bayes-optimal outer denoiser f_out = −∂ log p(y)/∂θ
	// and its derivative in θ. A y that the channel cannot give is an error.
	Denoise(y float64, b Belief) (score, slope float64, err error)
	// Outputs says where y lies.
	Outputs(b Belief) Outputs
	// Edges lists the values of z + w (of z, for [Output]) near which the channel
	// changes its behaviour. It is empty if shifting z only shifts y.
	Edges() []quadrature.Feature
}

// Blur returns the variance of the value at which the channel has its Edges, under a
// belief. It is that of z + w, or that of z alone if the noise comes afterwards.
func Blur(ch Channel, b Belief) float64 {
	if _, afterwards := ch.(noisyAfterwards); afterwards {
		return b.Variance
	}
	return b.spread()
}

// A noisyAfterwards channel adds its noise after its nonlinearity.
type noisyAfterwards interface {
	addsNoiseAfterwards()
}

// Outputs is the support of y: some atoms, and an interval with a density.
type Outputs struct {
	Atoms []float64
	// Lo and Hi bound the interval. They are equal if there is none.
	Lo, Hi float64
	// Features lists the peaks of the density.
	Features []quadrature.Feature
}

// A plain channel is a few numbers, which == compares without the cost of reflection.
type plain interface {
	isPlain()
}

var _ = []plain{linear{}, clip{}}

// Equal reports whether a and b are known to be the same channel.
func Equal(a, b Channel) bool {
	_, isPlain := a.(plain)
	return (isPlain || reflect.ValueOf(a).Comparable()) && a == b
}

var inf = math.Inf(1)

// noisy returns z + w.
func noisy(z, noise float64, rng *rand.Rand) float64 {
	return z + math.Sqrt(noise)*rng.NormFloat64()
}

// positive reports whether x is a usable scale parameter.
func positive(x float64) bool { return x >= minScale && x <= maxScale }

// The range of a scale parameter. Within it, squares and their ratios stay far inside float64.
const minScale, maxScale = 1e-12, 1e12
