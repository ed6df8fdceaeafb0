package engine

import (
	"errors"

	"example.com/dgamp/se/denoise"
)

// A Relaxation changes a convex problem into one whose loss is smooth and whose penalty is
// strongly convex, which has exactly one fixed point.
type Relaxation struct {
	// Ridge is the weight of a term x²/2 that is added to the penalty.
	Ridge float64
	// Smoothing is added to the variance that the outer denoisers assume of x. That replaces
	// the loss by its Moreau envelope.
	Smoothing float64
	// Weight multiplies the penalty. It is 1 for the problem itself, unless the penalty vanishes.
	Weight float64
}

// A ConvexMap is the [Map] of a model that HasMinimizer, in two halves that can be relaxed. Unlike the
// recursion it never rounds an estimate to an exact one, and it takes an error of any size.
// It is not safe for concurrent use.
type ConvexMap struct {
	modules proximalModules
	penalty *denoise.Penalty
}

// NewConvexMap returns that of the model.
func (c *Checked) NewConvexMap() (*ConvexMap, error) {
	if !c.model.HasMinimizer() {
		return nil, errors.New("the model has no loss or penalty that all its nodes minimize together")
	}
	_, penalty := c.model.Objective()
	f := &ConvexMap{modules: *c.newProximalModules(), penalty: penalty}
	f.modules.lossWeight, f.modules.exactMSE = 1, 0
	return f, nil
}

// KeepsGain reports whether every input has a Gain of 1.
func (f *ConvexMap) KeepsGain() bool { return f.modules.kinds.KeepsGain(&f.modules.model) }

// Estimate returns the moments of the penalty's proximal map at an input.
func (f *ConvexMap) Estimate(in Input, r Relaxation) (Estimate, error) {
	return f.modules.signal.Expect(f.penalty.Scaled(r.Weight, r.Ridge), in)
}

// Input returns the input that the nodes' losses make of an estimate.
func (f *ConvexMap) Input(e Estimate, r Relaxation) (Input, error) {
	c := f.modules.Checked
	e.Claimed += r.Smoothing
	var sum message
	for i := range c.kinds {
		out, err := f.modules.outer(&c.kinds[i], e)
		if err != nil {
			return Input{}, err
		}
		sum.add(c.kinds[i].Count, out.message(c.model.Protocol))
	}
	return sum.input(float64(c.model.Len())), nil
}
