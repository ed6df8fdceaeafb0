package se

import (
	"cmp"
	"errors"
	"fmt"

	"example.com/dgamp/se/channel"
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
	return cmp.Or(m.validateAlgorithm(), m.validateField())
}

// ErrNotOptimal means that a theory was asked for that does not cover the model's denoisers.
var ErrNotOptimal = errors.New("needs Bayes-optimal denoisers, with the true prior and noise")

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

// A Checked is a valid model, with its equal nodes grouped. The functions of
// this package that take a [Model] check it and call the method of the same
// name, so a caller who makes several such calls can check it just once.
type Checked struct {
	// Informer, if set before [Checked.Reset], supplies the channels'
	// information, as channel.Tabulate does.
	Informer func(channel.Channel) channel.Informer

	model         Model
	kinds         []nodeKind
	kindOf        []int
	optimal, vamp bool
	classes       []int // as network.Plan.Classes gives them, once they are needed
}

// A nodeKind is a set of equal nodes, with what their outer module needs.
type nodeKind struct {
	Kind
	share       float64 // of all the nodes
	row, column float64 // as Model.Gains returns them
	linear      bool
	inform      channel.Informer // nil where channel.Information is called directly
}

// Check returns the model in checked form, or the error of [Model.Validate].
func Check(m Model) (*Checked, error) {
	c := new(Checked)
	if err := c.Reset(&m); err != nil {
		return nil, err
	}
	return c, nil
}

// oneKind is kindOf for a model with one node description.
var oneKind = []int{0}

// Reset is [Check] into the storage of c, for a caller with many models. A
// recursion or a map that was made from c must not be used afterwards.
func (c *Checked) Reset(m *Model) error {
	if err := m.Validate(); err != nil {
		return err
	}
	c.model = *m
	c.optimal = m.BayesOptimal()
	c.vamp = m.UsesVAMP()
	c.classes = nil
	kinds := []Kind{{Node: m.Node(0), Count: m.Len()}}
	c.kindOf = oneKind
	if len(m.Nodes) > 1 {
		kinds, c.kindOf = m.Kinds()
	}
	previous := c.kinds
	c.kinds = c.kinds[:0]
	for i := range kinds {
		k := nodeKind{Kind: kinds[i]}
		k.Channel = m.EquivalentChannel(k.Node)
		k.share = float64(k.Count) / float64(m.Len())
		k.row, k.column = m.Gains(k.Node)
		k.linear = k.Channel == channel.Linear()
		switch {
		case c.Informer == nil || k.linear:
		case i < len(previous) && previous[i].inform != nil && channel.Equal(previous[i].Channel, k.Channel):
			k.inform = previous[i].inform
		default:
			k.inform = c.Informer(k.Channel)
		}
		c.kinds = append(c.kinds, k)
	}
	return nil
}

// Model returns the model, which must not be changed.
func (c *Checked) Model() *Model { return &c.model }

// BayesOptimal is [Model.BayesOptimal].
func (c *Checked) BayesOptimal() bool { return c.optimal }

// UsesVAMP is [Model.UsesVAMP].
func (c *Checked) UsesVAMP() bool { return c.vamp }

// Pools is [Model.Pools].
func (c *Checked) Pools() bool {
	return c.optimal && c.model.ReachesConsensus() && !c.weightsMisjudge()
}

// weightsMisjudge reports whether unequal nodes are given equal weights.
func (c *Checked) weightsMisjudge() bool { return len(c.kinds) > 1 && !c.model.Protocol.Weighs() }

// kind returns the index in kinds of node l.
func (c *Checked) kind(l int) int { return c.kindOf[l%len(c.kindOf)] }
