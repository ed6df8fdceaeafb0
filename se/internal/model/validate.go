package model

import (
	"cmp"
	"errors"
	"fmt"
)

// The ranges of a node's parameters.
const (
	MinDelta = 1e-15
	MaxDelta = 1e9
	MinSNRdB = -100
	MaxSNRdB = 200

	// The noise variances at MaxSNRdB and MinSNRdB, with room for rounding.
	minNoise = 0.999e-20
	maxNoise = 1.001e10
	// A matrix power has the range of a prior's power.
	minMatrixPower = 1e-30
	maxMatrixPower = 1e30
)

// Validate reports why the model cannot be used, if it cannot.
func (m *Model) Validate() error {
	switch {
	case m.Prior == nil || m.BelievedPrior() == nil:
		return errors.New("the model has no prior")
	case len(m.Nodes) < 1 || len(m.Nodes) > m.Len():
		return fmt.Errorf("%d node descriptions for a network of %d; give at least one, and at most one a node", len(m.Nodes), m.Len())
	case m.Groups != nil && m.Groups.Nodes() != m.Len():
		return fmt.Errorf("gains for %d nodes, in a network of %d; give a row for each node", m.Groups.Nodes(), m.Len())
	case m.Scaling != Columns && m.Scaling != Rows:
		return fmt.Errorf("unknown scaling %d", m.Scaling)
	case !(m.Overlap >= 0 && m.Overlap < 1):
		return fmt.Errorf("the overlap is %g; give a share above 0 and below 1", m.Overlap)
	}
	for l := range m.Nodes {
		if err := m.Nodes[l].validate(); err != nil {
			return fmt.Errorf("node %d has %w", l+1, err)
		}
	}
	if err := m.Plan.Validate(); err != nil {
		return err
	}
	return cmp.Or(m.validateVectors(), m.validateLinks(), m.validateObjective(), m.validateAlgorithm(), m.validateField())
}

// ErrNotOptimal means that a theory was asked for that does not cover the model's denoisers.
var ErrNotOptimal = errors.New("needs Bayes-optimal denoisers, with the true prior and noise")

// ErrGrouped means that one SNR was asked for, where each group has its own.
var ErrGrouped = errors.New("with unequal gains each group has its own SNR")

func (n *Node) validate() error {
	if !(n.Delta >= MinDelta && n.Delta <= MaxDelta) {
		return fmt.Errorf("δ = %g; give %g to %g", n.Delta, MinDelta, MaxDelta)
	}
	if n.MatrixPower != 0 && !(n.MatrixPower >= minMatrixPower && n.MatrixPower <= maxMatrixPower) {
		return fmt.Errorf("matrix power %g; give 1e-30 to 1e30", n.MatrixPower)
	}
	for _, noise := range [2]float64{n.NoiseVariance, n.BelievedNoise()} {
		if noise != 0 && !(noise >= minNoise && noise <= maxNoise) {
			return fmt.Errorf("noise variance %g; give 0, or an SNR from %d to %d dB", noise, MinSNRdB, MaxSNRdB)
		}
	}
	return nil
}
