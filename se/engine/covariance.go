package engine

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se/internal/covariance"
	"example.com/dgamp/se/internal/model"
)

// MaxCovariances is the most nodes × groups × (iterations + 1)² that [Checked.Covariances] computes.
const MaxCovariances = 20_000_000

// MaxCovarianceIterations returns the iterations that [MaxCovariances] allows so many nodes.
func MaxCovarianceIterations(nodes int) int { return int(math.Sqrt(MaxCovariances/float64(nodes))) - 1 }

// A Covariance holds one node's matrices, indexed by the iterations τ and t.
type Covariance struct {
	Sigma *mat.SymDense // Σ̄_{τ,t}: of the noise in the inner denoiser's input
	Error *mat.SymDense // cov_{τ,t} = E[(x̂_τ − X)(x̂_t − X)]
	Outer *mat.SymDense // E[M_τ·M_t]: of the outer denoiser's output

	// With unequal gains, Sigma and Error are the means of these.
	groups *[]Covariance
}

// Group returns the matrices of group c. Where the gains are even, those are the node's own.
func (n Covariance) Group(c int) Covariance {
	if n.groups == nil {
		return n
	}
	return (*n.groups)[c]
}

func newCovariance(size int) Covariance {
	return Covariance{Sigma: mat.NewSymDense(size, nil), Error: mat.NewSymDense(size, nil), Outer: mat.NewSymDense(size, nil)}
}

// Covariances returns each node's covariances for 0 ≤ τ, t ≤ iterations, from
// the uninformed start, with the trajectory that is their diagonal.
func (c *Checked) Covariances(ctx context.Context, iterations int) ([]Covariance, *Trajectory, error) {
	most := MaxCovarianceIterations(c.model.Len() * c.model.Width())
	if iterations < 0 || iterations > most {
		return nil, nil, fmt.Errorf("the covariance of %d iterations of %d nodes; give 0 to %d", iterations, c.model.Len(), most)
	}
	return c.engine.covariances(ctx, c, iterations)
}

// wholeTrajectory is [Checked.Evolve] from the uninformed start, where divergence is an error.
func (c *Checked) wholeTrajectory(ctx context.Context, iterations int) (*Trajectory, error) {
	trajectory, err := c.Evolve(ctx, model.Uninformed, iterations)
	if err != nil {
		return nil, err
	}
	return trajectory, trajectory.Cause
}

// pairs takes the integrals that join two iterations of a model.
type pairs struct {
	*Checked
	*covariance.Integrator
	overlap float64
}

func (c *Checked) newPairs() (*pairs, error) {
	overlap, err := c.StartOverlap()
	if err != nil {
		return nil, err
	}
	integrator, err := covariance.New(&c.model, overlap)
	return &pairs{Checked: c, Integrator: integrator, overlap: overlap}, err
}

// An outerPass is one run of an outer module: its estimate, and the output that came of it.
type outerPass struct {
	estimate Estimate
	output   output
}

// needOuter asks for E[M_τ·M_t] at node l, given the covariance of the errors of the two estimates.
func (p *pairs) needOuter(dst covariance.Entry, l int, early, late outerPass, errorCovariance float64) {
	p.NeedOuter(dst, &p.kinds[p.kind(l)],
		covariance.OuterPass{Estimate: early.estimate, Power: early.output.power()},
		covariance.OuterPass{Estimate: late.estimate, Power: late.output.power()}, errorCovariance)
}

// deadOverlap is the power of an estimate, relative to Var X, below which its
// covariances would be differences of rounding errors.
const deadOverlap = 1e-10

// checkResolved reports why the covariances of a node's iteration t cannot be
// integrated, if they cannot.
func (p *pairs) checkResolved(t int, state State, out output) error {
	variance := p.model.Prior.Variance()
	var cause string
	switch {
	case p.leastNoise(&state) < resolution*variance || math.IsInf(out.xi, 1):
		cause = "recovery is too nearly exact"
	case t > 0 && p.overlap > 0 && state.Power < deadOverlap*variance:
		cause = "the overlap has decayed too far"
	case out.overshoot != 1:
		cause = "the assumed variance is too far from the true one"
	default:
		return nil
	}
	return unresolvedAt(t, cause)
}

func unresolvedAt(t int, cause string) error {
	return fmt.Errorf("by iteration %d %s for the covariance to be resolved; ask for at most %d iterations", t, cause, t-1)
}

// leastNoise returns that of the group whose input is best.
func (p *pairs) leastNoise(state *State) float64 {
	least := math.Inf(1)
	for c := range p.model.Width() {
		least = min(least, state.Group(c).Input.Noise)
	}
	return least
}
