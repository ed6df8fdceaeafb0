package se

import (
	"errors"
	"slices"

	"example.com/dgamp/se/network"
)

// A Map is one iteration once every message has arrived, from the inner
// denoisers' inputs to the next ones. Its fixed points are the recursion's,
// whatever T and J are. It is not safe for concurrent use.
type Map struct {
	checked   *Checked
	modules   modules
	consensus *network.Consensus // nil where all nodes share one input
	estimates []Estimate
}

// NewMap returns the map of a model.
func NewMap(m Model) (*Map, error) {
	c, err := Check(m)
	if err != nil {
		return nil, err
	}
	return c.NewMap()
}

// NewMap is the function [NewMap].
func (c *Checked) NewMap() (*Map, error) {
	if c.model.MayStall() {
		return nil, errors.New("without blending the estimates may never stand still, so no map describes the end; run the recursion")
	}
	if c.vamp {
		return nil, errors.New("under VAMP the inputs are not the whole state, so they have no map; fixedpoint.Find solves for its fixed points")
	}
	f := &Map{checked: c, modules: c.newModules()}
	if !c.model.ReachesConsensus() {
		consensus, err := network.NewConsensus(c.model.Plan, messageLayout)
		if err != nil {
			return nil, err
		}
		f.consensus = consensus
	}
	f.estimates = make([]Estimate, f.Len())
	return f, nil
}

// Len returns the number of inputs: one for all nodes if they reach consensus,
// and otherwise one a node.
func (f *Map) Len() int {
	if f.consensus != nil {
		return f.checked.model.Len()
	}
	return 1
}

// KeepsGain reports whether every Gain is 1 after an iteration, as it is for
// Bayes-optimal denoisers and for channels that only add noise.
func (f *Map) KeepsGain() bool {
	return f.checked.optimal || !slices.ContainsFunc(f.checked.kinds, func(k nodeKind) bool { return !k.additive() })
}

// ReadsClaim reports whether the next Gain and Noise can depend on Claimed. If
// not, the claim need not settle for the error to do so.
func (f *Map) ReadsClaim() bool {
	c := f.checked
	claimSetsWeights := c.model.Protocol.Weighs() && len(c.kinds) > 1
	return !c.optimal && (!ignoresClaim(c.model.Denoiser) || !c.model.Linear() || claimSetsWeights)
}

// Start returns the inputs of the first iteration.
func (f *Map) Start(start Start) ([]Input, error) {
	first, err := f.checked.start(start)
	if err != nil {
		return nil, err
	}
	inputs := make([]Input, f.Len())
	return inputs, f.combine(inputs, slices.Repeat([]Estimate{first}, f.Len()))
}

// Estimates returns the estimates that the inputs give. The slice is
// overwritten by the next call of a method.
func (f *Map) Estimates(inputs []Input) ([]Estimate, error) {
	f.modules.forget()
	for l, in := range inputs {
		e, err := f.modules.inner(in)
		if err != nil {
			return nil, err
		}
		f.estimates[l] = e
	}
	return f.estimates, nil
}

// Apply replaces the inputs by the next ones.
func (f *Map) Apply(inputs []Input) error {
	estimates, err := f.Estimates(inputs)
	if err != nil {
		return err
	}
	return f.combine(inputs, estimates)
}

// combine sets the inputs to those that the nodes' estimates give.
func (f *Map) combine(inputs []Input, estimates []Estimate) error {
	m := &f.checked.model
	nodes := float64(m.Len())
	if f.consensus == nil {
		var sum message
		for kind := range f.checked.kinds {
			out, err := f.modules.outer(kind, estimates[0])
			if err != nil {
				return err
			}
			sum.add(f.checked.kinds[kind].Count, out.message(m.Protocol))
		}
		inputs[0] = sum.input(nodes)
		return nil
	}
	for l, e := range estimates {
		out, err := f.modules.outer(f.checked.kind(l), e)
		if err != nil {
			return err
		}
		*(*message)(f.consensus.Message(l)) = out.message(m.Protocol)
	}
	f.consensus.Exchange(true)
	for l := range inputs {
		inputs[l] = message(f.consensus.Sum(l)).input(nodes)
	}
	return nil
}
