package fixedpoint

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"example.com/dgamp/fixedpoint/internal/solve"
	"example.com/dgamp/se"
)

// findVector returns the fixed points that the two starts lead to. Where other
// denoisers have two, the path decides between them, and is followed for longer.
func (s *Solver) findVector(ctx context.Context) (Landscape, error) {
	landscape, err := s.followStarts(ctx, solve.Settings{}, se.Uninformed, se.Informed)
	if err != nil || s.model.BayesOptimal() || len(landscape.Points) < 2 {
		return landscape, err
	}
	return s.followStarts(ctx, solve.Settings{Opening: firstOpening}, se.Uninformed, se.Informed)
}

// outlineVector is findVector for the uninformed start alone.
func (s *Solver) outlineVector(ctx context.Context) (Landscape, error) {
	return s.followStarts(ctx, solve.Settings{}, se.Uninformed)
}

func (s *Solver) followStarts(ctx context.Context, settings solve.Settings, starts ...se.Start) (Landscape, error) {
	v, err := newVectorMap(&s.model)
	if err != nil {
		return Landscape{}, err
	}
	var landscape Landscape
	for _, start := range starts {
		end, err := v.endingFrom(ctx, start, settings)
		if err != nil {
			return Landscape{}, err
		}
		if start == se.Uninformed {
			landscape.Status = end.status(s.model.Model())
			landscape.Behaviour = end.behaviour
		}
		if end.point == nil || slices.ContainsFunc(landscape.Points, end.point.coincides) {
			continue
		}
		end.point.Reached = start == se.Uninformed && end.behaviour == Settles
		landscape.Points = append(landscape.Points, *end.point)
	}
	slices.SortStableFunc(landscape.Points, func(a, b Point) int { return cmp.Compare(b.MSE, a.MSE) })
	return landscape, nil
}

// An ending is where the recursion goes from one start.
type ending struct {
	behaviour Behaviour
	// point is where it settles. Otherwise it is the one that it swings about, or nil.
	point *Point
}

func (e ending) status(m *se.Model) se.Status {
	switch e.behaviour {
	case Settles:
		return arrival(m, e.point)
	case Stalls:
		if e.point == nil {
			return se.Unfinished
		}
		return se.Converged
	case Diverges:
		return se.Diverged
	}
	return se.Cycling
}

// endingFrom asks the solver, and where that reaches no fixed point the recursion
// itself. Delays and local iterations can steady what would swing under full
// consensus, and swings can grow until they diverge.
func (v *vectorMap) endingFrom(ctx context.Context, start se.Start, settings solve.Settings) (ending, error) {
	end, solverErr := v.limitFrom(ctx, start, settings, limit{})
	solved := ending{behaviour: behaviourOf(end, solverErr)}
	if solverErr == nil {
		solved.point = &end.Point
	}
	// An informed start only looks for more points, so any answer about it will do.
	if solved.behaviour == Settles || start == se.Informed && solved.behaviour != Unresolved {
		return solved, nil
	}
	iterated := solved
	if !errors.As(solverErr, new(noLimitError)) { // or it has been run already
		iterated = confirmByIterating(ctx, v.model, start, se.UntilConverged, solved)
	}
	if iterated.behaviour == Unresolved {
		return ending{}, cmp.Or(ctx.Err(), inModel(v.model.Model(), solverErr))
	}
	return iterated, ctx.Err()
}

// behaviourOf reads the results of limitFrom.
func behaviourOf(end limit, err error) Behaviour {
	var seen noLimitError
	switch {
	case errors.As(err, &seen):
		return seen.behaviour
	case errors.Is(err, se.ErrDiverged):
		return Diverges
	case errors.Is(err, errSwings):
		return NeverSettles
	case err != nil:
		return Unresolved
	case !end.arrives:
		return NeverSettles
	}
	return Settles
}

// samePoint is the relative difference within which two MSEs are of one fixed point.
const samePoint = 1e-6

func (p *Point) coincides(q Point) bool {
	for l := range max(len(p.Nodes), 1) {
		if math.Abs(p.NodeMSE(l)-q.NodeMSE(l)) > samePoint*p.NodeMSE(l) {
			return false
		}
	}
	return true
}
