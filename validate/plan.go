package validate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
	"example.com/dgamp/validate/algorithm"
	"example.com/dgamp/validate/sensing"
)

// ErrCannotLearn means that an [Experiment] asks for learning, with a model that does not allow it.
var ErrCannotLearn = errors.New("the runs cannot learn this model")

// A plan is a checked experiment, with its prediction.
type plan struct {
	Experiment
	rows       []int // of each node's matrix
	bounds     []int // of the groups of entries, as gains.Matrix.Bounds gives them
	trajectory *se.Trajectory
	states     [][]se.State
	overlap    float64
	precision  sensing.Precision
	parts      int // the real numbers in an entry

	// These are set if error rates are wanted.
	detector prior.Detector
	rates    [][]prior.Rates
	// testError is set if that is wanted. Errors then stays set only if there is a detector too.
	// selects is set if the rates are those of the estimate's own support.
	testError, selects bool
}

func (e Experiment) plan(ctx context.Context) (*plan, error) {
	if err := e.checkSettings(); err != nil {
		return nil, err
	}
	p := &plan{Experiment: e, parts: e.Model.Parts()}
	p.Damping = cmp.Or(e.Damping, 1)
	if p.minimizes() {
		p.Iterations, p.Damping = 0, 1
	}
	if err := cmp.Or(p.checkGroups(), p.countRows(), p.countEntries()); err != nil {
		return nil, err
	}
	if err := p.predict(ctx); err != nil {
		return nil, err
	}
	p.precision = p.neededPrecision()
	return p, p.fitWorkers()
}

func (e Experiment) checkSettings() error {
	if err := e.Model.Validate(); err != nil {
		return err
	}
	switch {
	case e.N < 1 || e.N > MaxN:
		return fmt.Errorf("a signal of length %d; give 1 to %d", e.N, MaxN)
	case e.Trials < 1 || e.Trials > MaxTrials:
		return fmt.Errorf("%d trials; give 1 to %d", e.Trials, MaxTrials)
	case e.Iterations < 0 || e.Workers < 0:
		return errors.New("the iterations and the workers must not be negative")
	case e.Covariance && e.Model.Convex():
		return e.Model.CheckPairs()
	case e.Learn && !e.Model.BayesOptimal():
		return fmt.Errorf("%w: they have their own posterior mean, so they take no other denoiser, no loss and no assumed prior or noise", ErrCannotLearn)
	case e.Learn && e.Model.Prior != nil && e.Model.Prior.Complex() && e.Model.Prior.CircularComponents() == nil:
		return fmt.Errorf("%w: they fit a complex prior with circular Gaussians of zero mean, and a constellation is not of that form", ErrCannotLearn)
	case !(e.Damping >= 0 && e.Damping <= 1):
		return fmt.Errorf("the damping is %g; give a factor above 0 and at most 1", e.Damping)
	}
	return e.checkLinks()
}

// countRows gives each node a whole number of rows, and rounds its δ to match.
func (p *plan) countRows() error {
	rounded := make([]se.Node, len(p.Model.Nodes))
	for l := range p.Model.Len() {
		node := p.Model.Node(l)
		exact := node.Delta * float64(p.N)
		rows := math.Round(exact)
		if rows < 1 || rows > MaxN {
			return fmt.Errorf("node %d would have %.3g rows at N = %d; give an N for which it has 1 to %d", l+1, exact, p.N, MaxN)
		}
		node.Delta = rows / float64(p.N)
		rounded[l%len(rounded)] = node
		p.rows = append(p.rows, int(rows))
	}
	p.Model.Nodes = rounded
	return nil
}

func (p *plan) predict(ctx context.Context) (err error) {
	if p.Errors {
		p.testError, p.selects = p.Model.HasTestError(), p.Model.SelectsSupport()
		if p.detector, err = p.Model.Detector(); err != nil && !p.testError {
			return err
		}
		p.Errors = err == nil
	}
	trajectory, rates, err := p.predictCourse(ctx, p.Model)
	switch {
	case err != nil:
		return err
	case trajectory.Status == se.Diverged:
		return fmt.Errorf("there is no prediction past iteration %d: %w", trajectory.Iterations(), trajectory.Cause)
	case trajectory.Status == se.NoMinimizer || trajectory.Status == se.ManyMinimizers:
		return fmt.Errorf("%w: its status is %v", ErrNoMinimizer, trajectory.Status)
	}
	p.trajectory, p.states, p.rates = trajectory, trajectory.States, rates
	p.overlap, err = p.Model.StartOverlap()
	return err
}

// singleSuffices is the error and noise, as a share of the signal's power, above
// which the matrix-free engine may store float32. Its products then fit one
// matrix to 1e-7, or 1e-14 in power, which must be far below them.
const singleSuffices = 1e-9

// neededPrecision returns what the matrices store. The dense engine computes in
// float64 whatever it stores.
func (p *plan) neededPrecision() sensing.Precision {
	if p.Engine == sensing.Dense {
		return sensing.Single
	}
	if p.minimizes() && p.neededResidual() < wantedResidual {
		return sensing.Double
	}
	for _, states := range p.states {
		for l, state := range states {
			node := p.Model.Node(l)
			row, _ := p.Model.Gains(node)
			mse := p.leastMSE(&state) * cmp.Or(p.Model.Groups.Seen(l, func(int) float64 { return 1 }), 1)
			if p.algorithm().UsesSpectrum() { // it makes use of singular values far below the largest
				mse = 0
			}
			if mse+node.NoiseVariance/row < singleSuffices*p.Model.Prior.Power() {
				return sensing.Double
			}
		}
	}
	return sensing.Single
}

func (p *plan) algorithm() algorithm.Algorithm { return algorithm.OfModel(&p.Model) }

// numbers returns the real numbers in all the signals.
func (p *plan) numbers() int { return p.rowLength() * p.N }

// endsOnly reports whether the runs share only their fixed point with the prediction.
func (p *plan) endsOnly() bool { return p.Damping < 1 || p.Learn || p.TrueSize }

func (p *plan) matrix(l int) sensing.Spec {
	row, _ := p.Model.Gains(p.Model.Node(l))
	spec := sensing.Spec{
		Engine: p.Engine, Precision: p.precision, Complex: p.Model.Prior.Complex(),
		Rows: p.parts * p.rows[l], Cols: p.columns(), Variance: row / float64(p.columns()),
		Products: p.Iterations + 2, // the signal's, and one in each of iterations 0 to the last
	}
	if p.minimizes() {
		spec.Products = typicalProducts
	}
	node, chosen := p.Model.Node(l), p.algorithm()
	spec.Products *= p.vectors() * chosen.Products(node.Channel)
	if chosen.UsesSpectrum() {
		spec.Spectrum = cmp.Or(node.Spectrum, spectrum.IID())
	}
	return spec
}
