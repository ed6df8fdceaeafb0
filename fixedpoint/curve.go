package fixedpoint

import (
	"context"
	"errors"
	"math"

	"example.com/dgamp/se"
)

// A Sample is the scalar map at one MSE.
type Sample struct {
	MSE, Next float64
	// Potential is on the scale of [Point.Potential], where there is one. Its
	// stationary points are the fixed points.
	Potential float64
	// AfterGap is set if the map has no value at the MSE before this one.
	AfterGap bool
}

// Curve samples the scalar map of a model whose landscape is Complete, at count
// MSEs that fall geometrically from Var X to least. It leaves out those at which the
// map has no value, as it may not under VAMP.
func Curve(ctx context.Context, m se.Model, least float64, count int) ([]Sample, error) {
	var s Solver
	landscape, err := s.Find(ctx, m)
	switch {
	case err != nil:
		return nil, err
	case !landscape.Complete:
		return nil, errors.New("the recursion is a scalar map only with Bayes-optimal denoisers and full consensus")
	case count < 2 || !(least > 0 && least < m.Prior.Variance()):
		return nil, errors.New("a curve needs two samples or more, and a least MSE between 0 and Var X")
	}
	const tolerance = 1e-9 // of the potential: far finer than a plot shows
	f := &s.scalar
	origin := landscape.Points[0]
	var samples []Sample
	gap := false
	for i := range count {
		mse := m.Prior.Variance() * math.Pow(least/m.Prior.Variance(), float64(i)/float64(count-1))
		if !f.Defined(f.At(mse)) {
			gap = true
			continue
		}
		at := Point{MSE: mse, SNR: f.SNR(f.At(mse))}
		samples = append(samples, Sample{MSE: mse, Next: f.MMSE(at.SNR).MMSE, AfterGap: gap})
		gap = false
		sample := &samples[len(samples)-1]
		if !landscape.HasPotential {
			continue
		}
		if math.IsInf(origin.SNR, 1) { // the only fixed point is infinitely deep
			origin = at
		}
		if mse < origin.MSE {
			sample.Potential, _ = rise(f, origin, at, tolerance)
		} else {
			fall, _ := rise(f, at, origin, tolerance)
			sample.Potential = -fall
		}
	}
	return samples, errors.Join(f.Err(), ctx.Err())
}
