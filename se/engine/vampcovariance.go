package engine

import (
	"context"
	"errors"
	"math"
)

// ErrNotNested means that the covariances of VAMP were asked for where they have no closed form.
var ErrNotNested = errors.New("VAMP's covariances are known only from a start at the prior mean, which symmetry rules out here; GAMP's are integrated from any start")

func (vampEngine) covariances(ctx context.Context, c *Checked, iterations int) ([]Covariance, *Trajectory, error) {
	trajectory, err := c.wholeTrajectory(ctx, iterations)
	if err != nil {
		return nil, nil, err
	}
	nodes, err := c.nestedCovariances(trajectory.States)
	return nodes, trajectory, err
}

// nestedCovariances returns those of VAMP. Each of its modules forms a posterior
// mean, and every later input holds all that an earlier one did. So an error's
// covariance with any earlier one is its own variance, and E[M_τ·M_t] is ξ at τ.
func (c *Checked) nestedCovariances(states [][]State) ([]Covariance, error) {
	overlap, err := c.StartOverlap()
	if err != nil {
		return nil, err
	}
	if overlap > 0 {
		return nil, ErrNotNested
	}
	nodes := make([]Covariance, c.model.Len())
	for l := range nodes {
		node := newCovariance(len(states))
		for t := range states {
			late := states[t][l]
			if math.IsInf(late.Amplitude, 1) || math.IsInf(late.XiOut, 1) {
				return nil, unresolvedAt(t, "recovery is too nearly exact")
			}
			for tau := range t + 1 {
				early := states[tau][l]
				node.Error.SetSym(tau, t, late.MSE)
				node.Sigma.SetSym(tau, t, early.Sigma) // 1/Γ_t, times the amplitudes Γ_τ and Γ_t
				node.Outer.SetSym(tau, t, early.XiOut)
			}
		}
		nodes[l] = node
	}
	return nodes, nil
}
