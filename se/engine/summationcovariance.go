package engine

import (
	"context"

	"example.com/dgamp/se/internal/covariance"
	"example.com/dgamp/se/network"
)

func (summationEngine) covariances(ctx context.Context, c *Checked, iterations int) ([]Covariance, *Trajectory, error) {
	trajectory, err := c.wholeTrajectory(ctx, iterations)
	if err != nil {
		return nil, nil, err
	}
	matrices, err := c.newCovariances(trajectory.States)
	if err != nil {
		return nil, nil, err
	}
	for t := range iterations + 1 {
		if err := matrices.fill(ctx, t); err != nil {
			return nil, nil, err
		}
	}
	return matrices.nodes, trajectory, nil
}

// covariances fills in the matrices of a known trajectory, one t at a time.
type covariances struct {
	*pairs
	states [][]State
	period int
	nodes  []Covariance
	// sent[t][l] is the pass behind node l's message at t.
	sent [][]outerPass
	// byLag[d] carries Theorem 2's messages for τ and t that are d rounds apart.
	byLag []*network.Consensus
}

func (c *Checked) newCovariances(states [][]State) (*covariances, error) {
	pairs, err := c.newPairs()
	if err != nil {
		return nil, err
	}
	nodes := make([]Covariance, c.model.Len())
	for l := range nodes {
		nodes[l] = newCovariance(len(states))
	}
	modules := c.newModules()
	sent := make([][]outerPass, len(states))
	for t := range states {
		sent[t] = make([]outerPass, len(nodes))
		for l, state := range states[t] {
			estimate := states[c.model.LastMove(l, t)][l].Estimate
			out, err := modules.outer(c.kind(l), estimate)
			if err != nil {
				return nil, err
			}
			if err := pairs.checkResolved(t, state, out); err != nil {
				return nil, err
			}
			sent[t][l] = outerPass{estimate: estimate, output: out}
		}
	}
	return &covariances{pairs: pairs, states: states, period: c.model.Period(), nodes: nodes, sent: sent}, nil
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
	return c.fillSigma(t)
}

// needErrors asks for cov_{τ,t}, from Σ̄ at the iterations that made both estimates.
func (c *covariances) needErrors(t int) {
	for l, node := range c.nodes {
		node.Error.SetSym(t, t, c.states[t][l].MSE)
		if t == 0 {
			continue
		}
		b := c.model.LastMove(l, t-1)
		late := covariance.InnerPass{Input: c.states[b][l].Input, MSE: c.states[t][l].MSE}
		c.NeedStartError(covariance.Entry{Matrix: node.Error, Tau: 0, T: t}, c.states[0][l].MSE, late)
		for tau := 1; tau < t; tau++ {
			dst := covariance.Entry{Matrix: node.Error, Tau: tau, T: t}
			a := c.model.LastMove(l, tau-1)
			if a == b {
				dst.Set(late.MSE)
				continue
			}
			early := covariance.InnerPass{Input: c.states[a][l].Input, MSE: c.states[tau][l].MSE}
			noise := node.Sigma.At(a, b) / c.states[a][l].Amplitude / c.states[b][l].Amplitude
			c.NeedError(dst, early, late, noise)
		}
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
			c.needOuter(dst, l, c.sent[a][l], c.sent[b][l], node.Error.At(a, b))
		}
	}
}

// fillSigma finds Σ̄_{τ,t} by passing E[M_τ·M_t] along the edges (Theorem 2).
func (c *covariances) fillSigma(t int) error {
	if t%c.period == 0 {
		consensus, err := network.NewConsensus(c.model.Plan, network.Layout{Quadratic: 1})
		if err != nil {
			return err
		}
		c.byLag = append(c.byLag, consensus)
	}
	for tau := range t + 1 {
		consensus := c.byLag[t/c.period-tau/c.period]
		for l, node := range c.nodes {
			early := c.model.Protocol.Weigh(c.sent[tau][l].output.precision)
			late := c.model.Protocol.Weigh(c.sent[t][l].output.precision)
			product := c.kinds[c.kind(l)].Column * node.Outer.At(tau, t)
			consensus.Message(l)[0] = product * early.PerPrecision * late.PerPrecision
		}
		consensus.Exchange(tau%c.period == 0 && t%c.period == 0)
		for l, node := range c.nodes {
			a, b := c.model.LastMove(l, tau), c.model.LastMove(l, t)
			if a == tau && b == t {
				node.Sigma.SetSym(tau, t, consensus.Sum(l)[0]/float64(len(c.nodes)))
			} else {
				node.Sigma.SetSym(tau, t, node.Sigma.At(a, b))
			}
		}
	}
	return nil
}
