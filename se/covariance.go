package se

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
)

// MaxCovariances is the most nodes × (iterations + 1)² that [Covariances] computes.
const MaxCovariances = 20_000_000

// MaxCovarianceIterations returns the iterations that [MaxCovariances] allows so many nodes.
func MaxCovarianceIterations(nodes int) int { return int(math.Sqrt(MaxCovariances/float64(nodes))) - 1 }

// A Covariance holds one node's matrices, indexed by the iterations τ and t.
type Covariance struct {
	Sigma *mat.SymDense // Σ̄_{τ,t}: of the noise in the inner denoiser's input
	Error *mat.SymDense // cov_{τ,t} = E[(x̂_τ − X)(x̂_t − X)]
	Outer *mat.SymDense // E[M_τ·M_t]: of the outer denoiser's output
}

// CovarianceTolerance returns the absolute error allowed in integrating an
// entry whose two diagonal entries are a and b.
func CovarianceTolerance(a, b float64) float64 {
	return 1e-10*min(a, b) + 1e-13*math.Sqrt(a)*math.Sqrt(b)
}

// Covariances returns each node's covariances for 0 ≤ τ, t ≤ iterations, from
// the uninformed start, with the trajectory that is their diagonal.
//
// Every entry off the diagonal is a two-dimensional integral, taken in
// parallel. None is filled in from the diagonal, because the nesting that the
// paper's Theorem 5 states does not hold under consensus propagation. The cost
// grows as L·iterations².
func Covariances(ctx context.Context, m Model, iterations int) ([]Covariance, *Trajectory, error) {
	if most := MaxCovarianceIterations(m.Len()); iterations < 0 || iterations > most {
		return nil, nil, fmt.Errorf("the covariance of %d iterations of %d nodes; give 0 to %d", iterations, m.Len(), most)
	}
	trajectory, err := Evolve(ctx, m, Uninformed, iterations)
	if err != nil {
		return nil, nil, err
	}
	if trajectory.Status == Diverged {
		return nil, nil, trajectory.Cause
	}
	c, err := newCovariances(m, trajectory.States)
	for t := 0; t <= iterations && err == nil; t++ {
		if err = c.fillErrors(ctx, t); err == nil {
			err = c.fillOuter(ctx, t)
		}
		if err == nil {
			err = c.fillSigma(t)
		}
	}
	if err != nil {
		return nil, nil, err
	}
	return c.nodes, trajectory, nil
}

// covariances fills in the matrices one t at a time.
type covariances struct {
	*modules
	states  [][]State
	period  int
	overlap float64
	// even is set if negating X negates every estimate, which halves the integrals.
	even  bool
	nodes []Covariance
	// sent[t][l] is the output behind node l's message at t.
	sent [][]output
	// byLag[d] carries Theorem 2's messages for τ and t that are d rounds apart.
	byLag []*network.Consensus

	errorIntegrals integrals[errorKey]
	outerIntegrals integrals[pairKey]
}

func newCovariances(m Model, states [][]State) (*covariances, error) {
	k, err := newModules(m)
	if err != nil {
		return nil, err
	}
	c := &covariances{modules: k, states: states, period: m.Period(), nodes: make([]Covariance, m.Len())}
	for l := range c.nodes {
		c.nodes[l] = Covariance{mat.NewSymDense(len(states), nil), mat.NewSymDense(len(states), nil), mat.NewSymDense(len(states), nil)}
	}
	if c.overlap, err = m.StartOverlap(); err != nil {
		return nil, err
	}
	for t := range states {
		c.sent = append(c.sent, make([]output, m.Len()))
		for l, state := range states[t] {
			if state.Input.Noise < resolution*m.Prior.Variance() || math.IsInf(state.XiOut, 1) {
				return nil, fmt.Errorf("by iteration %d recovery is too nearly exact for the covariance to be resolved; ask for at most %d iterations", t, t-1)
			}
			if t > 0 && c.overlap > 0 && state.Power < 1e-10*m.Prior.Variance() {
				return nil, fmt.Errorf("by iteration %d the overlap has decayed too far for the covariance to be resolved; ask for at most %d iterations", t, t-1)
			}
			if c.sent[t][l], err = k.outer(k.kind(l), states[c.model.LastMove(l, t)][l].Estimate); err != nil {
				return nil, err
			}
		}
	}
	switch m.InnerDenoiser().(type) {
	case bayes, soft, lasso:
		c.even = m.Prior.Symmetric() && m.BelievedPrior().Symmetric()
	}
	return c, nil
}

// fillErrors finds cov_{τ,t} from Σ̄ at the iterations that made both estimates.
func (c *covariances) fillErrors(ctx context.Context, t int) error {
	for l, node := range c.nodes {
		late := c.states[t][l]
		node.Error.SetSym(t, t, late.MSE)
		for tau := range t {
			early, b := c.states[tau][l], c.model.LastMove(l, t-1)
			key := errorKey{late: c.states[b][l].Input, fromStart: tau == 0}
			if tau > 0 {
				a := c.model.LastMove(l, tau-1)
				key.early = c.states[a][l].Input
				key.noise = node.Sigma.At(a, b) / c.states[a][l].Amplitude / c.states[b][l].Amplitude
			}
			switch {
			case tau > 0 && c.model.LastMove(l, tau-1) == b:
				node.Error.SetSym(tau, t, late.MSE)
			case early.MSE > 0 && late.MSE > 0:
				c.errorIntegrals.need(node.Error, tau, t, key.coarse(), func() (float64, error) {
					return c.errorCovariance(key, CovarianceTolerance(early.MSE, late.MSE))
				})
			}
		}
	}
	return c.errorIntegrals.run(ctx)
}

// A pairKey identifies E[M_τ·M_t].
type pairKey struct {
	kind        int
	early, late Estimate
	covariance  float64
}

// fillOuter finds E[M_τ·M_t] from cov_{τ,t}.
func (c *covariances) fillOuter(ctx context.Context, t int) error {
	power := func(l, t int) float64 {
		out := c.sent[t][l]
		if out.xi == 0 {
			return 0
		}
		return out.xi * (out.precision * out.noise)
	}
	for l, node := range c.nodes {
		n := c.kinds[c.kind(l)].Node
		row, _ := c.model.Gains(n)
		for tau := range t + 1 {
			a, b := c.model.LastMove(l, tau), c.model.LastMove(l, t)
			early, late, covariance := c.states[a][l].Estimate, c.states[b][l].Estimate, node.Error.At(a, b)
			switch {
			case a == b:
				node.Outer.SetSym(tau, t, power(l, t))
			case power(l, a) > 0 && power(l, b) > 0:
				key := pairKey{c.kind(l), early.coarse(), late.coarse(), coarse(covariance)}
				c.outerIntegrals.need(node.Outer, tau, t, key, func() (float64, error) {
					return channel.Covariance(n.Channel, n.NoiseVariance, c.model.Project(n, early), c.model.Project(n, late),
						row*covariance, CovarianceTolerance(power(l, a), power(l, b)))
				})
			}
		}
	}
	return c.outerIntegrals.run(ctx)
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
			_, column := c.model.Gains(c.kinds[c.kind(l)].Node)
			term := column * node.Outer.At(tau, t)
			if !c.model.Protocol.Weighs() {
				term = term / c.sent[tau][l].precision / c.sent[t][l].precision
			}
			consensus.Message(l)[0] = term
		}
		consensus.Exchange(tau%c.period == 0 && t%c.period == 0)
		for l, node := range c.nodes {
			if a, b := c.model.LastMove(l, tau), c.model.LastMove(l, t); a == tau && b == t {
				node.Sigma.SetSym(tau, t, consensus.Sum(l)[0]/float64(len(c.nodes)))
			} else {
				node.Sigma.SetSym(tau, t, node.Sigma.At(a, b))
			}
		}
	}
	return nil
}
