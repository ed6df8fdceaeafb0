package engine

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/internal/covariance"
	"example.com/dgamp/se/network"
)

func (summationEngine) covariances(ctx context.Context, c *Checked, iterations int) ([]Covariance, *Trajectory, error) {
	trajectory, err := c.wholeTrajectory(ctx, iterations)
	if err != nil {
		return nil, nil, err
	}
	nodes, err := c.covariancesAlong(ctx, trajectory, func(*network.Consensus, int) error { return nil })
	return nodes, trajectory, err
}

// A linkSetter gives a consensus its links. It carries the covariances between iterations that are lag rounds apart.
type linkSetter func(consensus *network.Consensus, lag int) error

// covariancesAlong returns each node's covariances, given the trajectory that is their diagonal.
func (c *Checked) covariancesAlong(ctx context.Context, trajectory *Trajectory, setLinks linkSetter) ([]Covariance, error) {
	matrices, err := c.newCovariances(trajectory.States)
	if err != nil {
		return nil, err
	}
	matrices.setLinks = setLinks
	for t := range trajectory.States {
		if err := matrices.fill(ctx, t); err != nil {
			return nil, err
		}
	}
	return matrices.nodes, nil
}

// covariances fills in the matrices of a known trajectory, one t at a time.
type covariances struct {
	*pairs
	states [][]State
	period int
	gains  *gains.Matrix // nil if they are even
	nodes  []Covariance
	// sent[t][l] is the pass behind node l's message at t.
	sent [][]outerPass
	// byLag[d] carries Theorem 2's messages for τ and t that are d rounds apart.
	byLag    []*network.Consensus
	setLinks linkSetter
}

func (c *Checked) newCovariances(states [][]State) (*covariances, error) {
	pairs, err := c.newPairs()
	if err != nil {
		return nil, err
	}
	nodes := make([]Covariance, c.model.Len())
	for l := range nodes {
		nodes[l] = c.newNodeCovariance(len(states))
	}
	modules := c.newModules()
	sent := make([][]outerPass, len(states))
	for t := range states {
		sent[t] = make([]outerPass, len(nodes))
		for l, state := range states[t] {
			estimate := c.seenEstimate(l, &states[c.model.LastMove(l, t)][l])
			out, err := c.outerAt(modules, l, estimate)
			if err != nil {
				return nil, err
			}
			if err := pairs.checkResolved(t, state, out); err != nil {
				return nil, err
			}
			sent[t][l] = outerPass{estimate: estimate, output: out}
		}
	}
	matrices := &covariances{pairs: pairs, states: states, period: c.model.Period(), nodes: nodes, sent: sent}
	if !c.model.Groups.Even() {
		matrices.gains = c.model.Groups
	}
	return matrices, nil
}

// newNodeCovariance returns a node's empty matrices, with those of its groups if their gains are unequal.
func (c *Checked) newNodeCovariance(size int) Covariance {
	node := newCovariance(size)
	if c.model.Groups.Even() {
		return node
	}
	groups := make([]Covariance, c.model.Width())
	for i := range groups {
		groups[i] = Covariance{Sigma: mat.NewSymDense(size, nil), Error: mat.NewSymDense(size, nil), Outer: node.Outer}
	}
	node.groups = &groups
	return node
}

// fill finds the entries (τ, t) for every τ ≤ t.
func (c *covariances) fill(ctx context.Context, t int) error {
	c.needErrors(t)
	if err := c.Run(ctx); err != nil {
		return err
	}
	c.needOuters(t)
	if err := c.Run(ctx); err != nil {
		return err
	}
	if err := c.fillSigma(t); err != nil {
		return err
	}
	c.averageGroups(t)
	return nil
}

// needErrors asks for cov_{τ,t}, from Σ̄ at the iterations that made both estimates.
func (c *covariances) needErrors(t int) {
	for l, node := range c.nodes {
		for g := range c.model.Width() {
			c.needGroupErrors(node.Group(g), l, g, t)
		}
	}
}

func (c *covariances) needGroupErrors(matrices Covariance, l, g, t int) {
	at := func(t int) GroupState { return c.states[t][l].Group(g) }
	matrices.Error.SetSym(t, t, at(t).MSE)
	if t == 0 {
		return
	}
	b := c.model.LastMove(l, t-1)
	late := covariance.InnerPass{Input: at(b).Input, MSE: at(t).MSE}
	c.NeedStartError(covariance.Entry{Matrix: matrices.Error, Tau: 0, T: t}, at(0).MSE, late)
	for tau := 1; tau < t; tau++ {
		dst := covariance.Entry{Matrix: matrices.Error, Tau: tau, T: t}
		a := c.model.LastMove(l, tau-1)
		if a == b {
			dst.Set(late.MSE)
			continue
		}
		early := covariance.InnerPass{Input: at(a).Input, MSE: at(tau).MSE}
		c.NeedError(dst, early, late, matrices.Sigma.At(a, b)/at(a).Amplitude/at(b).Amplitude)
	}
}

// needOuters asks for E[M_τ·M_t], from cov_{τ,t}.
func (c *covariances) needOuters(t int) {
	for l, node := range c.nodes {
		b := c.model.LastMove(l, t)
		for tau := range t + 1 {
			dst := covariance.Entry{Matrix: node.Outer, Tau: tau, T: t}
			a := c.model.LastMove(l, tau)
			if a == b {
				dst.Set(c.sent[t][l].output.power())
				continue
			}
			seen := c.model.Groups.Seen(l, func(g int) float64 { return node.Group(g).Error.At(a, b) })
			c.needOuter(dst, l, c.sent[a][l], c.sent[b][l], seen)
		}
	}
}

// fillSigma finds Σ̄_{τ,t} by passing E[M_τ·M_t] along the edges (Theorem 2).
func (c *covariances) fillSigma(t int) error {
	if t%c.period == 0 {
		consensus, err := network.NewConsensus(c.model.Plan, network.Layout{Quadratic: c.model.Width()})
		if err == nil {
			err = c.setLinks(consensus, len(c.byLag))
		}
		if err != nil {
			return err
		}
		c.byLag = append(c.byLag, consensus)
	}
	for tau := range t + 1 {
		consensus := c.byLag[t/c.period-tau/c.period]
		for l, node := range c.nodes {
			for _, g := range c.gains.Row(l) {
				early := c.model.Protocol.Weigh(g.Power * c.sent[tau][l].output.precision)
				late := c.model.Protocol.Weigh(g.Power * c.sent[t][l].output.precision)
				product := g.Power * c.kinds[c.kind(l)].Column * node.Outer.At(tau, t)
				consensus.Message(l)[g.Group] = product * early.PerPrecision * late.PerPrecision
			}
		}
		consensus.Exchange(tau%c.period == 0 && t%c.period == 0)
		for l, node := range c.nodes {
			a, b := c.model.LastMove(l, tau), c.model.LastMove(l, t)
			for g, sum := range consensus.Sum(l) {
				sigma := node.Group(g).Sigma
				if a == tau && b == t {
					sigma.SetSym(tau, t, sum/float64(len(c.nodes)))
				} else {
					sigma.SetSym(tau, t, sigma.At(a, b))
				}
			}
		}
	}
	return nil
}

// averageGroups sets each node's entries (τ, t) to the means of its groups'.
func (c *covariances) averageGroups(t int) {
	for _, node := range c.nodes {
		for tau := range t + 1 {
			node.Sigma.SetSym(tau, t, c.gains.Mean(func(g int) float64 { return node.Group(g).Sigma.At(tau, t) }))
			node.Error.SetSym(tau, t, c.gains.Mean(func(g int) float64 { return node.Group(g).Error.At(tau, t) }))
		}
	}
}
