package fixedpoint

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/se"
)

// findScalar returns every fixed point of the scalar map, with its slope and potential.
func (s *Solver) findScalar(ctx context.Context) (Landscape, error) {
	overlap, err := s.isolate()
	if err != nil {
		return Landscape{}, err
	}
	for i := range s.points {
		p := &s.points[i]
		if p.interior() {
			p.Slope = s.scalar.Slope(p.SNR)
		}
	}
	if s.model.Pools() {
		setPotentials(&s.scalar, s.points)
	}
	return s.scalarLandscape(ctx, overlap)
}

// outlineScalar is findScalar without the slopes and the potentials.
func (s *Solver) outlineScalar(ctx context.Context) (Landscape, error) {
	overlap, err := s.isolate()
	if err != nil {
		return Landscape{}, err
	}
	if s.model.Pools() {
		markOptimal(&s.scalar, s.points)
	}
	return s.scalarLandscape(ctx, overlap)
}

// scalarLandscape marks the point that a start with the given overlap reaches.
func (s *Solver) scalarLandscape(ctx context.Context, overlap float64) (Landscape, error) {
	if s.scalar.Err() != nil {
		return Landscape{}, s.scalar.Err()
	}
	m := s.model.Model()
	pools := s.model.Pools()
	reached := basin(s.points, (1-overlap)*m.Prior.Variance())
	var err error
	switch {
	case !pools && len(s.points) > 2:
		reached, err = basinByIterating(ctx, &s.model, s.points)
	case m.Traits().OwnEstimateOfZ && overlap > 0 && len(s.points) > 2 && s.points[0].Stable:
		reached, err = basinAtTheEnd(ctx, &s.model, s.points)
	}
	if err != nil {
		return Landscape{}, err
	}
	s.points[reached].Reached = true
	return Landscape{Points: s.points, Complete: true, HasPotential: pools, Status: arrival(m, &s.points[reached])}, nil
}

func arrival(m *se.Model, p *Point) se.Status {
	if p.MSE == 0 && !m.Noisy() {
		return se.ExactRecovery
	}
	return se.Converged
}

// isolate sets s.points to all the fixed points, and returns the start's overlap.
// They lie between G(Var X) and G(0). If the first is 0 (the nodes are blind),
// or the second infinite, that end is a fixed point itself.
func (s *Solver) isolate() (overlap float64, err error) {
	overlap, err = s.model.StartOverlap()
	if err != nil {
		return 0, err
	}
	s.scalar.Reset(&s.model)
	f, scan := &s.scalar, &s.scan
	scan.reset(f)
	variance := f.Prior().Variance()

	blind := overlap > 0
	lo := blindLogSNR
	if !blind {
		lo = math.Log(variance*f.LeastSNR()) - spacing/2
	}
	hi := math.Log(variance * f.SNR(f.At(0)))
	exact := math.IsInf(hi, 1)
	if exact {
		hi = exactLogSNR
	}
	if !(lo >= leastLogSNR && hi < mostLogSNR) {
		f.Fail(fmt.Errorf("the SNR at the denoiser ranges over e^%.0f to e^%.0f times 1/Var X, beyond what can be searched", lo, hi))
		return 0, f.Err()
	}
	first := siteBelow(lo)
	last := max(siteBelow(hi+spacing/2), first) + 1

	s.points = s.points[:0]
	if blind {
		slope, stable := scan.below(first)
		s.points = append(s.points, Point{MSE: variance, Slope: slope, Stable: stable})
	}
	if exact {
		last = scan.lastDecisive(first, last)
	}
	scan.between(first, last)
	for _, r := range scan.roots {
		s.points = append(s.points, Point{MSE: f.MMSE(r.snr).MMSE, SNR: r.snr, Stable: r.stable})
	}
	if exact {
		s.points = append(s.points, Point{SNR: math.Inf(1), Slope: scan.slopeAtZero(), Stable: scan.gapAt(last) > 0})
	}
	if len(s.points) == 0 || len(s.points) == 1 && !s.points[0].Stable {
		f.Fail(errors.New("no stable fixed point was found, so the channel's information does not rise as the MSE falls"))
	}
	if errors.Is(f.Err(), ErrUnsettled) {
		return 0, inModel(s.model.Model(), f.Err())
	}
	return overlap, f.Err()
}

// basin returns the stable point to which the map carries the given MSE.
func basin(points []Point, mse float64) (stable int) {
	stable = -1
	for i := range points {
		switch {
		case points[i].Stable:
			stable = i
		case points[i].MSE <= mse && stable >= 0:
			return stable
		}
	}
	return stable
}

// basinByIterating runs the recursion until every node, and so every message on
// its way, is in one basin. With equal weights a good node can run far ahead
// before a bad node's message reaches it, so unequal nodes need not end at the
// first fixed point.
func basinByIterating(ctx context.Context, model *se.Checked, points []Point) (reached int, err error) {
	m := model.Model()
	window := (m.Delay() + 2) * m.Period()
	together := 0 // iterations for which all have been in one basin
	err = iterate(ctx, model, model.Cost().Budget, func(t int, states []se.State) bool {
		for l := range states {
			own := basin(points, states[l].MSE)
			if own != reached {
				reached = own
				together = 0
			}
		}
		together++
		return together > window && t >= 2*window
	})
	return reached, err
}

// basinAtTheEnd runs the recursion until it has as good as reached a stable point.
// Where the MSE is not the whole state, it does not tell which way a start
// with an overlap will go.
func basinAtTheEnd(ctx context.Context, model *se.Checked, points []Point) (reached int, err error) {
	const share = 0.01 // of the way to the unstable point beside it
	m := model.Model()
	arrived := m.Delay() * m.Period()
	err = iterate(ctx, model, model.Cost().Budget, func(t int, states []se.State) bool {
		reached = basin(points, se.WorstMSE(states))
		end := points[reached].MSE
		gap := points[0].MSE - points[1].MSE
		if reached > 0 {
			gap = points[reached-1].MSE - end
		}
		far := func(s se.State) bool { return math.Abs(s.MSE-end) > share*gap }
		return t > arrived+1 && !slices.ContainsFunc(states, far)
	})
	return reached, err
}
