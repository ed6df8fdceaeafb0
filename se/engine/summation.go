package engine

import (
	"slices"

	"example.com/dgamp/se/network"
)

// summationEngine is the paper's recursion, in which an input holds at most one
// message of each node. The MSE then needs no covariance between iterations.
type summationEngine struct {
	steadyCost
	lookingAhead
}

func (summationEngine) newStepper(c *Checked, first Estimate) (stepper, error) {
	if c.optimal && c.model.Linear() {
		return newRounds(&c.model.Plan, c.newLinearSteps(first))
	}
	return newRounds(&c.model.Plan, c.newGAMPSteps(first))
}

func (summationEngine) outerHalf(f *ScalarMap) outerHalf { return gampHalf{f} }

func (summationEngine) checkMap(*Checked) error { return nil }

func (summationEngine) endRule(c *Checked) endRule {
	if c.optimal {
		return endRule{tolerance: convergenceTolerance, rounding: roundingStep, monotone: true}
	}
	rule := endRule{tolerance: convergenceTolerance, rounding: generalRoundingStep}
	if c.model.Convex() {
		rule.atRest = stepsAtRest
	}
	return rule
}

// gampSteps are the [localSteps] of GAMP.
type gampSteps struct {
	checked *Checked
	modules modules
	next    []Estimate
}

func (c *Checked) newGAMPSteps(first Estimate) *gampSteps {
	return &gampSteps{checked: c, modules: c.newModules(), next: slices.Repeat([]Estimate{first}, c.model.Len())}
}

func (s *gampSteps) layout() network.Layout { return messageLayout }

func (s *gampSteps) begin() { s.modules.forget() }

func (s *gampSteps) impose(l int, e Estimate) { s.next[l] = e }

func (s *gampSteps) report(l int, state *State) {
	state.Estimate = s.next[l]
	state.Variance = s.checked.kinds[s.checked.kind(l)].Row * state.Claimed
}

// send goes from m to v, to ξ_out, and to the node's message.
func (s *gampSteps) send(l int, state *State, sent []float64) error {
	out, err := s.modules.outer(s.checked.kind(l), state.Estimate)
	if err != nil {
		return err
	}
	protocol := s.checked.model.Protocol
	state.XiOut = out.xi / out.overshoot
	state.WeightCapped = out.overshoot != 1 && protocol.Weighs()
	*(*message)(sent) = out.message(protocol)
	return nil
}

// receive goes from the summed messages to (a, Σ), and to the next m.
func (s *gampSteps) receive(l int, state *State, received []float64) (err error) {
	sum := message(received)
	nodes := float64(len(s.next))
	state.Amplitude = sum[signalSum] / nodes
	state.Sigma = sum[noiseSum] / nodes
	state.Input = sum.input(nodes)
	s.next[l], err = s.modules.inner(state.Input)
	return err
}
