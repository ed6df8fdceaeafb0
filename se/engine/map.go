package engine

import (
	"slices"

	"example.com/dgamp/se/denoise"
)

// A Map is one iteration once every message has arrived, from the inner
// denoisers' inputs to the next ones. Its fixed points are the recursion's,
// whatever T and J are. It is not safe for concurrent use.
type Map struct {
	checked *Checked
	modules modules
	// rounds, steps and states exchange the messages, unless all nodes share one input.
	rounds    *rounds
	steps     *gampSteps
	states    []State
	estimates []Estimate
}

// NewMap returns the map of the model.
func (c *Checked) NewMap() (*Map, error) {
	if err := c.engine.checkMap(c); err != nil {
		return nil, err
	}
	if c.model.ReachesConsensus() {
		return &Map{checked: c, modules: c.newModules(), estimates: make([]Estimate, 1)}, nil
	}
	steps := c.newGAMPSteps(Estimate{})
	rounds, err := newRounds(&c.model.Plan, steps)
	if err != nil {
		return nil, err
	}
	nodes := c.model.Len()
	return &Map{checked: c, modules: steps.modules, rounds: rounds, steps: steps, states: make([]State, nodes), estimates: make([]Estimate, nodes)}, nil
}

// Len returns the number of inputs: one for all nodes if they reach consensus,
// and otherwise one a node.
func (f *Map) Len() int { return len(f.estimates) }

// KeepsGain reports whether every Gain is 1 after an iteration, as it is for
// Bayes-optimal denoisers and for channels that only add noise.
func (f *Map) KeepsGain() bool {
	return f.checked.optimal || f.checked.kinds.KeepsGain(&f.checked.model)
}

// ReadsClaim reports whether the next Gain and Noise can depend on Claimed. If
// not, the assumed variance need not converge for the MSE to do so.
func (f *Map) ReadsClaim() bool {
	c := f.checked
	assumptionSetsWeights := c.model.Protocol.Weighs() && len(c.kinds) > 1
	return !c.optimal && (!denoise.IsSelfTuning(c.model.Denoiser) || !c.model.Linear() || assumptionSetsWeights)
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
	if f.rounds == nil {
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
	copy(f.steps.next, estimates)
	if _, err := f.rounds.exchange(0, f.states); err != nil {
		return err
	}
	for l := range inputs {
		inputs[l] = message(f.rounds.consensus.Sum(l)).input(nodes)
	}
	return nil
}
