// Package vamp is decentralized VAMP, on actual matrices and measurements. It takes
// a matrix of any spectrum, as long as its singular vectors look random to the signal.
//
// With one node it is vector AMP (Rangan, Schniter and Fletcher 2019), for any
// channel (Schniter, Rangan and Fletcher 2016). On a network it is dgamp's
// extension, supported by computation and simulation and not by the paper.
//
// The network, the denoiser and the rule for stopping are those of package gamp.
// [Prepare] changes a gamp.Problem so that it runs VAMP.
package vamp

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/spectrum"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/sensing"
)

// Prepare returns the problem with VAMP as its algorithm. It factors each matrix
// that is not a sensing.Factored already, which is most of the cost of a run. Damping
// then applies to what a node knows of x apart from its own measurements, and to what a nonlinear channel tells it of z.
func Prepare(p gamp.Problem) (gamp.Problem, error) {
	if !p.Protocol.SumsPrecisions() {
		return p, fmt.Errorf("VAMP does not run under %v; use weighted or central", p.Protocol)
	}
	if _, bayesian := p.Denoiser.(se.Bayesian); p.Denoiser != nil && !bayesian {
		return p, errors.New("VAMP needs a posterior mean as its denoiser; GAMP takes any")
	}
	var a algorithm
	p.Nodes = slices.Clone(p.Nodes)
	for l := range p.Nodes {
		if p.Nodes[l].Matrix == nil {
			return p, fmt.Errorf("node %d has no matrix", l+1)
		}
		factored, err := sensing.Factor(p.Nodes[l].Matrix)
		if err != nil {
			return p, fmt.Errorf("node %d: %w", l+1, err)
		}
		own, err := spectrum.FromValues(factored.SingularValues())
		if err != nil {
			return p, fmt.Errorf("node %d: %w", l+1, err)
		}
		p.Nodes[l].Matrix = factored
		a.spectra = append(a.spectra, own)
	}
	p.Algorithm = a
	return p, nil
}

// Recover is gamp.Recover after [Prepare].
func Recover(ctx context.Context, p gamp.Problem, limit int) (*gamp.Recovery, error) {
	p, err := Prepare(p)
	if err != nil {
		return nil, err
	}
	return gamp.Recover(ctx, p, limit)
}

// Bytes returns the memory that a run takes beyond gamp.Bytes and the factored
// matrices, for so many nodes with so many rows in all.
func Bytes(nodes, rows, n int) float64 {
	const wordBytes, vectors, rowVectors = 8, 3, 5
	return wordBytes * (vectors*float64(nodes)*float64(n) + rowVectors*float64(rows))
}

// An algorithm holds each node's spectrum.
type algorithm struct{ spectra []*spectrum.Spectrum }

func (a algorithm) NewModule(p *gamp.Problem, l int, leastVariance float64) (gamp.Module, error) {
	matrix, factored := p.Nodes[l].Matrix.(sensing.Factored)
	if !factored || len(a.spectra) != len(p.Nodes) {
		return nil, errors.New("the matrices have changed since vamp.Prepare")
	}
	return newModule(p, p.Nodes[l], matrix, leastVariance)
}

func (a algorithm) Describe(m *se.Model) {
	m.Algorithm = se.VAMP
	for l := range min(len(m.Nodes), len(a.spectra)) {
		m.Nodes[l].Spectrum = a.spectra[l]
	}
}
