package fixedpoint

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/fixedpoint/internal/solve"
	"example.com/dgamp/se"
	"example.com/dgamp/se/engine"
)

// sameCoordinates is the distance within which two limits of a group map are one fixed point.
const sameCoordinates = 1e-5

// extremes are the largest and the smallest fixed point of a model with unequal gains,
// as coordinates of its map. That is monotone, so the uninformed start leads to the
// first, which has the highest MSE, and the informed start to the second.
type extremes struct {
	*engine.GroupMap
	model     *se.Model
	high, low []float64
}

// distinct reports whether the two starts lead to different fixed points.
func (e extremes) distinct() bool {
	return floats.Distance(e.high, e.low, math.Inf(1)) > sameCoordinates
}

// solveExtremes returns those of the loaded model. Either start may be nil. Otherwise it
// is the same extreme of a model that is harder for high, or easier for low.
func (s *Solver) solveExtremes(ctx context.Context, highStart, lowStart []float64) (e extremes, err error) {
	e, err = s.solveLow(ctx, lowStart)
	if err != nil {
		return e, err
	}
	arrived := func(x []float64) bool { return floats.Distance(x, e.low, math.Inf(1)) < sameCoordinates }
	e.high, err = e.climb(ctx, se.Uninformed, highStart, arrived)
	if err == nil && !e.distinct() {
		e.high = e.low
	}
	return e, err
}

// solveLow is solveExtremes for the informed start alone.
func (s *Solver) solveLow(ctx context.Context, start []float64) (e extremes, err error) {
	e.model = new(*s.model.Model())
	e.GroupMap, err = s.model.NewGroupMap()
	if err == nil {
		e.low, err = e.climb(ctx, se.Informed, start, nil)
	}
	return e, err
}

// climb returns the limit of a start. It sets out from the known point instead, if every
// coordinate moves from there in the direction that it does from the start.
func (e extremes) climb(ctx context.Context, start se.Start, known []float64, done func([]float64) bool) ([]float64, error) {
	const rounding = 1e-10
	x, err := e.Start(start)
	if err != nil {
		return nil, err
	}
	if len(known) == len(x) {
		move := make([]float64, len(x))
		err := e.Apply(move, known)
		floats.Sub(move, known)
		onward := start == se.Uninformed && floats.Min(move) > -rounding || start == se.Informed && floats.Max(move) < rounding
		if err == nil && onward {
			copy(x, known)
		}
	}
	err = solve.Climb(ctx, e, x, done)
	if errors.Is(err, ErrUnsettled) {
		err = inModel(e.model, fmt.Errorf("the fixed point %w", err))
	}
	return x, err
}

// pointAt describes the fixed point at x.
func (e extremes) pointAt(x []float64) (Point, error) {
	rows, err := e.Describe(x)
	p := Point{Groups: rows, SNR: math.Inf(1), Stable: true}
	for _, row := range rows {
		mse := e.model.Groups.Mean(func(c int) float64 { return row[c].MSE })
		snr := slices.MinFunc(row, func(a, b engine.Place) int { return cmp.Compare(a.SNR, b.SNR) }).SNR
		p.MSE, p.SNR = max(p.MSE, mse), min(p.SNR, snr)
		if len(rows) > 1 {
			p.Nodes, p.SNRs = append(p.Nodes, mse), append(p.SNRs, snr)
		}
	}
	return p, err
}

// outlineGrouped returns the extremes as a landscape, with potentials of the given tolerance and no slopes.
func (s *Solver) outlineGrouped(ctx context.Context, tolerance float64) (Landscape, extremes, error) {
	e, err := s.solveExtremes(ctx, nil, nil)
	if err != nil {
		return Landscape{}, e, err
	}
	landscape := Landscape{HasPotential: s.model.Pools()}
	for _, x := range e.points() {
		p, err := e.pointAt(x)
		if err != nil {
			return Landscape{}, e, err
		}
		landscape.Points = append(landscape.Points, p)
	}
	if landscape.HasPotential {
		if err := e.rank(landscape.Points, tolerance); err != nil {
			return Landscape{}, e, err
		}
	}
	reached := 0
	if e.distinct() && e.model.Protocol.Propagates() && !e.model.Protocol.Weighs() {
		if reached, err = s.reachedByRunning(ctx, &landscape); err != nil {
			return Landscape{}, e, err
		}
	}
	landscape.Points[reached].Reached = true
	landscape.Status = arrival(e.model, &landscape.Points[reached])
	return landscape, e, nil
}

// points returns the coordinates of each fixed point, the higher first.
func (e extremes) points() [][]float64 {
	if e.distinct() {
		return [][]float64{e.high, e.low}
	}
	return [][]float64{e.high}
}

// rank sets the potential of the second point, if there is one, and marks the better.
func (e extremes) rank(points []Point, tolerance float64) (err error) {
	last := &points[len(points)-1]
	if e.distinct() {
		last.Potential, err = e.Rise(e.high, e.low, tolerance)
	}
	if err == nil && e.distinct() && math.Abs(last.Potential) < tolerance && tolerance > potentialTolerance {
		return e.rank(points, potentialTolerance) // the sign is in doubt
	}
	points[0].Optimal = last.Potential >= 0
	last.Optimal = last.Potential < 0 || !e.distinct()
	return err
}

// reachedByRunning returns the point at which the recursion ends, and adds it to the
// landscape if it lies between the two. With equal weights a good node can run ahead
// before a bad node's message reaches it, so the end need not be the largest fixed point.
func (s *Solver) reachedByRunning(ctx context.Context, landscape *Landscape) (int, error) {
	trajectory, err := s.model.EvolveToEnd(ctx, se.Uninformed, s.patience())
	if err != nil {
		return 0, err
	}
	m := s.model.Model()
	if trajectory.Status == se.Unfinished {
		return 0, inModel(m, fmt.Errorf("the recursion %w in %d iterations", ErrUnsettled, trajectory.Iterations()))
	}
	end := endOf(m, trajectory)
	if i := slices.IndexFunc(landscape.Points, end.coincides); i >= 0 {
		return i, nil
	}
	state := &trajectory.States[trajectory.Iterations()][0]
	end.Groups = make([][]engine.Place, 1)
	for c := range m.Width() {
		group := state.Group(c)
		end.Groups[0] = append(end.Groups[0], engine.Place{MSE: group.MSE, SNR: group.Input.SNR()})
		end.SNR = min(end.SNR, group.Input.SNR())
	}
	landscape.Points = slices.Insert(landscape.Points, 1, *end)
	return 1, nil
}

// findGrouped returns the extremes with their slopes.
func (s *Solver) findGrouped(ctx context.Context) (Landscape, error) {
	landscape, e, err := s.outlineGrouped(ctx, potentialTolerance)
	if err != nil {
		return Landscape{}, err
	}
	first, last := &landscape.Points[0], &landscape.Points[len(landscape.Points)-1]
	if first.Slope, err = e.slopeAt(e.high); err == nil && e.distinct() {
		last.Slope, err = e.slopeAt(e.low)
	}
	return landscape, err
}

// slopeAt returns the spectral radius of the map's Jacobian. A coordinate on a wall stands
// for a variance that goes on shrinking, so the rate at which it does counts too.
func (e extremes) slopeAt(x []float64) (float64, error) {
	residual := func(r, x []float64) error {
		err := e.Apply(r, x)
		floats.Sub(r, x)
		return err
	}
	values, err := solve.Eigenvalues(residual, x, slices.Repeat([]float64{1}, len(x)))
	if err != nil {
		return 0, err
	}
	radius, err := e.RateOnWalls(x)
	for _, value := range values {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius, err
}
