// Package fixedpoint solves for the fixed points of state evolution, and for
// the thresholds at which they appear and vanish.
//
// With Bayes-optimal denoisers and full consensus the recursion is the scalar
// map m ↦ mmse(G(m)), where G is the harmonic (cp) or arithmetic (weighted,
// central) mean of the nodes' ξ, and [Find] isolates all its fixed points.
// Under naive consensus, or with other denoisers, the state is a vector, and
// Find gives the fixed points that the uninformed and informed starts lead to.
// With unequal gains those two are the largest fixed point and the smallest.
// Under VAMP, G is the sum of the precisions that the nodes' own equations give.
// Tracking has the scalar map of central. Without blending it may stall short of
// those fixed points, so Find then runs the recursion and gives its end.
// So it does over links of few bits, whose rounding noise need not die out.
// With a loss and a penalty the one fixed point describes the minimizer, and Find solves
// for it whether or not the iteration is stable there.
//
// [Trace] follows them along a parameter, and reports where they jump and where
// the recursion reaches none.
//
// Nothing here stops because a step is small. A fixed point's relative error is
// about 1e-14/|1 − slope|.
package fixedpoint

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/fixedpoint/internal/solve"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/engine"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// A Point is a fixed point.
type Point struct {
	// MSE is the worst node's. Zero is exact recovery, or with noise an MSE that underflows.
	MSE float64
	// Nodes holds each node's MSE under naive consensus, plain tracking and links of few bits. It is nil where all share one.
	Nodes []float64
	// SNR is at the input of the worst node's inner denoiser.
	SNR float64
	// SNRs holds each node's, where Nodes is set.
	SNRs []float64
	// States holds the estimate and the input of each node, or the one that all share. It is
	// nil for Bayes-optimal denoisers, whose estimates follow from their MSEs.
	States []se.State
	// Groups is set if the gains are unequal. It has each group's MSE and SNR, in a row for
	// each node where Nodes is set, and otherwise in one row. MSE and Nodes are then
	// means over the signal's entries, and SNR and SNRs are those of the worst group.
	Groups [][]engine.Place
	// Slope is the factor by which an iteration multiplies a small departure:
	// the map's derivative, or for a vector its spectral radius. It is NaN where a loss
	// recovers the signal exactly through a nonlinear channel, or from just enough measurements.
	Slope float64
	// Potential is the replica potential less the first point's, in nats per
	// signal entry. Without noise it is ±Inf at an MSE of zero if the prior or
	// the measurements are continuous. It and Optimal are set only if the
	// landscape HasPotential.
	Potential float64
	// RoundingLossDB is as [RoundingLoss] returns it. It is 0 unless links of few bits leave noise that does not die out.
	RoundingLossDB float64
	Stable         bool
	// Reached marks the point that the uninformed start leads to. A minimizer is always marked,
	// since a damped iteration reaches it even where it is not Stable.
	Reached bool
	// Optimal marks the point of least potential, whose MSE is the MMSE.
	Optimal bool
}

// NodeMSE returns the MSE of node l.
func (p Point) NodeMSE(l int) float64 {
	if p.Nodes == nil {
		return p.MSE
	}
	return p.Nodes[l]
}

// NodeSNR returns the SNR at the input of node l's inner denoiser.
func (p Point) NodeSNR(l int) float64 {
	if p.SNRs == nil {
		return p.SNR
	}
	return p.SNRs[l]
}

// Group returns the MSE and the SNR of group c at node l. Where the gains are even, those are the node's own.
func (p Point) Group(l, c int) engine.Place {
	if p.Groups == nil {
		return engine.Place{MSE: p.NodeMSE(l), SNR: p.NodeSNR(l)}
	}
	return p.Groups[l%len(p.Groups)][c]
}

// WorstNodeFor returns the first node at which group c has its largest MSE.
func (p Point) WorstNodeFor(c int) (worst int) {
	for l := range p.Nodes {
		if p.Group(l, c).MSE > p.Group(worst, c).MSE {
			worst = l
		}
	}
	return worst
}

// Rates returns a detector's error rates at node l, over all the groups of the point's model.
func (p Point) Rates(detector prior.Detector, groups *gains.Matrix, l int) (prior.Rates, error) {
	return engine.MeanRates(detector, groups, func(c int) float64 { return p.Group(l, c).SNR })
}

// interior reports whether the point is neither uninformative nor exact.
func (p *Point) interior() bool { return p.SNR > 0 && !math.IsInf(p.SNR, 1) }

// A Landscape is the fixed points of a model.
type Landscape struct {
	// Points are in order of falling MSE.
	Points []Point
	// Complete is set if there are no other fixed points.
	Complete bool
	// HasPotential is set for the pooled Bayes-optimal problem: central,
	// weighted, or cp with equal nodes.
	HasPotential bool
	// Status is what the uninformed start does: se.Converged or
	// se.ExactRecovery, or else se.Cycling or se.Diverged, when no point is Reached. With a loss
	// it is se.NoMinimizer or se.ManyMinimizers in place of those two, and there is then no point.
	Status se.Status
	// Behaviour says the same, but tells swings that repeat from those that do not.
	// Status is se.Cycling for both.
	Behaviour Behaviour
}

// Reached returns the point that the uninformed start leads to, if there is one.
func (l Landscape) Reached() (Point, bool) { return l.first(func(p Point) bool { return p.Reached }) }

// Optimal returns the point whose MSE is the MMSE, if the landscape has a potential.
func (l Landscape) Optimal() (Point, bool) { return l.first(func(p Point) bool { return p.Optimal }) }

func (l Landscape) first(match func(Point) bool) (Point, bool) {
	i := slices.IndexFunc(l.Points, match)
	if i < 0 {
		return Point{}, false
	}
	return l.Points[i], true
}

// ErrUnsettled means that an iteration or a solver used up its budget.
var ErrUnsettled = solve.ErrBudget

// Find returns the fixed points of a model.
func Find(ctx context.Context, m se.Model) (Landscape, error) { return new(Solver).Find(ctx, m) }

// A Solver finds the fixed points of many models in turn, and keeps what they
// share. The zero value is ready. It is not safe for concurrent use.
type Solver struct {
	// Informer, if set, supplies the channels' information, as channel.Tabulate does.
	Informer func(channel.Channel) channel.Informer
	// Brief makes [Solver.Find] return what [Solver.Outline] does.
	//
	// Deprecated: Call [Solver.Outline].
	Brief bool

	model  se.Checked
	scalar engine.ScalarMap
	scan   scan
	points []Point
	// limit, if set, is the most iterations of the recursion itself.
	limit int
}

// patience returns the most iterations that are made in running the loaded model to its end.
func (s *Solver) patience() int {
	if s.limit > 0 {
		return min(s.limit, s.model.Patience())
	}
	return s.model.Patience()
}

// Find is like the function [Find], but the next call overwrites the Points.
func (s *Solver) Find(ctx context.Context, m se.Model) (Landscape, error) {
	if s.Brief {
		return s.Outline(ctx, m)
	}
	if err := s.load(&m); err != nil {
		return Landscape{}, err
	}
	switch {
	case s.model.Model().HasScalarMap():
		return s.findScalar(ctx)
	case m.HasMinimizer():
		return s.findMinimizer(ctx)
	case m.EndsByRunning():
		return s.findByRunning(ctx)
	case !m.Groups.Even():
		return s.findGrouped(ctx)
	}
	return s.findVector(ctx)
}

// Outline is [Solver.Find] with only the work that decides which point is reached
// and which is optimal, as a sweep needs. The points' Slope and Potential are not
// to be used, and the informed start is not tried.
func (s *Solver) Outline(ctx context.Context, m se.Model) (Landscape, error) {
	if err := s.load(&m); err != nil {
		return Landscape{}, err
	}
	switch {
	case s.model.Model().HasScalarMap():
		return s.outlineScalar(ctx)
	case m.HasMinimizer():
		return s.outlineMinimizer(ctx)
	case m.EndsByRunning():
		return s.findByRunning(ctx)
	case !m.Groups.Even():
		landscape, _, err := s.outlineGrouped(ctx, signTolerance)
		return landscape, err
	}
	return s.outlineVector(ctx)
}

// load checks the model that is to be solved next.
func (s *Solver) load(m *se.Model) error {
	s.model.Informer = s.Informer
	return s.model.Reset(m)
}

// centralized is the protocol that the others are measured against.
const centralized = network.Central

// Pooled returns the Bayes-optimal centralized problem with the same signal and
// measurements: the best that the nodes could do together.
func Pooled(m se.Model) se.Model {
	if !m.BayesOptimal() {
		m.Denoiser, m.Loss, m.Penalty = nil, nil, nil
		m.Nodes = slices.Clone(m.Nodes)
		for i := range m.Nodes {
			m.Nodes[i].AssumedNoise = nil
		}
	}
	m.Plan = network.Plan{Graph: m.Graph, Protocol: centralized}
	return m
}

// inModel adds to an error which model it is about, since a caller may be solving many.
func inModel(m *se.Model, err error) error {
	first := m.Node(0)
	return fmt.Errorf("%w (L = %d under %v, where node 1 has δ = %g and σ² = %g)", err, m.Len(), m.Protocol, first.Delta, first.NoiseVariance)
}
