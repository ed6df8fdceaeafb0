package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/sourcegraph/conc/iter"

	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// TrackingTolerance is the relative error of an MSE at which network.Tracking has
// converged. Blending amplifies the integrals' error near the end, so it is
// wider than that of the other protocols.
const TrackingTolerance = 1e-6

const (
	// trackingMargin is the factor by which the steps to come must be below that
	// tolerance, since they do not shrink evenly.
	trackingMargin = 10
	// trackingRoundingStep is a relative change that the integrals' error alone can make.
	trackingRoundingStep = 1e-9
)

// trackingEngine is the general error model with the weights of network.Tracking.
type trackingEngine struct{}

func (trackingEngine) newStepper(c *Checked, first Estimate) (stepper, error) {
	return c.newTracking(first)
}

// outerHalf is that of the centralized algorithm, at whose fixed points tracking comes to rest.
func (trackingEngine) outerHalf(f *ScalarMap) outerHalf { return gampHalf{f} }

func (trackingEngine) checkMap(c *Checked) error {
	if c.model.MayStall() {
		return errors.New("without blending the estimates may never stand still, so no map describes the end; run the recursion")
	}
	return nil
}

func (trackingEngine) endRule(c *Checked) endRule {
	rule := endRule{tolerance: TrackingTolerance / trackingMargin, rounding: trackingRoundingStep}
	if !c.model.MayStall() {
		rule.monotone = true
		rule.atRest = func(_, states []State) bool { return c.heardFromAll(states) }
	}
	return rule
}

// The distinct nodes × iterations² that take a few seconds, with linear channels and with others.
const (
	quickLinearPairs = 150_000
	quickPairs       = 30_000
)

func (trackingEngine) cost(c *Checked) Cost {
	size := c.trackingCost()
	pairs := quickLinearPairs
	if !c.model.Linear() {
		pairs = quickPairs
	}
	most := size.mostIterations()
	return Cost{Most: most, Patience: size.patience(), Budget: size.patience(), Quick: min(most, size.iterationsFor(float64(pairs)))}
}

func (trackingEngine) checkIterations(c *Checked, iterations int) error {
	return cmp.Or(c.model.CheckPairs(), c.trackingCost().check(iterations))
}

// newTracking returns the general error model with the weights of network.Tracking.
func (c *Checked) newTracking(first Estimate) (*errorModel, error) {
	cost := c.trackingCost()
	if err := cost.check(0); err != nil {
		return nil, err
	}
	e, err := c.newErrorModel(first, c.classes, cost)
	if err != nil {
		return nil, err
	}
	leaders := make([]int, len(e.followed))
	for n, node := range e.followed {
		leaders[n] = node.l
	}
	e.weigher = tracker{Tracker: network.NewTracker(c.model.Plan, leaders), count: len(leaders)}
	return e, nil
}

// trackingCost also finds the classes of nodes, if there are not too many nodes.
func (c *Checked) trackingCost() errorModelCost {
	m := &c.model
	cost := errorModelCost{nodes: m.Len(), distinct: m.Len()}
	if m.Len() > MaxTrackedNodes {
		return cost
	}
	if c.classes == nil {
		c.classes = m.Classes(c.kind)
	}
	cost.distinct = len(slices.Compact(slices.Sorted(slices.Values(c.classes))))
	cost.mixingEntries = float64(m.Len()+len(m.Network().Arcs())) * float64(m.StepsPerRound())
	return cost
}

// DistinctNodes returns the number of nodes that a protocol which mixes follows
// apart. The others are like one of them, by a symmetry of the network.
func (c *Checked) DistinctNodes() int { return c.trackingCost().distinct }

// A tracker is the weigher of network.Tracking.
type tracker struct {
	*network.Tracker
	count int
}

func (t tracker) weigh(iteration int, messages network.Messages) ([]network.Blend, error) {
	t.Mix(iteration)
	inputs := make([]network.Blend, t.count)
	iter.ForEachIdx(inputs, func(n int, input *network.Blend) { *input = t.Blend(n, messages) })
	return inputs, nil
}

func (trackingEngine) covariances(ctx context.Context, c *Checked, iterations int) ([]Covariance, *Trajectory, error) {
	if err := c.CheckIterations(iterations); err != nil {
		return nil, nil, err
	}
	first, err := c.start(model.Uninformed)
	if err != nil {
		return nil, nil, err
	}
	e, err := c.newTracking(first)
	if err != nil {
		return nil, nil, err
	}
	return e.covariances(ctx, c.newWatch(), iterations)
}

// heardFromAll reports whether every input is as good as full consensus would make
// it. Blending can hold an MSE still for a while before that.
func (c *Checked) heardFromAll(states []State) bool {
	mean := c.model.Prior.Mean()
	worst := slices.MaxFunc(states, func(a, b State) int { return cmp.Compare(a.Input.Noise, b.Input.Noise) })
	snr, err := c.ConsensusSNR(prior.Split{MMSE: worst.MSE, Explained: max(worst.Power-mean*mean, 0)})
	return err == nil && snr*worst.Input.Noise < 1+TrackingTolerance
}

// horizon does not look ahead, which would be costly. The run stops once it
// has come to the centralized end, which it cannot pass, or to one of its own.
func (trackingEngine) horizon(ctx context.Context, c *Checked, limit int) (iterations int, complete bool, err error) {
	pooled := c.model
	pooled.Plan = pooled.Under(network.Central)
	central, err := Check(pooled)
	if err != nil {
		return 0, false, err
	}
	best, err := central.Evolve(ctx, model.Uninformed, UntilConverged)
	if err != nil {
		return 0, false, err
	}
	arrived := func(t *Trajectory) bool {
		states := t.last()
		return ended(t) || near(states, best.last()) || WorstMSE(states) < horizonFloor*c.model.Prior.Variance()
	}
	trajectory, err := c.evolve(ctx, model.Uninformed, min(limit, c.Patience()), arrived)
	switch {
	case err != nil:
		return 0, false, err
	case ended(trajectory):
		return c.course(trajectory, trajectory.last()), true, nil
	}
	return max(trajectory.Iterations(), 1), arrived(trajectory), nil
}
