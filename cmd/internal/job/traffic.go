package job

import (
	"context"
	"errors"
	"slices"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/link"
)

// A Cost is what a recursion has spent after some iterations.
type Cost struct {
	Iterations, ConsensusSteps int
	// LinkUses counts the vectors that were sent, and Bits what they hold for each entry of the signal.
	LinkUses int
	Bits     float64
}

// A Tariff gives the costs of one model.
type Tariff struct {
	model   *se.Model
	traffic se.Traffic
}

// NewTariff returns that of a valid model.
func NewTariff(m *se.Model) Tariff { return Tariff{model: m, traffic: m.Traffic()} }

// After returns the cost of so many iterations.
func (t Tariff) After(iterations int) Cost {
	steps := t.model.ConsensusSteps(iterations)
	return Cost{Iterations: iterations, ConsensusSteps: steps, LinkUses: t.traffic.Uses(steps), Bits: t.traffic.Bits(steps)}
}

// CostAt returns the cost of so many iterations of the model at a point. known is false if there is no model there.
func (s *Setup) CostAt(at scenario.Point, iterations int) (cost Cost, known bool) {
	m, err := s.Runnable(at)
	if err != nil {
		return Cost{}, false
	}
	return NewTariff(&m).After(iterations), true
}

// countArrivals finds when each outcome comes within 0.1 dB of its limit, or to the target if there is one.
func (c *Comparison) countArrivals(ctx context.Context) error {
	for i := range c.Outcomes {
		o := &c.Outcomes[i]
		arrivals := fixedpoint.Arrivals{Nodes: slices.Repeat([]int{fixedpoint.Never}, o.Model.Len()), All: fixedpoint.Never}
		switch {
		case c.HasTarget() && o.Point.Reached:
			found, err := fixedpoint.Reaching(ctx, o.Model, o.Point, c.TargetMSE(scenario.Point{}))
			if err != nil && !errors.Is(err, fixedpoint.ErrUnsettled) && !errors.Is(err, se.ErrDiverged) {
				return err
			}
			arrivals, o.Unsettled = found, err
		case o.Iterations != nil:
			arrivals = fixedpoint.Arrivals{Nodes: o.Iterations, All: slices.Max(o.Iterations)}
		}
		c.Arrivals = append(c.Arrivals, arrivals)
	}
	return nil
}

// predictedLinks returns the links with which state evolution describes a recovery. Its theory of rounding covers
// neither damping nor uneven columns, but a run whose rounding noise has died out is one over exact links.
func (r *Recovery) predictedLinks() (link.Format, error) {
	damped := r.Problem.Damping > 0 && r.Problem.Damping < 1
	switch {
	case !r.Model.Quantizes() || !damped && !r.MeasuredGains:
		return r.Model.Links, nil
	case r.Recovery != nil && r.Converged && !r.NoisyLinks:
		return link.Format{}, nil
	}
	return link.Format{}, errors.New("it covers rounding noise that stays only without damping, and for even columns")
}
