package engine

import (
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/network"
)

// groupedEngine is summation for Bayes-optimal denoisers, where node l sees group c with
// the gain W[l,c]. The state is an MSE m[l,c], and each group is combined apart:
//
//	v[l]     = k[l]·Σ_c p[c]·W[l,c]·m[l,c]
//	g[l,c]   = κ[l]·W[l,c]·ξ[l]              the precision of node l's message about group c
//	snr[l,c] = (Σ_j w_j)² / Σ_j w_j²/g[j,c]   over the nodes j that see c and have reached l
type groupedEngine struct{ summationEngine }

func (groupedEngine) newStepper(c *Checked, first Estimate) (stepper, error) {
	return newRounds(&c.model.Plan, c.newGroupSteps(first))
}

func (groupedEngine) checkMap(*Checked) error {
	return errors.New("with unequal gains a node has an input for each group; NewGroupMap gives that map")
}

// maxGroupSteps is the most group estimates that are made without being kept: some tens of seconds.
const maxGroupSteps = 400_000_000

func (e groupedEngine) cost(c *Checked) Cost {
	cost := e.summationEngine.cost(c)
	estimates := c.model.Groups.Groups() // that an iteration makes
	if c.model.Protocol.Communicates() {
		estimates *= c.model.Len()
	}
	cost.Most = min(cost.Most, MaxStates/estimates-1)
	cost.Quick, cost.Patience = cost.Most, min(cost.Patience, cost.Most)
	cost.Budget = min(cost.Budget, maxGroupSteps/estimates)
	return cost
}

func (groupedEngine) checkIterations(c *Checked, iterations int) error {
	if most := c.MostIterations(); iterations < 0 || iterations > most {
		return fmt.Errorf("%d iterations of %d nodes and %d groups; give 0 to %d", iterations, c.model.Len(), c.model.Groups.Groups(), most)
	}
	return nil
}

// A GroupState describes one group of entries at one node and one iteration. Its
// fields are those of a [State].
type GroupState struct {
	MSE, Amplitude, Sigma float64
	Input                 Input
}

// Group returns the state of group c. Where the gains are even, that is the node's own.
func (s *State) Group(c int) GroupState {
	if s.before == nil {
		return GroupState{MSE: s.MSE, Amplitude: s.Amplitude, Sigma: s.Sigma, Input: s.Input}
	}
	g := GroupState{MSE: s.before.groups[c].mse}
	g.Amplitude, g.Sigma, g.Input = s.after.groups[c].input()
	return g
}

// A groupPass is one run of a node's inner module over all the groups. It is never
// changed, so the states of a trajectory share it, as do nodes that have the same input.
type groupPass struct {
	groups []groupResult
	// mean is the pass as a whole, in the fields that a State has.
	mean State
}

// A groupResult is a group's input x̃ = amplitude·X + N(0, sigma), with the moments of the estimate that it gave.
type groupResult struct{ amplitude, sigma, mse, power float64 }

func (g groupResult) input() (amplitude, sigma float64, in Input) {
	noise := 1 / snrOf(g.amplitude, g.sigma)
	return g.amplitude, g.sigma, Input{Gain: 1, Noise: noise, Claimed: noise}
}

// snrOf returns amplitude²/sigma, and its limit for an input that holds nothing or all.
func snrOf(amplitude, sigma float64) float64 {
	if amplitude == sigma || amplitude == 0 {
		return amplitude
	}
	return amplitude / sigma * amplitude
}

// groupSteps are the [localSteps] of GAMP with gains. A message has the weight of each
// group and, unless the weights are the precisions, the variance that each one adds.
type groupSteps struct {
	checked *Checked
	modules modules
	gains   *gains.Matrix
	next    []*groupPass
	// The centralized algorithm sends nothing. It sums the nodes' precisions over their
	// gains that are not zero, and all nodes share the pass that comes of it.
	precisions []float64
	shared     *groupPass
}

func (c *Checked) newGroupSteps(first Estimate) *groupSteps {
	s := &groupSteps{checked: c, modules: c.newModules(), gains: c.model.Groups}
	s.next = slices.Repeat([]*groupPass{s.uniformPass(first)}, c.model.Len())
	if !c.model.Protocol.Communicates() {
		s.precisions = make([]float64, c.model.Len())
	}
	return s
}

func (s *groupSteps) uniformPass(e Estimate) *groupPass {
	return &groupPass{groups: slices.Repeat([]groupResult{{mse: e.MSE, power: e.Power}}, s.gains.Groups()), mean: State{Estimate: e}}
}

func (s *groupSteps) layout() network.Layout {
	if s.precisions != nil {
		return network.Layout{}
	}
	return groupLayout(&s.checked.model)
}

func groupLayout(m *Model) network.Layout {
	if m.Protocol.Weighs() {
		return network.Layout{Linear: m.Groups.Groups()}
	}
	return network.Layout{Linear: m.Groups.Groups(), Quadratic: m.Groups.Groups()}
}

// addGroupMessage adds to a message that of node l, whose ξ is the given precision in the units of x.
func addGroupMessage(message []float64, m *Model, l int, precision float64) {
	groups := m.Groups.Groups()
	for _, g := range m.Groups.Row(l) {
		weight := m.Protocol.Weigh(g.Power * precision)
		message[g.Group] += weight.Value
		if len(message) > groups {
			message[groups+g.Group] += weight.Value * weight.PerPrecision
		}
	}
}

// groupInput returns the amplitude and the noise variance of group c in a sum of messages.
func groupInput(sum []float64, m *Model, c int) (amplitude, sigma float64) {
	nodes := float64(m.Len())
	return sum[c] / nodes, sum[len(sum)-m.Groups.Groups()+c] / nodes
}

func (s *groupSteps) begin() {
	s.modules.forget()
	s.shared = nil
}

func (s *groupSteps) impose(l int, e Estimate) { s.next[l] = s.uniformPass(e) }

func (s *groupSteps) report(l int, state *State) {
	state.before = s.next[l]
	state.Estimate = state.before.mean.Estimate
	state.Variance = s.checked.kinds[s.checked.kind(l)].Row * s.checked.seenEstimate(l, state).MSE
}

// seenEstimate returns the estimate of X that acts on node l's measurements as the state's does.
func (c *Checked) seenEstimate(l int, state *State) Estimate {
	if state.before == nil {
		return state.Estimate
	}
	groups := state.before.groups
	mse := c.model.Groups.Seen(l, func(c int) float64 { return groups[c].mse })
	power := c.model.Groups.Seen(l, func(c int) float64 { return groups[c].power })
	return Estimate{MSE: mse, Power: power, Claimed: mse}
}

// outerAt is the outer module of node l. A node that sees no group has nothing to say.
func (c *Checked) outerAt(modules modules, l int, seen Estimate) (output, error) {
	if len(c.model.Groups.Row(l)) == 0 {
		return output{overshoot: 1}, nil
	}
	return modules.outer(c.kind(l), seen)
}

func (s *groupSteps) send(l int, state *State, message []float64) error {
	out, err := s.checked.outerAt(s.modules, l, s.checked.seenEstimate(l, state))
	state.XiOut = out.xi
	if s.precisions != nil {
		s.precisions[l] = out.precision
		return err
	}
	clear(message)
	addGroupMessage(message, &s.checked.model, l, out.precision)
	return err
}

func (s *groupSteps) receive(l int, state *State, sum []float64) (err error) {
	pass := s.shared
	switch {
	case s.precisions == nil:
		pass, err = s.denoise(sum)
	case pass == nil:
		pass, err = s.denoise(s.pool())
		s.shared = pass
	}
	if err != nil {
		return err
	}
	s.next[l], state.after = pass, pass
	state.Amplitude, state.Sigma, state.Input = pass.mean.Amplitude, pass.mean.Sigma, pass.mean.Input
	return nil
}

// pool returns the sum of all the nodes' messages.
func (s *groupSteps) pool() []float64 {
	sum := make([]float64, s.gains.Groups())
	for l, precision := range s.precisions {
		addGroupMessage(sum, &s.checked.model, l, precision)
	}
	return sum
}

// denoise runs the inner module on each group of a sum of messages.
func (s *groupSteps) denoise(sum []float64) (*groupPass, error) {
	pass := &groupPass{groups: make([]groupResult, s.gains.Groups())}
	mean := &pass.mean
	for c := range pass.groups {
		g := &pass.groups[c]
		g.amplitude, g.sigma = groupInput(sum, &s.checked.model, c)
		_, _, in := g.input()
		e, err := s.modules.inner(in)
		if err != nil {
			return nil, fmt.Errorf("group %d: %w", c+1, err)
		}
		g.mse, g.power = e.MSE, e.Power
		share := s.gains.Share(c)
		mean.MSE += share * g.mse
		mean.Power += share * g.power
		mean.Amplitude += share * g.amplitude
		mean.Sigma += share * g.sigma
		mean.Input.Noise += share * in.Noise
	}
	mean.Claimed = mean.MSE
	mean.Input.Gain, mean.Input.Claimed = 1, mean.Input.Noise
	return pass, nil
}
