package se

import (
	"slices"

	"example.com/dgamp/se/network"
)

// A Map is one iteration once every message has arrived, from the inner
// denoisers' inputs to the next ones. Its fixed points are the recursion's,
// whatever T and J are. It is not safe for concurrent use.
type Map struct {
	*modules
	naive     *network.Consensus // nil where all nodes share one input
	estimated []Estimate
}

// NewMap returns the map of a model.
func NewMap(m Model) (*Map, error) {
	k, err := newModules(m)
	if err != nil {
		return nil, err
	}
	f := &Map{modules: k}
	if m.Protocol == network.Naive {
		f.naive, err = network.NewConsensus(m.Plan, messageLayout)
	}
	f.estimated = make([]Estimate, f.Len())
	return f, err
}

// Len returns the number of inputs: one a node under naive consensus, and
// otherwise one for all.
func (f *Map) Len() int {
	if f.naive != nil {
		return f.model.Len()
	}
	return 1
}

// Start returns the inputs of the first iteration.
func (f *Map) Start(start Start) ([]Input, error) {
	first, err := f.model.start(start)
	if err != nil {
		return nil, err
	}
	inputs := make([]Input, f.Len())
	return inputs, f.combine(inputs, slices.Repeat([]Estimate{first}, f.Len()))
}

// Estimates returns the estimates that the inputs give. The slice is
// overwritten by the next call of a method.
func (f *Map) Estimates(inputs []Input) ([]Estimate, error) {
	f.forget()
	for l, in := range inputs {
		var err error
		if f.estimated[l], err = f.inner(in); err != nil {
			return nil, err
		}
	}
	return f.estimated, nil
}

// Apply replaces the inputs by the next ones.
func (f *Map) Apply(inputs []Input) error {
	estimates, err := f.Estimates(inputs)
	if err != nil {
		return err
	}
	return f.combine(inputs, estimates)
}

func (f *Map) combine(inputs []Input, estimates []Estimate) error {
	if f.naive == nil {
		var sum message
		for kind, k := range f.kinds {
			m, err := f.send(kind, estimates[0])
			if err != nil {
				return err
			}
			for i := range sum {
				sum[i] += float64(k.Count) * m[i]
			}
		}
		inputs[0] = f.receive(sum)
		return nil
	}
	for l, e := range estimates {
		var err error
		if *(*message)(f.naive.Message(l)), err = f.send(f.kind(l), e); err != nil {
			return err
		}
	}
	for l := range inputs {
		inputs[l] = f.receive(message(f.naive.Sum(l)))
	}
	return nil
}

func (f *Map) send(kind int, e Estimate) (message, error) {
	if f.inert {
		e.Claimed = e.MSE
	}
	out, err := f.outer(kind, e)
	if err != nil {
		return message{}, err
	}
	return f.message(out)
}

func (f *Map) receive(sum message) Input {
	in := f.input(sum)
	if f.inert {
		in.Claimed = in.Noise
	}
	return in
}
