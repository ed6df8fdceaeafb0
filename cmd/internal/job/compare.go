package job

import (
	"context"
	"slices"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// CompareUse is the settings of compare.
var CompareUse = scenario.Use{Name: "compare", Takes: scenario.Model | scenario.Comparison | scenario.Errors | scenario.ByGroup | scenario.Expectations, EveryProtocol: true, AlwaysSteps: true}

// Compare finds where each protocol ends.
type Compare struct {
	request  Request
	Scenario *scenario.Scenario
	tree     *network.Graph
}

// A Comparison is the result of [Compare].
type Comparison struct {
	Setup
	// Outcomes has one for each protocol. The last is that of the centralized algorithm.
	Outcomes []fixedpoint.Outcome
	// Arrivals say when each outcome comes within 0.1 dB of its limit, or reaches the target.
	Arrivals []fixedpoint.Arrivals
	// Omitted lists the protocols that are left out.
	Omitted []Omission
	// Rates[i][l] are the error rates of each outcome, if they are wanted.
	Rates [][]prior.Rates
	// Groups has an entry for each outcome.
	Groups []*Groups
	// Scores[i][l] are the scores of each outcome, if there are any.
	Scores [][]se.Scores
}

// An Omission is a protocol that is left out, and why.
type Omission struct {
	Protocol network.Protocol
	Obstacle Obstacle
}

// An Obstacle is what keeps a protocol out of a comparison.
type Obstacle int

// The obstacles.
const (
	noObstacle Obstacle = iota
	HasCycle
	HasOneWayLink
	WrongSchedule
	NotOptimal
	NeedsGAMP
	NoCovariances
	TooSlow
	UnequalGains
)

// PrepareCompare checks a request.
func PrepareCompare(r Request) (*Compare, error) {
	c, err := r.Settings.Build()
	if err != nil {
		return nil, err
	}
	tree, err := c.Tree()
	if err != nil {
		return nil, err
	}
	return &Compare{request: r, Scenario: c, tree: tree}, c.CheckIterations(c.TrajectoryLimit())
}

// Run does the work.
func (c *Compare) Run(ctx context.Context) (*Comparison, error) {
	setup, err := newSetup(ctx, c.Scenario)
	if err != nil {
		return nil, err
	}
	ctx, stop := c.request.showRecursions(ctx, se.UntilConverged)
	defer stop()
	result := &Comparison{Setup: setup}
	listed := setup.Settings.Protocols.Values != nil
	var sure, ifQuick []network.Protocol
	for _, protocol := range c.candidates() {
		obstacle := c.obstacle(setup.Model, protocol)
		switch {
		case obstacle != noObstacle:
			result.Omitted = append(result.Omitted, Omission{Protocol: protocol, Obstacle: obstacle})
		case protocol.TakesMixing() && !listed:
			ifQuick = append(ifQuick, protocol)
		default:
			sure = append(sure, protocol)
		}
	}
	result.Outcomes, err = fixedpoint.CompareProtocols(ctx, setup.Model, c.tree, sure)
	if err != nil {
		return nil, err
	}
	for _, protocol := range ifQuick {
		if err := result.addIfQuick(ctx, protocol); err != nil {
			return nil, err
		}
	}
	if _, plain := setup.Settings.Compared(); plain {
		if err := c.addPlain(ctx, result); err != nil {
			return nil, err
		}
	}
	for _, o := range result.Outcomes {
		rates, err := setup.ratesAt(o.Point, setup.Model.Len())
		if err != nil {
			return nil, err
		}
		groups, err := setup.groupsAt(o.Point)
		if err != nil {
			return nil, err
		}
		result.Rates = append(result.Rates, rates)
		result.Groups = append(result.Groups, groups)
		scores, err := setup.nodeScoresAt(o.Point)
		if err != nil {
			return nil, err
		}
		result.Scores = append(result.Scores, scores)
	}
	return result, result.countArrivals(ctx)
}

// addPlain puts tracking without blending before central, unless it is there already.
func (c *Compare) addPlain(ctx context.Context, result *Comparison) error {
	m := result.Model
	m.Plan = m.WithProtocol(network.Tracking)
	m.Plain = true
	if obstacle := c.obstacle(m, m.Protocol); obstacle != noObstacle {
		result.Omitted = append(result.Omitted, Omission{Protocol: m.Protocol, Obstacle: obstacle})
		return nil
	}
	if slices.ContainsFunc(result.Outcomes, func(o fixedpoint.Outcome) bool { return o.Model.MayStall() }) {
		return nil
	}
	outcome, err := fixedpoint.Reach(ctx, m, se.UntilConverged)
	result.Outcomes = slices.Insert(result.Outcomes, len(result.Outcomes)-1, outcome)
	return err
}

// candidates returns the protocols that were listed, or else all of them. Unless it was listed,
// tracking is tried only if the graph has a cycle or one of its own settings was given.
func (c *Compare) candidates() (protocols []network.Protocol) {
	s := c.Scenario.Settings
	if s.Protocols.Values != nil {
		protocols, _ = s.Compared()
		return protocols
	}
	if !c.Scenario.Graph.IsTree() || slices.ContainsFunc(s.TrackingOptions(), (*scenario.Info).Chosen) {
		return network.Protocols()
	}
	return slices.DeleteFunc(network.Protocols(), network.Protocol.TakesMixing)
}

func (c *Compare) obstacle(m se.Model, protocol network.Protocol) Obstacle {
	m.Plan = m.WithProtocol(protocol)
	switch {
	case !m.Traits().TakesGains && !m.Groups.Even():
		return UnequalGains
	case !m.Traits().RunsUnder(protocol):
		return NeedsGAMP
	case protocol.Propagates() && c.tree == nil:
		return HasCycle
	case !m.FitsSchedule():
		return WrongSchedule
	case !m.Traits().AnyDenoiser && !m.BayesOptimal():
		return NotOptimal
	case m.Traits().KeepsHistory && m.CheckPairs() != nil:
		return NoCovariances
	case !protocol.TakesOneWayLinks() && !protocol.Propagates() && m.Network().OneWay():
		return HasOneWayLink
	}
	return noObstacle
}

// quickIterations returns those that a model makes in a few seconds.
func quickIterations(m se.Model) (int, error) {
	checked, err := se.Check(m)
	if err != nil {
		return 0, err
	}
	return checked.Cost().Quick, nil
}

// addIfQuick puts a protocol that mixes before central, if it settles within a few seconds.
func (c *Comparison) addIfQuick(ctx context.Context, protocol network.Protocol) error {
	m := c.Model
	m.Plan = m.WithProtocol(protocol)
	limit, err := quickIterations(m)
	if err != nil {
		return err
	}
	// It is never ahead of central, and has to cross the network.
	hopeless := limit <= slices.Max(append([]int{0}, c.Central().Iterations...))+m.Delay()
	if !hopeless {
		outcome, err := fixedpoint.Reach(ctx, m, limit)
		if err != nil {
			return err
		}
		if outcome.Unsettled == nil {
			c.Outcomes = slices.Insert(c.Outcomes, len(c.Outcomes)-1, outcome)
			return nil
		}
	}
	c.Omitted = append(c.Omitted, Omission{Protocol: protocol, Obstacle: TooSlow})
	return nil
}

// Central returns the outcome of the centralized algorithm.
func (c *Comparison) Central() fixedpoint.Outcome { return c.Outcomes[len(c.Outcomes)-1] }

// Course returns an outcome's trajectory, for the iterations that were asked for, or else about so many.
func (c *Comparison) Course(ctx context.Context, o fixedpoint.Outcome, about int) (*se.Trajectory, error) {
	iterations := c.Settings.Iterations()
	if iterations != se.UntilConverged {
		return se.Evolve(ctx, o.Model, se.Uninformed, iterations)
	}
	iterations = min(about, c.TrajectoryLimit().Most, se.MaxIterations)
	if o.Model.Traits().KeepsHistory {
		quick, err := quickIterations(o.Model)
		if err != nil {
			return nil, err
		}
		iterations = min(iterations, slices.Max(append([]int{quick}, o.Iterations...)))
	}
	return se.Evolve(ctx, o.Model, se.Uninformed, iterations)
}
