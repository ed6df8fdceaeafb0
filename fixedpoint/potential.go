package fixedpoint

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
)

// rank sets the points' potentials, and marks the least.
func (s *Solver) rank() {
	best, from := -1, -1
	for i := range s.points {
		p := &s.points[i]
		if (s.Brief || s.tracing) && !p.Stable {
			continue
		}
		if from >= 0 {
			p.Potential = s.points[from].Potential + s.difference(s.points[from], *p)
		}
		if from = i; p.Stable && (best < 0 || p.Potential < s.points[best].Potential) {
			best = i
		}
	}
	s.points[best].Optimal = true
}

func (s *Solver) difference(a, b Point) float64 {
	if s.Brief || s.tracing { // a rough value is enough if its sign is sure
		if rise, uncertainty := s.scalar.rise(a, b, 1e-3); math.Abs(rise) > 4*uncertainty && len(s.points) <= 3 {
			return rise
		}
	}
	rise, _ := s.scalar.rise(a, b, 1e-12)
	return rise
}

// rise returns the potential at b less that at a, whose MSE is larger, and its
// error. With s = G(m) at both (Barbier et al. 2019), it is
//
//	½·[∫ (mmse(s) − m_b) ds − ∫ (G(m) − s_a) dm]
//
// over the SNRs and the MSEs between them. Both integrands are positive and
// vanish at one end, so close points keep their digits.
func (f *scalarMap) rise(a, b Point, tolerance float64) (rise, uncertainty float64) {
	variance := f.prior.Variance()
	if math.IsInf(b.SNR, 1) {
		// The integrals diverge as the dimensions of the signal and of the
		// measurements, times log SNR. The larger wins, and decides stability too.
		b.SNR = math.Exp(noiseless) / variance
		if max(b.SNR*f.mmse(b.SNR).MMSE, f.snr(f.at(1/b.SNR))/b.SNR) > 1e-13 {
			if b.Stable {
				return math.Inf(-1), 0
			}
			return math.Inf(1), 0
		}
	}
	integrate := func(g func(float64) float64, lo, hi, bulk float64) float64 {
		result, err := quadrature.Adaptive(func(x float64, out []float64) error {
			at := math.Exp(x)
			out[0] = at * g(at)
			return f.err
		}, 1, math.Log(lo), math.Log(max(lo, hi)), []quadrature.Feature{{At: math.Log(bulk), Width: 4}}, quadrature.Tolerance{Rel: tolerance, Abs: 1e-15})
		if err != nil {
			f.fail(fmt.Errorf("replica potential: %w", err))
		}
		uncertainty += result.Error[0] / 2
		return result.Value[0]
	}
	// What lies below these limits adds less than 1e-17.
	leastSNR, leastMSE := max(a.SNR, 1e-17/variance), max(b.MSE, 1e-17/b.SNR)
	inner := integrate(func(snr float64) float64 { return f.mmse(snr).MMSE - b.MSE }, leastSNR, b.SNR, leastSNR)
	outer := integrate(func(mse float64) float64 { return f.snr(f.at(mse)) - a.SNR }, leastMSE, a.MSE, a.MSE)
	return (inner - outer) / 2, uncertainty
}
