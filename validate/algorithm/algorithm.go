// Package algorithm is the catalogue of the algorithms that run on actual matrices: GAMP with
// summed messages, GAMP with tracking, and VAMP. Code outside them gets an [Algorithm] here,
// and asks it what it needs and costs. It never asks which one it has.
//
// Each of them is a gamp.Run, which joins three parts that can be replaced one at a time.
// The outer step holds a node's matrix and channel, and is where VAMP differs from GAMP. The
// exchange carries the messages and says how noisy they arrive, and is where tracking differs
// from summation. The denoiser holds the prior.
package algorithm

import (
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/gamp"
)

// An Algorithm is one way to recover a signal. Only this package implements it, so that it can gain methods.
type Algorithm interface {
	// Family returns the algorithm that state evolution knows it as, and Name the dgamp command's word for that.
	Family() se.Algorithm
	Name() string
	// RunsUnder reports whether it is defined for a protocol.
	RunsUnder(protocol network.Protocol) bool
	// Prepare returns the problem on which a gamp.Run runs it.
	Prepare(p gamp.Problem) (gamp.Problem, error)

	// UsesSpectrum reports whether it works from the matrices' singular values, and so takes
	// any spectrum. Otherwise it needs matrices that are zero-mean and i.i.d.
	UsesSpectrum() bool
	// NeedsDamping reports whether a user's data should be given as much damping as they need, even if none was asked for.
	NeedsDamping() bool

	// Products returns how often an iteration multiplies by the matrix of a node with the given channel, or solves with it.
	Products(ch channel.Channel) int
	// Bytes returns the memory of a run beyond its matrices, with arguments as in gamp.Bytes.
	Bytes(plan network.Plan, rows, n, iterations int) float64
	// PrepareBytes returns the memory that Prepare adds to a stored matrix that is split over so many nodes.
	// rows and cols count real numbers, of which an entry has so many parts.
	PrepareBytes(nodes, rows, cols, parts int) float64

	sealed()
}

// All lists the algorithms.
func All() []Algorithm { return []Algorithm{summedGAMP{}, trackingGAMP{}, vectorAMP{}} }

// Candidates returns the algorithms of a family that run under a plan. se.ByMatrices stands for every family.
func Candidates(family se.Algorithm, plan network.Plan) (candidates []Algorithm) {
	for _, a := range All() {
		if (family == se.ByMatrices || a.Family() == family) && a.RunsUnder(plan.Protocol) {
			candidates = append(candidates, a)
		}
	}
	return candidates
}

// For returns the algorithm of a family for a plan. se.ByMatrices means GAMP here.
// If the family does not run under the plan, the algorithm's Prepare says so.
func For(family se.Algorithm, plan network.Plan) Algorithm {
	if family == se.VAMP {
		return vectorAMP{}
	}
	return Candidates(se.GAMP, plan)[0]
}

// OfModel returns the algorithm whose state evolution a model describes.
func OfModel(m *se.Model) Algorithm {
	if m.UsesVAMP() {
		return For(se.VAMP, m.Plan)
	}
	return For(se.GAMP, m.Plan)
}

// quickFactoring bounds the shorter side of a matrix, squared, times the longer. It is about a minute's work.
const quickFactoring = 1e11

// Choose returns the algorithm that suits a problem, given whether its matrices look zero-mean and i.i.d.
// VAMP converges more reliably even on those, so only the cost of factoring them speaks against it.
func Choose(p gamp.Problem, iid bool) Algorithm {
	factoring := 0.0
	for _, node := range p.Nodes {
		rows, cols := node.Matrix.Dims()
		factoring += float64(min(rows, cols)) * float64(rows) * float64(cols)
	}
	if vamp := For(se.VAMP, p.Plan); vamp.RunsUnder(p.Protocol) && !p.Quantizes() && (!iid || factoring < quickFactoring) {
		return vamp
	}
	return For(se.GAMP, p.Plan)
}
