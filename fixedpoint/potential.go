package fixedpoint

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
)

const (
	// The relative tolerances of a potential that is reported, and of one whose sign alone matters.
	potentialTolerance = 1e-12
	signTolerance      = 1e-3
	// signMargin is how many times its error estimate a value must be for its sign to be sure.
	signMargin = 4
	// potentialRounding is the absolute error of a potential, and negligiblePotential
	// the most that is left out at an open end.
	potentialRounding   = 1e-15
	negligiblePotential = 1e-17
	// leastDimension is the least that the signal or the measurements have, per
	// entry, unless they are discrete.
	leastDimension = 1e-13
	// bulkWidth is the range of log SNR, or log MSE, that holds most of an integral.
	bulkWidth = 4
)

// setPotentials sets the points' potentials, and marks the least.
func (f *scalarMap) setPotentials(points []Point) {
	best := -1
	for i := range points {
		p := &points[i]
		if i > 0 {
			rise, _ := f.rise(points[i-1], *p, potentialTolerance)
			p.Potential = points[i-1].Potential + rise
		}
		if p.Stable && (best < 0 || p.Potential < points[best].Potential) {
			best = i
		}
	}
	points[best].Optimal = true
}

// markOptimal marks the stable point of least potential, with no more work than that takes.
func (f *scalarMap) markOptimal(points []Point) {
	best := -1
	for i := range points {
		if points[i].Stable && (best < 0 || f.falls(points[best], points[i])) {
			best = i
		}
	}
	points[best].Optimal = true
}

// falls reports whether the potential at b is below that at a, whose MSE is larger.
func (f *scalarMap) falls(a, b Point) bool {
	rise, uncertainty := f.rise(a, b, signTolerance)
	if math.Abs(rise) <= signMargin*uncertainty {
		rise, _ = f.rise(a, b, potentialTolerance)
	}
	return rise < 0
}

// rise returns the potential at b less that at a, whose MSE is larger, and its
// error. With s = G(m) at both (Barbier et al. 2019), it is
//
//	½·[∫ (mmse(s) − m_b) ds − ∫ (G(m) − s_a) dm]
//
// over the SNRs and the MSEs between them. Both integrands are positive and
// vanish at one end, so close points keep their digits. For a complex entry it is twice that.
func (f *scalarMap) rise(a, b Point, tolerance float64) (rise, uncertainty float64) {
	variance := f.prior.Variance()
	half := float64(f.model.Model().Parts()) / 2
	if math.IsInf(b.SNR, 1) {
		// The integrals diverge as the dimensions of the signal and of the
		// measurements, times log SNR. The larger wins, and decides stability too.
		b.SNR = math.Exp(exactLogSNR) / variance
		ofSignal := b.SNR * f.mmse(b.SNR).MMSE
		ofMeasurements := f.snr(f.at(1/b.SNR)) / b.SNR
		continuous := max(ofSignal, ofMeasurements) > leastDimension
		switch {
		case continuous && b.Stable:
			return math.Inf(-1), 0
		case continuous:
			return math.Inf(1), 0
		}
	}
	integrate := func(g func(float64) float64, lo, hi, bulk float64) float64 {
		inLog := func(x float64, out []float64) error {
			at := math.Exp(x)
			out[0] = at * g(at)
			return f.err
		}
		features := []quadrature.Feature{{At: math.Log(bulk), Width: bulkWidth}}
		tol := quadrature.Tolerance{Rel: tolerance, Abs: potentialRounding}
		result, err := quadrature.Adaptive(inLog, 1, math.Log(lo), math.Log(max(lo, hi)), features, tol)
		if err != nil {
			f.fail(fmt.Errorf("replica potential: %w", err))
		}
		uncertainty += half * result.Error[0]
		return result.Value[0]
	}
	leastSNR := max(a.SNR, negligiblePotential/variance)
	leastMSE := max(b.MSE, negligiblePotential/b.SNR)
	inner := integrate(func(snr float64) float64 { return f.mmse(snr).MMSE - b.MSE }, leastSNR, b.SNR, leastSNR)
	if f.vamp != nil {
		area := f.vamp.area(a, b, func(g func(float64) float64, lo, hi float64) float64 { return integrate(g, lo, hi, hi) })
		return half * (inner - area + a.SNR*(a.MSE-b.MSE)), uncertainty
	}
	outer := integrate(func(mse float64) float64 { return f.snr(f.at(mse)) - a.SNR }, leastMSE, a.MSE, a.MSE)
	return half * (inner - outer), uncertainty
}
