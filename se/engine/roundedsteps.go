package engine

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se/internal/covariance"
)

var errUnresolvedChange = errors.New("the change in a message is lost in the integrals' error")

// roundedSteps is the stepper of the [roundedEngine].
type roundedSteps struct {
	*groupSteps
	links  *roundedLinks
	nodes  []roundedNode
	period int
	// pairs is nil if the links round whole messages, which needs no covariances.
	pairs   *pairs
	imposed bool
}

// A roundedNode is what joins a node's iteration to the one at the same place in the round before.
type roundedNode struct {
	// now is this iteration, and past has the latest one at each place of a round.
	now  nodeMove
	past []nodeMove
	// These are the covariances between the two. Those of the noise in the inputs that made their
	// estimates, in the units of a [roundedMessage], and of the errors of those estimates, are by group.
	inputs []float64
	errors []covariance.Entry
	outer  covariance.Entry
}

// A nodeMove is the first half of a node's iteration: the estimate that it began with, and what the outer module made of that.
type nodeMove struct {
	estimate *groupPass
	outerPass
}

// newRoundedSteps returns a stepper whose links remember so many consensus steps.
func (c *Checked) newRoundedSteps(first Estimate, remembered int) (s *roundedSteps, err error) {
	if err := c.CheckIterations(0); err != nil {
		return nil, err
	}
	m := &c.model
	s = &roundedSteps{groupSteps: c.newGroupSteps(first), nodes: make([]roundedNode, m.Len()), period: m.Period()}
	if s.links, err = newRoundedLinks(m, remembered); err != nil || !m.Links.Predicts() {
		return s, err
	}
	s.modules = resolvedModules{modules: s.modules, model: m}
	newEntry := func() covariance.Entry { return covariance.Entry{Matrix: mat.NewSymDense(2, nil), T: 1} }
	for l := range s.nodes {
		node := &s.nodes[l]
		node.inputs, node.outer = make([]float64, s.gains.Groups()), newEntry()
		for range s.gains.Groups() {
			node.errors = append(node.errors, newEntry())
		}
	}
	s.pairs, err = c.newPairs()
	return s, err
}

func (s *roundedSteps) impose(l int, e Estimate) {
	s.groupSteps.impose(l, e)
	s.imposed = true
}

func (s *roundedSteps) step(ctx context.Context, t int, states []State) error {
	m, place := &s.checked.model, t%s.period
	s.begin()
	var moving []int
	for l := range states {
		s.report(l, &states[l])
		if !m.Moves(l, place) {
			continue
		}
		moving = append(moving, l)
		if err := s.measure(l, &states[l]); err != nil {
			return atNode(t, l, err)
		}
	}
	if s.pairs != nil && t >= s.period {
		if err := s.integrate(ctx, t, moving); err != nil {
			return err
		}
	}
	for _, l := range moving {
		s.post(l, place)
	}
	if place == 0 {
		if err := s.links.relay(ctx); err != nil {
			return err
		}
	}
	for _, l := range moving {
		sum := roundedMessage(s.links.Sum(l))
		copy(s.nodes[l].inputs, sum.term(roundCovariance))
		if err := s.receive(l, &states[l], sum[:stepCovariance*s.gains.Groups()]); err != nil {
			return atNode(t, l, err)
		}
	}
	return nil
}

// measure runs node l's outer module.
func (s *roundedSteps) measure(l int, state *State) error {
	seen := s.checked.seenEstimate(l, state)
	out, err := s.checked.outerAt(s.modules, l, seen)
	state.XiOut = out.xi
	s.nodes[l].now = nodeMove{estimate: state.before, outerPass: outerPass{estimate: seen, output: out}}
	return err
}

// keptIterations is how long integrals are kept to be shared, so that the memory does not grow.
const keptIterations = 64

// integrate finds E[M_τ·M_t] at the nodes that move, for the τ that is a round before t.
func (s *roundedSteps) integrate(ctx context.Context, t int, moving []int) error {
	if s.imposed {
		return errors.New("an imposed estimate has no covariance with those before it, which links that round the change need")
	}
	if t%keptIterations == 0 {
		s.pairs.Forget()
	}
	for _, l := range moving {
		s.needErrors(l, t)
	}
	if err := s.pairs.Run(ctx); err != nil {
		return err
	}
	for _, l := range moving {
		node := &s.nodes[l]
		early := node.past[t%s.period]
		node.outer.Set(0)
		if !math.IsInf(max(early.output.precision, node.now.output.precision), 1) { // a message without noise has no covariance
			seen := s.gains.Seen(l, func(c int) float64 { return node.errors[c].Value() })
			s.pairs.needOuter(node.outer, l, early.outerPass, node.now.outerPass, seen)
		}
	}
	return s.pairs.Run(ctx)
}

// needErrors asks for cov_{τ,t} of each group that node l sees.
func (s *roundedSteps) needErrors(l, t int) {
	m, node := &s.checked.model, &s.nodes[l]
	for _, gain := range s.gains.Row(l) {
		c := gain.Group
		early, late := node.past[t%s.period].estimate.groups[c], node.now.estimate.groups[c]
		if t == s.period { // the start's error is a share of the prior mean's, plus independent noise
			node.errors[c].Set(early.mse / m.Prior.Variance() * late.mse)
			continue
		}
		noise := node.inputs[c] / float64(m.Len()) / early.amplitude / late.amplitude
		s.pairs.NeedError(node.errors[c], early.innerPass(), late.innerPass(), noise)
	}
}

func (g groupResult) innerPass() covariance.InnerPass {
	_, _, in := g.input()
	return covariance.InnerPass{Input: in, MSE: g.mse}
}

// post writes node l's own message, and keeps the move that made it for the next round.
func (s *roundedSteps) post(l, place int) {
	m, node := &s.checked.model, &s.nodes[l]
	message := roundedMessage(s.links.Message(l))
	clear(message)
	addGroupMessage(message[:stepCovariance*s.gains.Groups()], m, l, node.now.output.precision)
	if s.pairs == nil {
		return
	}
	if place == len(node.past) { // it is the first round
		node.past = append(node.past, node.now)
		return
	}
	if product := s.checked.kinds[s.checked.kind(l)].Column * node.outer.Value(); product != 0 {
		for _, gain := range s.gains.Row(l) {
			early := m.Protocol.Weigh(gain.Power * node.past[place].output.precision)
			late := m.Protocol.Weigh(gain.Power * node.now.output.precision)
			message.term(roundCovariance)[gain.Group] = gain.Power * product * early.PerPrecision * late.PerPrecision
		}
	}
	node.past[place] = node.now
}

// resolvedModules are for a recursion that takes covariances. Without noise, an input
// whose covariances are too small to be resolved gives exact recovery.
type resolvedModules struct {
	modules
	model *Model
}

func (r resolvedModules) inner(in Input) (Estimate, error) {
	if in.Noise < resolution*r.model.Prior.Variance() && !r.model.Noisy() {
		return Estimate{Power: r.model.Prior.Power()}, nil
	}
	return r.modules.inner(in)
}
