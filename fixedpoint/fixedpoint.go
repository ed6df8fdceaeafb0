// Package fixedpoint solves for the fixed points of state evolution, and for
// the thresholds at which they appear and vanish.
//
// With Bayes-optimal denoisers and full consensus the recursion is the scalar
// map m ↦ mmse(G(m)), where G is the harmonic (cp) or arithmetic (weighted,
// central) mean of the nodes' ξ, and [Find] isolates all its fixed points.
// Under naive consensus, or with other denoisers, the state is a vector, and
// Find gives the fixed points that the uninformed and informed starts lead to.
//
// Nothing here stops because a step is small. A fixed point's relative error is
// about 1e-14/|1 − slope|.
package fixedpoint

import (
	"context"
	"errors"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
)

// A Point is a fixed point.
type Point struct {
	// MSE is the worst node's. Zero is exact recovery, or with noise an MSE that underflows.
	MSE float64
	// Nodes holds each node's MSE under naive consensus. It is nil where all share one.
	Nodes []float64
	// SNR is at the input of the worst node's inner denoiser.
	SNR float64
	// Slope is the factor by which an iteration multiplies a small departure:
	// the map's derivative, or for a vector its spectral radius.
	Slope float64
	// Potential is the replica potential less the first point's, in nats per
	// signal entry. Without noise it is ±Inf at an MSE of zero if the prior or
	// the measurements are continuous. It and Optimal are set only if the
	// landscape HasPotential.
	Potential float64
	Stable    bool
	// Reached marks the point that the uninformed start leads to.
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
	// se.ExactRecovery, or else se.Cycling or se.Diverged, when no point is Reached.
	Status se.Status
}

// Reached returns the point that the uninformed start leads to, if there is one.
func (l Landscape) Reached() (Point, bool) { return l.first(func(p Point) bool { return p.Reached }) }

// Optimal returns the point whose MSE is the MMSE, if the landscape has a potential.
func (l Landscape) Optimal() (Point, bool) { return l.first(func(p Point) bool { return p.Optimal }) }

func (l Landscape) first(match func(Point) bool) (Point, bool) {
	if i := slices.IndexFunc(l.Points, match); i >= 0 {
		return l.Points[i], true
	}
	return Point{}, false
}

// ErrUnsettled means that an iteration or a solver used up its budget.
var ErrUnsettled = errors.New("did not settle")

// Find returns the fixed points of a model.
func Find(ctx context.Context, m se.Model) (Landscape, error) { return new(Solver).Find(ctx, m) }

// A Solver finds the fixed points of many models in turn, and keeps what they
// share. The zero value is ready. It is not safe for concurrent use.
type Solver struct {
	// Informer, if set, supplies the channels' information, as channel.Tabulate does.
	Informer func(channel.Channel) channel.Informer
	// Brief skips what does not decide which point is reached or optimal.
	// Slope and Potential are then not to be used.
	Brief bool

	// tracing is for thresholds, which need only rough slopes, the order of the
	// potentials, and no run to tell which point unequal nodes reach.
	tracing bool

	scalar scalarMap
	scan   scan
	points []Point
}

// Find is like the function [Find], but the next call overwrites the Points.
func (s *Solver) Find(ctx context.Context, m se.Model) (Landscape, error) {
	if !m.BayesOptimal() || m.Protocol == network.Naive && m.Len() > 1 {
		return s.findVector(ctx, m)
	}
	if err := m.Validate(); err != nil {
		return Landscape{}, err
	}
	return s.findScalar(ctx, &m)
}

// Pooled returns the Bayes-optimal centralized problem with the same signal and
// measurements: the best that the nodes could do together.
func Pooled(m se.Model) se.Model {
	if !m.BayesOptimal() {
		m.Denoiser, m.Nodes = nil, slices.Clone(m.Nodes)
		for i := range m.Nodes {
			m.Nodes[i].AssumedNoise = nil
		}
	}
	m.Plan = network.Plan{Graph: m.Graph, Protocol: network.Central}
	return m
}
