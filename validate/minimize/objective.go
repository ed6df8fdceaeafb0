package minimize

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/denoise"
)

// An objective is lossWeight·Σ loss(yᵢ, zᵢ) + Σ penalty(xⱼ), where only the first so many entries are penalized.
type objective struct {
	loss       *denoise.Loss
	penalty    *denoise.Penalty
	y          []float64
	lossWeight float64
	penalized  int
}

// lossProx returns the proximal map of the weighted loss of row i.
func (o *objective) lossProx(i int, z, step float64) denoise.Proximal {
	p := o.loss.Prox(z, o.y[i], o.lossWeight*step)
	p.Gradient *= o.lossWeight
	p.Curvature *= o.lossWeight
	return p
}

// penaltyProx returns the proximal map of the penalty of entry j.
func (o *objective) penaltyProx(j int, x, step float64) denoise.Proximal {
	if j >= o.penalized {
		return denoise.Proximal{Value: x, Slope: 1}
	}
	return o.penalty.Prox(x, step)
}

func rms(x []float64) float64 { return floats.Norm(x, 2) / math.Sqrt(float64(len(x))) }

// scales returns the sizes of z and of the losses' subgradients, as they appear before anything is known.
func (o *objective) scales() (z, force float64) {
	z = cmp.Or(floats.Norm(o.y, 1)/float64(len(o.y)), 1)
	for _, y := range o.y {
		force += math.Abs(o.loss.Prox(0, y, min(z, 1)).Gradient)
	}
	return z, cmp.Or(force/float64(len(o.y)), 1)
}

// A candidate is a point with subgradients that the proximal maps have vouched for: g is one
// of the penalty at x, and f is one of the losses at z.
type candidate struct {
	x, g, z, f []float64
	fitted     []float64 // A·x
	back       []float64 // Aᵀ·f
	free       int       // the entries at which the penalty has no corner
}

func newCandidate(d *Data) candidate {
	ofEntries := func() []float64 { return make([]float64, d.cols) }
	ofRows := func() []float64 { return make([]float64, d.rows) }
	return candidate{x: ofEntries(), g: ofEntries(), back: ofEntries(), z: ofRows(), f: ofRows(), fitted: ofRows()}
}

// A referee judges candidates.
type referee struct {
	*objective
	data *Data
	// The residuals are relative to the sizes of z and f, or to these where those fall to 0.
	leastZ, leastForce float64
}

func newReferee(d *Data, o *objective) referee {
	const zShare, forceShare = 1e-2, 1e-5
	z, force := o.scales()
	r := referee{objective: o, data: d, leastZ: zShare * z, leastForce: math.SmallestNonzeroFloat64}
	if !o.penalty.Coercive() { // a perfect fit may leave no force at all
		r.leastForce = forceShare * force
	}
	return r
}

// residual returns that of [Solution].
func (r *referee) residual(c *candidate) float64 {
	imbalance := 0.0
	for j, norm := range r.data.columns {
		net := (c.back[j] + c.g[j]) / norm
		imbalance += net * net
	}
	stationarity := math.Sqrt(imbalance/float64(len(c.x))) / max(rms(c.f), r.leastForce)
	mismatch := floats.Distance(c.fitted, c.z, 2) / math.Sqrt(float64(len(c.z)))
	return max(stationarity, mismatch/max(rms(c.fitted), r.leastZ))
}

// separation returns an error if a candidate separates the labels, and the penalty allows any multiple of it.
func (r *referee) separation(c *candidate) error {
	if !r.loss.RewardsSeparation() {
		return nil
	}
	for i, z := range c.fitted {
		if !(r.y[i]*z > 0) {
			return nil
		}
	}
	cone, isOpen := r.penalty.Recession()
	if !isOpen && !r.penalty.IsZero() {
		return nil
	}
	for _, x := range c.x[:r.penalized] {
		if isOpen && cone.Prox(x, 1).Value != x {
			return nil
		}
	}
	if r.loss.AttainsInfimum() {
		return fmt.Errorf("%w: %w, so many estimates have a loss of 0", ErrNotUnique, errSeparable)
	}
	return fmt.Errorf("%w: %w, so the loss falls for ever as the estimate grows", ErrNoMinimizer, errSeparable)
}

// judge returns the candidate as a solution. done is set if it is the last one needed, with the reason if it is no minimizer.
func (r *referee) judge(c *candidate, iterations int, tolerance float64) (s Solution, done bool, err error) {
	s = Solution{Estimate: c.x, Subgradient: c.g, Residual: r.residual(c), Iterations: iterations, fitted: c.fitted, free: c.free}
	if math.IsNaN(s.Residual) {
		return s, true, ErrUnsettled
	}
	err = r.separation(c)
	return s, err != nil || s.Residual <= tolerance, err
}
