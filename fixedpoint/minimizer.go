package fixedpoint

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"example.com/dgamp/fixedpoint/internal/solve"
	"example.com/dgamp/se"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/engine"
)

// This file solves for the fixed point of a loss and a penalty. The problem is convex, so
// there is at most one. Newton's method usually finds it from the recursion's start. Where that
// fails, relaxation.go follows it from an easy problem, and finds out if there is none.

// A minimum is what a convex problem has: a minimizer, or a status that says why it has none.
type minimum struct {
	status se.Status
	state  se.State
	// system and x are the equations that were solved last, and their root.
	system *convexSystem
	x      solve.Triple
}

// outlineMinimizer returns the minimizer of the loaded model, without the iteration's stability there.
func (s *Solver) outlineMinimizer(ctx context.Context) (Landscape, error) {
	found, err := minimize(ctx, &s.model)
	if err != nil {
		return Landscape{}, inModel(s.model.Model(), err)
	}
	return s.landscapeOf(found), nil
}

func (s *Solver) findMinimizer(ctx context.Context) (Landscape, error) {
	found, err := minimize(ctx, &s.model)
	if err != nil {
		return Landscape{}, inModel(s.model.Model(), err)
	}
	landscape := s.landscapeOf(found)
	if len(landscape.Points) == 0 {
		return landscape, nil
	}
	point := &landscape.Points[0]
	if found.status == se.ExactRecovery && (found.system == nil || !found.system.keepsGain) { // no derivative can be resolved there
		point.Slope, point.Stable = math.NaN(), true
		return landscape, nil
	}
	point.Slope, err = found.spectralRadius()
	point.Stable = point.Slope < 1+slopeError
	return landscape, err
}

func (s *Solver) landscapeOf(found minimum) Landscape {
	landscape := Landscape{Complete: true, Status: found.status, Behaviour: behaviourOfMinimum(found.status)}
	if landscape.Behaviour == Settles {
		state := found.state
		s.points = append(s.points[:0], Point{MSE: state.MSE, SNR: state.Input.SNR(), States: []se.State{state}, Reached: true})
		landscape.Points = s.points
	}
	return landscape
}

func behaviourOfMinimum(status se.Status) Behaviour {
	switch status {
	case se.NoMinimizer:
		return LacksMinimizer
	case se.ManyMinimizers:
		return HasManyMinimizers
	}
	return Settles
}

// stateAt returns the state of a fixed point whose MSE has been decided, and may be 0.
func stateAt(e se.Estimate, in se.Input, mse, signalPower float64) se.State {
	if mse == 0 {
		return se.State{Estimate: se.Estimate{Power: signalPower}, Input: se.Input{Gain: 1}}
	}
	return se.State{Estimate: e, Input: in}
}

// spectralRadius returns that of the undamped iteration at the minimizer.
func (m *minimum) spectralRadius() (float64, error) {
	unknowns := m.system.Unknowns()
	residual := func(r, x []float64) error {
		var point solve.Triple
		copy(point[:], x)
		next, err := m.system.next(point)
		change := next.Plus(-1, point)
		copy(r, change[:])
		return err
	}
	values, err := solve.Eigenvalues(residual, m.x[:unknowns], []float64{0.3, 1, 0.6}[:unknowns])
	radius := 0.0
	for _, value := range values {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius, err
}

// minimize solves for the minimizer of a model that HasMinimizer.
func minimize(ctx context.Context, model *se.Checked) (minimum, error) {
	status, err := existence(ctx, model)
	if err != nil || behaviourOfMinimum(status) != Settles {
		return minimum{status: status}, err
	}
	found, err := solveConvex(ctx, model, status == se.Converged)
	if errors.Is(err, ErrUnsettled) && ctx.Err() == nil {
		if determinesSignal(model) {
			return minimum{status: se.ExactRecovery, state: stateAt(se.Estimate{}, se.Input{}, 0, model.Model().Prior.Power())}, nil
		}
		if beside, ok := besideThreshold(ctx, *model.Model()); ok {
			return beside, nil
		}
	}
	return found, err
}

// determinesSignal reports whether the signal is the only point with a loss of 0, and the penalty vanishes.
// The equations are singular where there are just enough measurements for that.
func determinesSignal(model *se.Checked) bool {
	m := model.Model()
	loss, penalty := m.Objective()
	hasNoise := func(n se.Node) bool { return n.NoiseVariance > 0 }
	return penalty.Vanishing() && loss.Coercive() && m.Linear() && !slices.ContainsFunc(m.Nodes, hasNoise) && model.TotalDelta() >= 1-deltaRounding
}

// thresholdBlur is the share of δ within which a model may count as lying on a threshold.
const thresholdBlur = 1e-6

// besideThreshold serves a model that lies on a threshold, where the equations are singular and the
// relaxed MSE can fall as slowly as a logarithm. δ = ½ for a box and a binary signal is one. It reports
// whether the model has exact recovery once δ is larger by thresholdBlur.
func besideThreshold(ctx context.Context, m se.Model) (minimum, bool) {
	m.Nodes = slices.Clone(m.Nodes)
	for l := range m.Nodes {
		m.Nodes[l].Delta *= 1 + thresholdBlur
	}
	model, err := se.Check(m)
	if err != nil {
		return minimum{}, false
	}
	found, err := solveConvex(ctx, model, false)
	return found, err == nil && found.status == se.ExactRecovery
}

// existence returns what is known of the minimizer without solving for it. That is se.Converged if
// there is exactly one, a status that says why there is not, or se.Unfinished if it is not known.
func existence(ctx context.Context, model *se.Checked) (se.Status, error) {
	loss, penalty := model.Model().Objective()
	if penalty.Coercive() && !penalty.Vanishing() {
		return se.Converged, nil
	}
	unpenalized := penalty.IsZero() || penalty.Vanishing()
	cone, isOpenBox := penalty.Recession()
	var separable bool
	var err error
	switch {
	case !loss.RewardsSeparation() && penalty.IsZero() && model.TotalDelta() <= 1+deltaRounding:
		return se.ManyMinimizers, nil
	case loss.Coercive() && model.TotalDelta() > 1+deltaRounding:
		return se.Converged, nil
	case !loss.RewardsSeparation(), loss.AttainsInfimum() && !penalty.IsZero():
		return se.Unfinished, nil
	case unpenalized:
		separable, err = model.Separable()
	case isOpenBox:
		separable, err = separableWithin(ctx, *model.Model(), cone)
	}
	switch {
	case !separable:
		return se.Converged, err
	case loss.AttainsInfimum():
		return se.ManyMinimizers, err
	}
	return se.NoMinimizer, err
}

// deltaRounding is the error of a sum of the nodes' δ.
const deltaRounding = 1e-14

// separableWithin reports whether some direction in a cone separates the labels. The hinge
// loss is then 0 on a whole ray. Relaxing it shows that far sooner than the logistic loss would.
func separableWithin(ctx context.Context, m se.Model, cone *se.Penalty) (bool, error) {
	m.Loss, m.Penalty = denoise.Hinge(), cone
	model, err := se.Check(m)
	if err != nil {
		return false, err
	}
	found, err := solveConvex(ctx, model, false)
	return behaviourOfMinimum(found.status) != Settles, err
}

// solveConvex solves the fixed-point equations. exists says that there is known to be one minimizer.
func solveConvex(ctx context.Context, model *se.Checked, exists bool) (minimum, error) {
	const directSteps = 30
	f, err := model.NewConvexMap()
	if err != nil {
		return minimum{}, err
	}
	m := model.Model()
	_, penalty := m.Objective()
	power := m.Prior.Power()
	system := &convexSystem{f: f, keepsGain: f.KeepsGain(), power: power, convexity: penalty.Convexity(), relaxation: engine.Relaxation{Weight: 1}}
	first, err := f.Input(se.Estimate{MSE: power, Claimed: power}, system.relaxation)
	if err != nil {
		return minimum{}, err
	}
	if !penalty.Vanishing() {
		var newton solve.Newton
		x, err := system.next(system.encode(first))
		if err == nil {
			if root, found := newton.Root(system, x, directSteps); found {
				return system.minimumAt(root, se.Converged)
			}
		}
	}
	path := newRelaxationPath(system, first, penalty)
	for {
		if err := path.follow(ctx); err != nil {
			return minimum{}, err
		}
		if status := path.verdict(exists, penalty.Coercive(), m.Noisy()); status != se.Unfinished {
			return system.minimumAt(path.end(status), status)
		}
		if !path.reroute() {
			return minimum{}, system.unsettled()
		}
	}
}

// unsettled returns the error of a search that has failed, with any failure of an integral that may be why.
func (s *convexSystem) unsettled() error {
	if s.err != nil {
		return fmt.Errorf("the search for the minimizer %w; its last failure was: %s", ErrUnsettled, s.err.Error())
	}
	return fmt.Errorf("the search for the minimizer %w", ErrUnsettled)
}

// minimumAt describes a root of the system.
func (s *convexSystem) minimumAt(x solve.Triple, status se.Status) (minimum, error) {
	e, err := s.estimate(x)
	in := s.decode(x)
	in.Claimed *= s.relaxation.Weight // the step for the penalty as the model has it
	if !s.keepsGain && s.convexity > 0 && err == nil {
		in, err = s.f.Input(e, s.relaxation)
		in.Claimed *= s.relaxation.Weight
	}
	mse := e.MSE
	if status == se.ExactRecovery {
		mse = 0
	}
	if math.IsNaN(mse) {
		err = cmp.Or(err, ErrUnsettled)
	}
	return minimum{status: status, state: stateAt(e, in, mse, s.power), system: s, x: x}, err
}
