package fixedpoint

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/dgamp/se"
)

// findScalar returns every fixed point of the scalar map.
func (s *Solver) findScalar(ctx context.Context, m *se.Model) (Landscape, error) {
	overlap, err := m.StartOverlap()
	if err != nil {
		return Landscape{}, err
	}
	f := &s.scalar
	f.set(m, s.Informer)
	if s.isolate(overlap > 0); f.err == nil && !f.harmonic {
		s.rank()
	}
	if f.err != nil {
		return Landscape{}, f.err
	}
	reached := basin(s.points, (1-overlap)*m.Prior.Variance())
	if f.harmonic && len(s.points) > 2 && !s.tracing {
		if reached, err = follow(ctx, *m, s.points); err != nil {
			return Landscape{}, err
		}
	}
	s.points[reached].Reached = true
	return Landscape{s.points, true, !f.harmonic, arrival(m, s.points[reached])}, nil
}

func arrival(m *se.Model, p Point) se.Status {
	if p.MSE == 0 && !m.Noisy() {
		return se.ExactRecovery
	}
	return se.Converged
}

// isolate fills in the points. They all lie between G(Var X) and G(0). If the
// first is 0 (blind), or the second infinite, that end is a fixed point itself.
func (s *Solver) isolate(blind bool) {
	f, scan := &s.scalar, &s.scan
	scan.reset(f)
	variance := f.prior.Variance()
	lo, hi := blindLo, math.Log(variance*f.snr(f.at(0)))
	exact := math.IsInf(hi, 1)
	if exact {
		hi = noiseless
	}
	if !blind {
		lo = math.Log(variance*f.snr(f.at(variance))) - spacing/2
	}
	if !(lo >= siteX(2) && hi < siteX(latticeSize-4)) {
		f.fail(fmt.Errorf("the SNR at the denoiser ranges over e^%.0f to e^%.0f times 1/Var X, beyond what can be searched", lo, hi))
		return
	}
	first := siteBelow(lo)
	last := max(siteBelow(hi+spacing/2), first) + 1
	s.points = s.points[:0]
	if blind {
		// Below the first site the map's gain is linear in the SNR.
		a, b := latticeOdds[first], latticeOdds[first+4]
		gainA, gainB := scan.site(first).image/a, scan.site(first+4).image/b
		slope := (gainA*b - gainB*a) / (b - a)
		s.points = append(s.points, Point{MSE: variance, Slope: slope, Stable: slope <= 1})
		if (slope > 1) != (scan.site(first).gap > 0) {
			scan.roots = append(scan.roots, root{a * (slope - 1) / (slope - gainA) / variance, slope > 1})
		}
	}
	// At a threshold of exact recovery the map hugs the diagonal ever closer.
	// The last place where it is clearly on one side decides.
	for exact && last > first+1 && math.Abs(scan.site(last).gap) < 1e-12 {
		last--
	}
	scan.between(first, last)
	for _, r := range scan.roots {
		p := Point{MSE: f.mmse(r.snr).MMSE, SNR: r.snr, Stable: r.stable}
		if s.tracing && r.stable {
			p.Slope = (f.next(r.snr*(1+1e-4)) - f.next(r.snr*(1-1e-4))) / (2e-4 * r.snr)
		} else if !s.Brief && !s.tracing {
			p.Slope = f.slope(r.snr)
		}
		s.points = append(s.points, p)
	}
	if exact {
		s.points = append(s.points, Point{SNR: math.Inf(1), Slope: s.slopeAtZero(), Stable: scan.site(last).gap > 0})
	}
	if len(s.points) == 0 || len(s.points) == 1 && !s.points[0].Stable {
		f.fail(errors.New("no stable fixed point was found, so the channel's information does not rise as the MSE falls"))
	}
}

// slopeAtZero is the limit of mmse(G(m))/m, which may be 0 or +Inf.
func (s *Solver) slopeAtZero() float64 {
	ratio := func(x float64) float64 { return latticeOdds[siteBelow(x)] / s.scan.site(siteBelow(x)).image }
	slope, before := ratio(noiseless), ratio(noiseless-8)
	switch {
	case slope > 2*before:
		return math.Inf(1)
	case slope < before/2:
		return 0
	}
	return slope
}

// basin returns the stable point to which the map carries the given MSE.
func basin(points []Point, mse float64) (stable int) {
	stable = -1
	for i, p := range points {
		switch {
		case p.Stable:
			stable = i
		case p.MSE <= mse && stable >= 0:
			return stable
		}
	}
	return stable
}

// follow runs the recursion until every node, and so every message on its way,
// is in one basin. Under cp a good node can run far ahead before a bad node's
// message reaches it, so unequal nodes need not end at the first fixed point.
func follow(ctx context.Context, m se.Model, points []Point) (reached int, err error) {
	window, held := (m.Delay()+2)*m.Period(), 0
	err = iterate(ctx, m, func(t int, states []se.State) bool {
		for _, state := range states {
			if b := basin(points, state.MSE); b != reached {
				reached, held = b, 0
			}
		}
		held++
		return held > window && t >= 2*window
	})
	return reached, err
}
