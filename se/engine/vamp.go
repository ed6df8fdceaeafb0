package engine

import (
	"errors"
	"math"

	"example.com/dgamp/se/internal/memo"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// vampEngine is the recursion of VAMP.
type vampEngine struct {
	steadyCost
	lookingAhead
}

func (vampEngine) newStepper(c *Checked, first Estimate) (stepper, error) {
	steps := &vampSteps{checked: c, modules: c.AppendLinearModules(nil), nodes: make([]vampNode, c.model.Len()), known: map[vampKey]vampOutput{}}
	for l := range steps.nodes {
		steps.impose(l, first)
	}
	return newRounds(&c.model.Plan, steps)
}

func (vampEngine) outerHalf(f *ScalarMap) outerHalf {
	f.vamp.reset(f)
	return &f.vamp
}

func (vampEngine) checkMap(*Checked) error {
	return errors.New("under VAMP the inputs are not the whole state, so they have no map; fixedpoint.Find solves for its fixed points")
}

func (vampEngine) endRule(c *Checked) endRule {
	rule := endRule{tolerance: convergenceTolerance, rounding: roundingStep, monotone: true}
	if !c.model.Linear() {
		rule.atRest = varianceHolds
	}
	return rule
}

// varianceHolds reports whether no v has risen since the last round. Under VAMP it is
// a state of its own, which can grow for long before the MSE shows that.
func varianceHolds(last, states []State) bool {
	for l := range states {
		if states[l].Variance > (1+cycleStep)*last[l].Variance {
			return false
		}
	}
	return true
}

// vampSteps are the [localSteps] of VAMP. Beside the steps of its [LinearModule], each node has
//
//	Γ = Σ g over the messages that have reached it
//	m = mmse(Γ)
//	γ ← 1/m − g
type vampSteps struct {
	checked *Checked
	modules []LinearModule
	nodes   []vampNode
	// known holds the outer steps of this iteration, which equal nodes share.
	known map[vampKey]vampOutput
}

// A vampNode is what a node begins an iteration with.
type vampNode struct {
	estimate Estimate
	gamma    float64
	// Its estimate of z has Row times this power and this MSE.
	power, mse float64
	sent       vampOutput
}

type vampOutput struct{ xi, noise, precision float64 }

type vampKey struct {
	kind              int
	gamma, power, mse float64
}

// impose starts node l afresh from the estimate.
func (r *vampSteps) impose(l int, e Estimate) {
	r.nodes[l] = vampNode{estimate: e, gamma: 1 / e.MSE, power: e.Power, mse: e.MSE}
}

func (r *vampSteps) layout() network.Layout { return network.Layout{Linear: 1} }

func (r *vampSteps) begin() { clear(r.known) }

func (r *vampSteps) report(l int, state *State) {
	state.Estimate = r.nodes[l].estimate
	state.Variance = r.modules[r.checked.kind(l)].Row * r.nodes[l].mse
}

func (r *vampSteps) send(l int, state *State, sent []float64) (err error) {
	node, kind := &r.nodes[l], r.checked.kind(l)
	module := &r.modules[kind]
	key := vampKey{kind: kind, gamma: memo.Number(node.gamma), power: memo.Number(node.power), mse: memo.Number(node.mse)}
	out, known := r.known[key]
	if !known {
		out.noise, out.xi, err = module.equivalentNoise(node.power, node.mse, node.gamma)
		if err != nil {
			return err
		}
		out.precision, err = module.Precision(out.noise, node.gamma)
		r.known[key] = out
	}
	node.sent = out
	state.XiOut = out.xi
	sent[0] = out.precision
	return err
}

func (r *vampSteps) receive(l int, state *State, sum []float64) (err error) {
	node, signal := &r.nodes[l], r.checked.model.Prior
	snr := sum[0]
	state.Amplitude, state.Sigma = snr, snr
	state.Input = Input{Gain: 1, Noise: 1 / snr, Claimed: 1 / snr}
	split, err := signal.MMSE(snr)
	if err != nil {
		return err
	}
	meanSquare := signal.Mean() * signal.Mean()
	node.estimate = Estimate{MSE: split.MMSE, Power: split.Explained + meanSquare, Claimed: split.MMSE}
	if split.MMSE == 0 || math.IsInf(node.sent.precision, 1) {
		r.impose(l, node.estimate)
		return nil
	}
	// γ is 1/Var X, plus what the prior's shape and the other nodes add. Neither can be negative.
	variance := signal.Variance()
	excess := snr - node.sent.precision
	if len(signal.Components()) != 1 { // a Gaussian adds exactly nothing
		excess += max(split.Explained/(split.MMSE*variance)-snr, 0)
	}
	node.gamma = 1/variance + excess

	module := &r.modules[r.checked.kind(l)]
	response, err := module.respondTo(node.sent.noise, node.gamma)
	if err != nil {
		return err
	}
	node.mse = module.Leftover(response) / node.gamma
	if node.mse < prior.Underflow { // as an MMSE does
		node.mse = 0
	}
	node.power = signal.Power() - node.mse
	if node.mse > node.power && !module.Linear { // that difference may have cancelled
		learned, err := module.Learned(response)
		node.power = meanSquare + (excess*variance+learned)/node.gamma
		return err
	}
	return nil
}
