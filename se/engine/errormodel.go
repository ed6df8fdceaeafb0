package engine

import (
	"context"
	"errors"
	"math"

	"github.com/sourcegraph/conc/iter"
	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se/internal/covariance"
	"example.com/dgamp/se/network"
)

// An errorModel is the recursion of the paper's general error model (Theorem 6),
// for Bayes-optimal denoisers. An input may hold every message made so far, so
// its noise depends on the covariances, and they advance with the MSE:
//
//	cov_{τ,t}  from  Σ_{τ−1,t−1}
//	G_{τ,t}    from  cov_{τ,t}
//	Σ_{τ,t} = L·Σ_k D_τ[k]ᵀ·G[k]·D_t[k]
//	m_{t+1} = mmse(1/Σ_{t,t})
type errorModel struct {
	*pairs
	modules modules
	weigher weigher
	cost    errorModelCost

	// Node l is like followed[like[l]], whose history it shares in messages.
	followed []*followedNode
	like     []int
	messages network.Messages
	imposed  bool
}

// A weigher gives the inputs of the nodes that are followed.
type weigher interface {
	// weigh returns them in order, once every message of iteration t is made.
	weigh(t int, messages network.Messages) ([]network.Blend, error)
}

// A followedNode is all the past of one node.
type followedNode struct {
	l       int
	next    Estimate
	history network.History
	// These are indexed by the iteration.
	sent     []outerPass
	received []covariance.InnerPass
	tables   []network.Table // nil for an input that holds nothing, or x itself
	Covariance
}

// newErrorModel follows the first node of each class. classes[l] is the first of node l's.
func (c *Checked) newErrorModel(first Estimate, classes []int, cost errorModelCost) (*errorModel, error) {
	pairs, err := c.newPairs()
	if err != nil {
		return nil, err
	}
	e := &errorModel{pairs: pairs, modules: c.newModules(), cost: cost, like: make([]int, len(classes))}
	for l, leader := range classes {
		if leader == l {
			e.like[l] = len(e.followed)
			e.followed = append(e.followed, &followedNode{l: l, next: first})
		}
		e.like[l] = e.like[leader]
		e.messages = append(e.messages, &e.followed[e.like[l]].history)
	}
	return e, nil
}

func (e *errorModel) impose(int, Estimate) { e.imposed = true }

func (e *errorModel) step(ctx context.Context, t int, states []State) error {
	if e.imposed {
		return errors.New("an imposed estimate has no covariance with those before it, which this protocol needs")
	}
	if err := e.cost.check(t); err != nil {
		return err
	}
	if err := e.send(ctx, t); err != nil {
		return err
	}
	if err := e.receive(t); err != nil {
		return err
	}
	for l := range states {
		states[l] = e.state(e.followed[e.like[l]], t)
	}
	reportProgress(ctx, t)
	return nil
}

func (e *errorModel) state(node *followedNode, t int) State {
	sent, input := node.sent[t], node.received[t].Input
	return State{
		Estimate:  sent.estimate,
		Variance:  e.kinds[e.kind(node.l)].Row * sent.estimate.Claimed,
		XiOut:     sent.output.xi,
		Amplitude: 1,
		Sigma:     input.Noise,
		Input:     input,
	}
}

// send runs the outer modules, and adds their messages to the histories.
func (e *errorModel) send(ctx context.Context, t int) error {
	e.modules.forget()
	for _, node := range e.followed {
		out, err := e.modules.outer(e.kind(node.l), node.next)
		if err != nil {
			return atNode(t, node.l, err)
		}
		node.sent = append(node.sent, outerPass{estimate: node.next, output: out})
		node.grow()
		e.needErrors(node, t)
	}
	if err := e.Run(ctx); err != nil {
		return err
	}
	for _, node := range e.followed {
		e.needOuters(node, t)
	}
	if err := e.Run(ctx); err != nil {
		return err
	}
	for _, node := range e.followed {
		gram := make([]float64, t+1)
		for tau := range gram {
			gram[tau] = e.kinds[e.kind(node.l)].Column * node.Outer.At(tau, t)
		}
		node.history.Append(node.sent[t].output.precision, gram)
	}
	return nil
}

// grow makes room for one more iteration.
func (node *followedNode) grow() {
	for _, matrix := range []**mat.SymDense{&node.Sigma, &node.Error, &node.Outer} {
		if *matrix == nil {
			*matrix = mat.NewSymDense(1, nil)
			continue
		}
		size := (*matrix).SymmetricDim()
		grown := mat.NewSymDense(size+1, nil)
		grown.CopySym(*matrix)
		*matrix = grown
	}
}

// needErrors asks for cov_{τ,t}.
func (e *errorModel) needErrors(node *followedNode, t int) {
	node.Error.SetSym(t, t, node.next.MSE)
	if t == 0 {
		return
	}
	// The start's error is a share of the prior mean's, plus independent noise.
	kept := node.sent[0].estimate.MSE / e.model.Prior.Variance()
	node.Error.SetSym(0, t, kept*node.next.MSE)
	late := node.received[t-1]
	for tau := 1; tau < t; tau++ {
		dst := covariance.Entry{Matrix: node.Error, Tau: tau, T: t}
		early := node.received[tau-1]
		e.NeedError(dst, early, late, node.Sigma.At(tau-1, t-1))
	}
}

// needOuters asks for E[M_τ·M_t]. It stays 0 for a message that is exact.
func (e *errorModel) needOuters(node *followedNode, t int) {
	late := node.sent[t]
	if math.IsInf(late.output.precision, 1) {
		return
	}
	node.Outer.SetSym(t, t, late.output.power())
	for tau, early := range node.sent[:t] {
		if !math.IsInf(early.output.precision, 1) {
			e.needOuter(covariance.Entry{Matrix: node.Outer, Tau: tau, T: t}, node.l, early, late, node.Error.At(tau, t))
		}
	}
}

// receive sums the messages as the protocol says, and runs the inner modules.
func (e *errorModel) receive(t int) error {
	inputs, err := e.weigher.weigh(t, e.messages)
	if err != nil {
		return err
	}
	iter.ForEachIdx(e.followed, func(n int, node **followedNode) { (*node).fillSigma(t, inputs[n]) })
	for n, node := range e.followed {
		input := Input{Gain: 1, Noise: inputs[n].Noise, Claimed: inputs[n].Noise}
		node.next, err = e.denoise(input)
		if err != nil {
			return atNode(t, node.l, err)
		}
		node.received = append(node.received, covariance.InnerPass{Input: input, MSE: node.next.MSE})
	}
	return nil
}

func (node *followedNode) fillSigma(t int, input network.Blend) {
	node.Sigma.SetSym(t, t, input.Noise)
	nodes := float64(len(input.Table))
	for tau, table := range node.tables {
		if input.Table != nil && table != nil {
			node.Sigma.SetSym(tau, t, nodes*input.Weighed.Dot(table))
		}
	}
	node.tables = append(node.tables, input.Table)
}

// denoise is the inner module.
func (e *errorModel) denoise(input Input) (Estimate, error) {
	if !(input.Noise >= 0) {
		return Estimate{}, errors.New("the weights cancel, and the input's noise is lost in the integrals' error")
	}
	return resolvedModules{modules: e.modules, model: &e.model}.inner(input)
}

// covariances runs the recursion for t = 0 … iterations, and returns what Covariances does.
func (e *errorModel) covariances(ctx context.Context, w *watch, iterations int) ([]Covariance, *Trajectory, error) {
	trajectory, err := e.recursionOf(e).follow(ctx, w, iterations, never)
	if err != nil {
		return nil, nil, err
	}
	for _, node := range e.followed {
		for t, sent := range node.sent {
			if err := e.checkResolved(t, trajectory.States[t][node.l], sent.output); err != nil {
				return nil, nil, err
			}
		}
	}
	nodes := make([]Covariance, len(e.like))
	for l, n := range e.like {
		like := e.followed[n]
		nodes[l] = Covariance{Sigma: cloneSym(like.Sigma), Error: cloneSym(like.Error), Outer: cloneSym(like.Outer)}
	}
	return nodes, trajectory, nil
}

func cloneSym(s *mat.SymDense) *mat.SymDense {
	clone := mat.NewSymDense(s.SymmetricDim(), nil)
	clone.CopySym(s)
	return clone
}
