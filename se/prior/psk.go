package prior

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
)

// MaxPSK is the largest order of [PSK].
const MaxPSK = 64

// PSK returns the prior on the points of the unit circle at the angles 2πk/order.
func PSK(order int) (*Prior, error) {
	if order < 2 || order > MaxPSK {
		return nil, fmt.Errorf("order is %d; give 2 to %d", order, MaxPSK)
	}
	shape := plane{phases: order}
	switch order {
	case 2:
		shape.reduced[RealPart] = Rademacher()
	case 4:
		shape.reduced[TurnedParts] = Rademacher()
		return inPlane(shape.reduced[TurnedParts], shape), nil
	}
	return inPlane(tabulate(newCircle(order)), shape), nil
}

// phasePoint returns the k-th point, exactly where it lies on an axis.
func phasePoint(k, order int) complex128 {
	if 4*k%order == 0 {
		return [...]complex128{1, 1i, -1, -1i}[4*k/order%4]
	}
	return cmplx.Rect(1, 2*math.Pi*float64(k)/float64(order))
}

// A circle is the law of PSK. As a real law it is that of the real part, at unit power.
type circle struct {
	points   []complex128
	marginal mixture
}

func newCircle(order int) *circle {
	c := &circle{}
	scale := math.Sqrt2
	if order == 2 {
		scale = 1
	}
	for k := range order {
		c.points = append(c.points, phasePoint(k, order))
		c.marginal = append(c.marginal, Component{Weight: 1 / float64(order), Mean: scale * real(c.points[k])})
	}
	return c
}

func (c *circle) Moments() (mean, variance float64) { return 0, 1 }

func (c *circle) Sample(rng *rand.Rand) float64 { return c.marginal.Sample(rng) }

func (c *circle) Observe(noise float64) Observation { return c.marginal.Observe(noise) }

// unlikely are those of a point that moves no sum, beside the next likeliest.
const unlikely = -40

// weigh describes X given r, whose nearest point must be 1. total is the sum of
// the points' likelihoods over that one's.
func (c *circle) weigh(r complex128, noise float64) (mean complex128, variance, total float64) {
	order := len(c.points)
	logOdds := func(k int) float64 { return 2 * (real(r)*(real(c.points[k])-1) + imag(r)*imag(c.points[k])) / noise }
	least := max(logOdds(1), logOdds(order-1)) + unlikely
	faint := 4*(math.Abs(real(r))+math.Abs(imag(r))) < noise // every likelihood is near 1, and the points nearly cancel
	var shift, excess complex128
	spread := 0.0
	total = 1
	for k := 1; k < order; k++ {
		exponent := logOdds(k)
		if exponent < least {
			continue
		}
		odds, away := fast.Exp(exponent), c.points[k]-1
		total += odds
		shift += complex(odds*real(away), odds*imag(away))
		spread -= 2 * odds * real(away)
		if faint {
			excess += complex(math.Expm1(exponent), 0) * c.points[k]
		}
	}
	scale := complex(1/total, 0)
	shift *= scale
	mean = 1 + shift
	if faint {
		mean = excess * scale
	}
	return mean, spread/total - real(shift)*real(shift) - imag(shift)*imag(shift), total
}

// PhasePosterior returns the mean and the variance of X given X + N(0, noise) = r, for
// a prior of [PSK] that has no [Form]. ok is false for any other prior.
func (p *Prior) PhasePosterior() (posterior func(r complex128, noise float64) (mean complex128, variance float64), ok bool) {
	c, ok := p.Law.(*circle)
	return func(r complex128, noise float64) (complex128, float64) {
		nearest := c.points[nearestPhase(r, len(c.points))]
		mean, variance, _ := c.weigh(r*cmplx.Conj(nearest), noise)
		return mean * nearest, variance
	}, ok
}

func nearestPhase(r complex128, order int) int {
	if cmplx.IsNaN(r) {
		return 0
	}
	return (int(math.Round(cmplx.Phase(r)/(2*math.Pi)*float64(order))) + order) % order
}

func (c *circle) splitter(noise float64) splitter {
	if len(c.points) == 2 {
		return Rademacher().splitter(RealPart.NoiseShare() * noise)
	}
	return wedge{circle: c, noise: noise}
}

// A wedge integrates over the inputs between the angles 0 and π/order. By symmetry they stand for all.
type wedge struct {
	*circle
	noise float64
}

func (w wedge) meanVariance(tol quadrature.Tolerance) (float64, error) {
	return w.expect(func(_ complex128, variance float64) float64 { return variance }, tol)
}

func (w wedge) varianceOfMean(tol quadrature.Tolerance) (float64, error) {
	return w.expect(func(mean complex128, _ float64) float64 { return real(mean)*real(mean) + imag(mean)*imag(mean) }, tol)
}

// wedgeReach is in standard deviations of the noise. Beyond it lies e⁻⁴².
const wedgeReach = 6.5

func (w wedge) expect(of func(mean complex128, variance float64) float64, tol quadrature.Tolerance) (float64, error) {
	half, sd := math.Pi/float64(len(w.points)), math.Sqrt(w.noise)
	sine, cosine := math.Sincos(half)
	// Errors come from where the boundary is nearest to the point. The density there is taken out.
	depth := sine * sine / w.noise
	if depth > -math.Log(Underflow*posteriorRounding) {
		return 0, nil
	}
	scale := 2 * math.Exp(-depth) / (math.Pi * w.noise)
	tol.Rel *= 1 + depth/50 // an exponent's rounding error grows with its size
	tol.Abs /= scale
	inner := quadrature.Tolerance{Rel: tol.Rel, Abs: tol.Abs / (1 + 2*wedgeReach*sd)}
	result, err := quadrature.Adaptive(func(radius float64, out []float64) error {
		boundary := []quadrature.Feature{{Width: 2 * w.noise / (radius * sine)}}
		arc, err := quadrature.Adaptive(func(inside float64, out []float64) error {
			r := cmplx.Rect(radius, half-inside)
			mean, variance, total := w.weigh(r, w.noise)
			distance := (real(r)-1)*(real(r)-1) + imag(r)*imag(r)
			out[0] = radius * total * fast.Exp(depth-distance/w.noise) * of(mean, variance)
			return nil
		}, 1, 0, half, boundary, inner)
		out[0] = arc.Value[0]
		return err
	}, 1, max(cosine-wedgeReach*sd, 0), 1+wedgeReach*sd, []quadrature.Feature{{At: cosine, Width: 2 * sd}}, tol)
	return scale * result.Value[0], err
}
