package network

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Mixing says what share of its vector a node passes on in a consensus step of
// [Tracking]: the matrix W[to, from], whose columns sum to 1. It never changes.
type Mixing struct {
	// rule makes the matrix of any graph. If it is nil, there are given steps instead.
	rule func(g *Graph) Step
	// twoWay is set if the rule needs every link to go both ways.
	twoWay bool

	steps []Step
	graph *Graph
}

// A Step is the matrix of one consensus step.
type Step struct {
	// Kept[l] is W[l, l], and Links are the other entries that are not zero.
	Kept  []float64
	Links []Link
}

// A Link carries Share times the vector of the node From to the node To.
type Link struct {
	From, To int
	Share    float64
}

var (
	metropolis = &Mixing{rule: metropolisStep, twoWay: true}
	push       = &Mixing{rule: pushStep}
)

// Metropolis returns the mixing with W[a, b] = 1/(1 + the larger degree) on each edge.
func Metropolis() *Mixing { return metropolis }

// Push returns the mixing in which a node splits its vector evenly between itself
// and those that it sends to. It works on a directed graph.
func Push() *Mixing { return push }

func metropolisStep(g *Graph) Step {
	return stepOf(g, func(from, to int) float64 { return 1 / float64(1+max(g.Degree(from), g.Degree(to))) })
}

func pushStep(g *Graph) Step {
	receivers := make([]int, g.Len())
	for _, arc := range g.Arcs() {
		receivers[arc[0]]++
	}
	return stepOf(g, func(from, _ int) float64 { return 1 / float64(1+receivers[from]) })
}

// stepOf returns the step with the given share on each arc. A node keeps the rest.
func stepOf(g *Graph, share func(from, to int) float64) Step {
	step := Step{Kept: make([]float64, g.Len())}
	for _, arc := range g.Arcs() {
		step.Links = append(step.Links, Link{From: arc[0], To: arc[1], Share: share(arc[0], arc[1])})
	}
	step.keepTheRest()
	return step
}

// keepTheRest sets Kept so that each column sums to 1. Shares are added in order
// of size, so that nodes which differ only in their numbers agree to the bit.
func (s Step) keepTheRest() {
	sent := make([][]float64, len(s.Kept))
	for _, link := range s.Links {
		sent[link.From] = append(sent[link.From], link.Share)
	}
	for l, shares := range sent {
		slices.Sort(shares)
		s.Kept[l] = 1
		for _, share := range shares {
			s.Kept[l] -= share
		}
	}
}

// Graph returns the network that given matrices imply, or nil for a rule such as [Metropolis].
func (m *Mixing) Graph() *Graph { return m.graph }

// Steps returns the matrices that are used in turn on a graph. They must not be changed.
func (m *Mixing) Steps(g *Graph) []Step {
	if m.rule != nil {
		return []Step{m.rule(g)}
	}
	return m.steps
}

// mixing returns the plan's, which is never nil.
func (p Plan) mixing() *Mixing {
	switch {
	case p.Mixing != nil:
		return p.Mixing
	case p.Network().Directed():
		return push
	}
	return metropolis
}

// validateMixing reports why a protocol that mixes cannot run, if it cannot.
func (p Plan) validateMixing() error {
	m, g := p.mixing(), p.Network()
	switch {
	case !(p.LinkLoss >= 0 && p.LinkLoss < 1):
		return fmt.Errorf("the link loss is %g; give a probability from 0 to below 1", p.LinkLoss)
	case m.twoWay && g.OneWay():
		return fmt.Errorf("%w, and Metropolis weights need links that go both ways; use push", ErrOneWay)
	case m.rule != nil:
		return nil
	case m.graph == nil:
		return errors.New("the mixing is empty; make it with Metropolis, Push or Matrices")
	case !g.Carries(m.graph):
		return fmt.Errorf("the mixing matrices, of %d nodes, use links that the graph of %d lacks", m.graph.Len(), g.Len())
	case p.LinkLoss > 0 && hasNegativeShare(m.steps):
		return errors.New("with negative shares and lost links the mixing may grow without bound; drop one of the two")
	}
	return nil
}

// Apply sets dst to W·src, where each node holds a vector. One crosses each link.
func (s Step) Apply(dst, src [][]float64) {
	for l, kept := range s.Kept {
		floats.ScaleTo(dst[l], kept, src[l])
	}
	for _, link := range s.Links {
		floats.AddScaled(dst[link.To], link.Share, src[link.From])
	}
}

// applyTransposed sets dst to Wᵀ·src.
func (s Step) applyTransposed(dst, src []float64) {
	floats.MulTo(dst, s.Kept, src)
	for _, link := range s.Links {
		dst[link.From] += link.Share * src[link.To]
	}
}
