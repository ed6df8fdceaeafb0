package channel

import (
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/lattice"
	"example.com/dgamp/se/internal/normal"
)

// MaxBits is the finest resolution of [Quantize].
const MaxBits = 12

// Quantize returns a uniform quantizer with 2^bits cells. Its edges are the
// multiples of step about 0, and the outer two cells are unbounded. It outputs
// the odd multiples of step/2, but takes any y as standing for its cell.
func Quantize(bits int, step float64) (Channel, error) {
	if bits < 1 || bits > MaxBits {
		return nil, fmt.Errorf("bits is %d; give 1 to %d", bits, MaxBits)
	}
	if !positive(step) {
		return nil, fmt.Errorf("step is %g; give a number from %g to %g", step, minScale, maxScale)
	}
	return quantizer{half: 1 << (bits - 1), step: step}, nil
}

// Sign returns the one-bit channel y = ±1.
func Sign() Channel { return quantizer{half: 1, step: 2} }

// A quantizer has the cells −half … half−1, where cell k starts at k·step.
type quantizer struct {
	half int
	step float64
}

func (q quantizer) index(s float64) int {
	return int(min(max(math.Floor(s/q.step), float64(-q.half)), float64(q.half-1)))
}

func (q quantizer) cell(k int) cell {
	c := cell{lo: float64(k) * q.step, hi: float64(k+1) * q.step}
	if k == -q.half {
		c.lo = -inf
	}
	if k == q.half-1 {
		c.hi = inf
	}
	return c
}

func (q quantizer) level(k int) float64 { return (float64(k) + 0.5) * q.step }

func (q quantizer) Sample(z, noise float64, rng *rand.Rand) float64 {
	return q.level(q.index(noisy(z, noise, rng)))
}

func (q quantizer) Likelihood(y float64, b Belief) (float64, error) {
	return q.cell(q.index(y)).probability(b), nil
}

func (q quantizer) Denoise(y float64, b Belief) (score, slope float64, err error) {
	const offEdge = 0.499 // in steps from a level: any farther, and rounding may have chosen the cell
	k := q.index(y)
	if !(math.Abs(y-q.level(k)) < offEdge*q.step) {
		if q.half == 1 {
			return 0, 0, fmt.Errorf("%g is not an output of a one-bit channel, which are ±%g", y, q.step/2)
		}
		return 0, 0, fmt.Errorf("%g is on an edge or out of range; the channel's outputs are the odd multiples of %g up to ±%g", y, q.step/2, q.level(q.half-1))
	}
	score, slope = q.cell(k).denoise(b)
	return score, slope, nil
}

func (q quantizer) Outputs(Belief) Outputs {
	var outputs Outputs
	for k := -q.half; k < q.half; k++ {
		outputs.Atoms = append(outputs.Atoms, q.level(k))
	}
	return outputs
}

func (q quantizer) Edges() []quadrature.Feature {
	edges := make([]quadrature.Feature, 2*q.half-1)
	for i := range edges {
		edges[i].At = float64(i+1-q.half) * q.step
	}
	return edges
}

func (quantizer) symmetric() bool { return true }

// allowForRounding allows for that of θ at the outermost edge, since all the
// information is at the edges.
func (q quantizer) allowForRounding(tol quadrature.Tolerance, actual, _ float64) quadrature.Tolerance {
	const rounding = 1e-16
	tol.Rel += rounding * float64(q.half-1) * q.step / math.Sqrt(actual)
	return tol
}

func (q quantizer) correlate(truth, a, b Belief) (products, error) {
	var p products
	reach := cellReach * math.Sqrt(truth.spread())
	margin := q.step / 4 // so that rounding at an edge loses no cell
	first := q.index(truth.Mean - reach - margin)
	last := q.index(truth.Mean + reach + margin)
	for k := first; k <= last; k++ {
		p.addCell(q.cell(k), truth, a, b)
	}
	return p, nil
}

func (quantizer) sees() {}

func (quantizer) tabulable() {}

// information integrates the inner cells together. They have one shape, so each
// adds the same function of the distance from θ to its lower edge.
func (q quantizer) information(known, unknown, noise float64) (float64, error) {
	uncertain := unknown + noise
	tails, err := tailShare(float64(q.half-1)*q.step, known, uncertain)
	if err != nil || q.half == 1 {
		return 2 * tails / uncertain, err
	}
	sd, spread := math.Sqrt(uncertain), math.Sqrt(known)
	if spread < min(sd, q.step)/2 { // the density of that distance is a comb of needles
		return meanInformation(q, known, unknown, noise)
	}
	const edgeWidth = 0.75 // of the integrand's peak, in standard deviations
	width := q.step / sd
	// A cell is symmetric, and so is the row of cells: take half and double it.
	inner, err := quadrature.Adaptive(func(a float64, out []float64) error {
		within := normal.Truncate(-a, 1, 0, width)
		out[0] = within.Mass * within.Shift * within.Shift * q.edgeDensity(sd*a, spread) * sd
		return nil
	}, 1, -min(width/2, normalReach), normalReach, []quadrature.Feature{{Width: edgeWidth}}, informationTolerance)
	return 2 * (tails + inner.Value[0]) / uncertain, err
}

// edgeDensity sums the N(0, sd²) density at edge − offset over the lower edges
// of the inner cells. Successive terms differ by a geometric factor, which is
// renewed often enough to keep rounding near 1e-15.
func (q quantizer) edgeDensity(offset, sd float64) float64 {
	const (
		// With steps below fineStep standard deviations, and enough of them, the
		// sum is an integral but for corrections at its ends.
		fineStep = 0.25
		fewCells = 4
		// A factor serves for longRun terms, unless steps are above coarseStep.
		longRun    = 8
		coarseStep = 2
	)
	h := q.step / sd
	if h < fineStep && q.half > fewCells {
		lo := (0.5-float64(q.half))*h - offset/sd
		hi := (float64(q.half)-1.5)*h - offset/sd
		return (normal.Truncate(0, 1, lo, hi).Mass + endCorrection(hi, h) - endCorrection(lo, h)) / q.step
	}
	first := max(q.index(offset-cellReach*sd), 1-q.half)
	last := min(q.index(offset+cellReach*sd)+1, q.half-2)
	run := longRun
	if h > coarseStep {
		run = 1
	}
	decay := fast.Exp(-h * h)
	sum := 0.0
	for k := first; k <= last; k += run {
		x := (float64(k)*q.step - offset) / sd
		term := normal.Density(x)
		ratio := fast.Exp(-h * (x + h/2))
		for range min(run, last+1-k) {
			sum += term
			term *= ratio
			ratio *= decay
		}
	}
	return sum / sd
}

// midpointTerms are the coefficients of the midpoint rule's Euler–Maclaurin series.
var midpointTerms = [...]float64{
	1.0 / 24, -7.0 / 5760, 31.0 / 967680, -127.0 / 154828800, 73.0 / 3503554560, -1414477.0 / 2678117105664000,
}

// endCorrection is the Euler–Maclaurin term of the midpoint rule with step h for
// the normal density at x. For h below 1/4, six terms leave an error under 1e-15.
func endCorrection(x, h float64) float64 {
	sum := 0.0
	power := h * h
	even, odd := 1.0, x // the Hermite polynomials of degrees 2j and 2j + 1
	for j, coefficient := range midpointTerms {
		sum += coefficient * power * odd
		power = power * h * h
		even = x*odd - float64(2*j+1)*even
		odd = x*even - float64(2*j+2)*odd
	}
	return sum * normal.Density(x)
}

// meshCovariance sums over the cells above 0, which the others mirror.
func (q quantizer) meshCovariance(noise float64, a, b Estimate, errorCovariance, tol float64) (float64, bool) {
	pair := newOutcomePair(noise, a, b, factor(a, b, errorCovariance))
	if !pair.regular() {
		return 0, false
	}
	return lattice.Settle(tol, func(mesh *lattice.Mesh) float64 {
		sum := 0.0
		for k := range q.half {
			sum += pair.sum(mesh, q.cell(k), tol)
		}
		return 2 * sum
	})
}

// meshMoments serves one bit, whose two cells mirror each other.
func (q quantizer) meshMoments(s setting) (Moments, bool) {
	if q.half > 1 {
		return Moments{}, false
	}
	return s.settle(Moments{}, 0, 2)
}
