// Package gamp is decentralized GAMP itself, on actual matrices and measurements.
//
// It measures its own ξ and v, and takes nothing from state evolution. With one
// node it is centralized GAMP (Rangan 2011). With the linear channel and T = 1
// it is D-AMP (Hayakawa, Nakai and Hayashi 2018). [Run] makes one iteration at
// a time, and [Recover] iterates to convergence.
//
// If the prior is complex, every vector holds the two parts of each entry side by
// side, and so do the matrices (see [NewComplexNode]). A magnitude has the second
// part 0. Every variance but [Node.EntryVariance] is that of a whole entry.
package gamp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/sensing"
)

// A Problem is the data that the nodes hold, and what they believe about it.
type Problem struct {
	// Prior gives the first estimate and its variance.
	Prior *prior.Prior
	// Denoiser is the inner denoiser. Nil means se.Bayes(Prior).
	Denoiser se.Denoiser
	// Nodes has an entry for every node of the graph.
	Nodes []Node
	network.Plan
	// Damping is χ in (0, 1], the share of a new estimate that is kept. Zero means 1.
	Damping float64
	// DampOuter damps the outer message ξ·x̂/L − Aᵀẑ and its precision ξ_out as well. The
	// paper damps the estimate alone, which a small χ can make diverge.
	DampOuter bool
	// Start, if set, replaces the prior mean as every node's first estimate.
	// StartError is its MSE. State evolution holds only if it does not depend on the matrices.
	Start      []float64
	StartError float64
	// ScaleByPower takes a message's precision from ⟨ẑ²⟩ in place of ξ_out, while
	// that is below a third of a linear channel's. The two agree for
	// Bayes-optimal denoisers as N grows, but near a symmetric start ξ_out is a
	// small difference that sampling error swamps.
	ScaleByPower bool
	// Algorithm, if set, replaces the step that holds the matrix. vamp.Prepare sets it.
	Algorithm Algorithm
	// Learner, if set, revises the prior and the noise as the run goes. learn.Prepare sets it.
	Learner Learner
	// Scales, if set, are what the columns of every matrix have been divided by, to
	// even them out. Their mean square should be 1. A [Run] then estimates x times them, and [Recover] still x.
	Scales []float64
	// Groups, if set, divides the signal into consecutive groups. Node l's entries for group c
	// then have W[l,c] times its EntryVariance, and the run keeps a variance for each group.
	// That needs GAMP with the posterior mean, under a protocol that sums, with nothing learned.
	Groups *gains.Matrix
}

// A Node is one node's share of the data: Measurements = Channel(Matrix·x + noise).
type Node struct {
	Matrix sensing.Matrix
	// EntryVariance is the variance of Matrix's entries, whose mean is zero.
	EntryVariance float64
	Measurements  []float64
	// Channel is the nonlinearity. Nil means linear.
	Channel       channel.Channel
	NoiseVariance float64
}

// ErrDiverged means that an iteration gave a variance that is not positive, or
// values that are not finite. Damping often cures it.
var ErrDiverged = errors.New("the algorithm diverged")

func (p *Problem) parts() int { return field.Parts(p.Prior) }

// scale returns the number by which column j has been divided.
func (p *Problem) scale(j int) float64 {
	if p.Scales == nil {
		return 1
	}
	return p.Scales[j]
}

// Check reports why [New] would refuse the problem's sizes and settings, if it would.
func (p *Problem) Check() error {
	_, err := p.validate()
	return err
}

// validate checks the problem, and returns the number of real numbers in its signal.
func (p *Problem) validate() (n int, err error) {
	switch {
	case p.Prior == nil:
		return 0, errors.New("the problem has no prior")
	case len(p.Nodes) != p.Len():
		return 0, fmt.Errorf("data for %d nodes, but a network of %d", len(p.Nodes), p.Len())
	case !(p.Damping >= 0 && p.Damping <= 1):
		return 0, fmt.Errorf("the damping is %g; give a factor above 0 and at most 1", p.Damping)
	}
	for l, node := range p.Nodes {
		if node.Matrix == nil {
			return 0, fmt.Errorf("node %d has no matrix", l+1)
		}
		rows, cols := node.Matrix.Dims()
		n = cmp.Or(n, cols)
		switch {
		case cols != n:
			return 0, fmt.Errorf("node %d's matrix has %d columns, but node 1's has %d", l+1, cols, n)
		case rows%p.parts() != 0 || cols%p.parts() != 0:
			return 0, fmt.Errorf("the prior is complex, but node %d's matrix of %d × %d does not have two numbers an entry", l+1, rows, cols)
		case rows != len(node.Measurements):
			return 0, fmt.Errorf("node %d's matrix has %d rows, but it has %d measurements", l+1, rows, len(node.Measurements))
		case !(node.EntryVariance > 0 && node.NoiseVariance >= 0 && node.EntryVariance+node.NoiseVariance < math.Inf(1)):
			return 0, fmt.Errorf("node %d has entries of variance %g and noise of variance %g; the first must be positive, and the second not negative", l+1, node.EntryVariance, node.NoiseVariance)
		}
	}
	if p.Start != nil && (len(p.Start) != n || !(p.StartError >= 0)) {
		return 0, fmt.Errorf("a start of length %d and MSE %g for a signal of length %d", len(p.Start), p.StartError, n)
	}
	if p.Scales != nil && (len(p.Scales)*p.parts() != n || !(slices.Min(p.Scales) > 0)) {
		return 0, fmt.Errorf("%d scales for %d columns; give a positive one for each", len(p.Scales), n/p.parts())
	}
	if err := exchangeOf(p.Plan).check(p.Plan); err != nil {
		return 0, err
	}
	return n, cmp.Or(p.checkRows(n), p.checkGroups(n), p.Validate())
}

// Model returns the model whose state evolution describes the problem, if the
// nodes are right in what they believe. The problem must be one that [New] takes.
func (p *Problem) Model() se.Model {
	m := se.Model{Prior: p.Prior, Denoiser: p.Denoiser, Plan: p.Plan, Scaling: se.Rows, Groups: p.Groups}
	for _, node := range p.Nodes {
		rows, cols := node.Matrix.Dims()
		m.Nodes = append(m.Nodes, se.Node{
			Delta: float64(rows) / float64(cols), MatrixPower: float64(cols) * node.EntryVariance,
			Channel: node.Channel, NoiseVariance: node.NoiseVariance,
		})
	}
	if p.Algorithm != nil {
		p.Algorithm.Describe(&m)
	}
	return m
}

// Bytes returns the memory that a [Run] of so many iterations takes beyond its
// data: the rows of all the nodes together, for a signal of length n.
func Bytes(plan network.Plan, rows, n, iterations int) float64 {
	const wordBytes = 8
	vectors := float64(plan.Messages() + 2*plan.Len() + 1) // the messages, the estimates, their damped copies and scratch space
	rowVectors := 3.0                                      // z̃, ẑ and the Onsager term
	words := vectors*float64(n) + rowVectors*float64(rows)
	words += exchangeOf(plan).words(plan, rows, n, iterations)
	return wordBytes * words
}
