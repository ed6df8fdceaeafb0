package engine

import (
	"context"
	"errors"
	"fmt"

	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/network"
)

// RoundedTolerance is the relative error of an MSE at which a recursion has converged, if its
// links round the change in each message. That change is a difference of integrals, so the
// tolerance is wider than with exact links.
const RoundedTolerance = 1e-9

// Limits on a recursion whose links round. Each counts every group of entries apart.
const (
	// MaxRoundMessages bounds links × J, the messages of one round, since a number is kept for each.
	MaxRoundMessages = 20_000_000
	// MaxRoundedMessages bounds the messages of all the rounds together, to about a minute.
	MaxRoundedMessages = 2_000_000_000

	// In waiting for convergence, the messages stop at this. Where the links round the change,
	// the rounds stop at the next, and nodes × iterations, which take an integral each, at the last.
	patientMessages  = MaxRoundedMessages / 10
	patientRounds    = 5000
	patientIntegrals = 4_000_000
)

// roundedEngine is summation for Bayes-optimal denoisers and any gains, over links of few bits.
// Each link adds noise to what it carries, as package link describes.
//
// Under link.Change that noise depends on the covariance of a message with the one a step before.
// On a tree, that needs only the covariances between iterations that are one round apart, and those
// need only the same covariances a round earlier. So every iteration costs the same.
type roundedEngine struct{}

func (roundedEngine) newStepper(c *Checked, first Estimate) (stepper, error) {
	return c.newRoundedSteps(first, c.model.StepsPerRound())
}

// outerHalf is that of exact links, at whose fixed points the recursion ends if the rounding noise dies out.
func (roundedEngine) outerHalf(f *ScalarMap) outerHalf { return gampHalf{f} }

var errRoundedMap = errors.New("over links of few bits the rounding noise need not die out, so no map describes the end; run the recursion")

func (roundedEngine) checkMap(*Checked) error { return errRoundedMap }

func (roundedEngine) endRule(c *Checked) endRule {
	const margin, integralsStep = 10, 1e-11 // the steps to come do not shrink evenly
	if c.model.Links.Predicts() {
		return endRule{tolerance: RoundedTolerance / margin, rounding: integralsStep}
	}
	return endRule{tolerance: convergenceTolerance, rounding: roundingStep}
}

// horizon looks ahead only until the recursion has converged, since its iterations take integrals.
func (roundedEngine) horizon(ctx context.Context, c *Checked, limit int) (iterations int, complete bool, err error) {
	trajectory, err := c.EvolveToEnd(ctx, model.Uninformed, lookAhead*limit)
	if err != nil {
		return 0, false, err
	}
	iterations = c.course(trajectory, trajectory.last())
	return min(iterations, limit), iterations <= limit, nil
}

// roundMessages returns the number of messages in a round, with each group's counted apart.
func roundMessages(m *Model) int { return m.LinksPerStep() * m.StepsPerRound() * m.Groups.Groups() }

func (roundedEngine) cost(c *Checked) Cost {
	m := &c.model
	estimates := m.Len() * m.Groups.Groups() // that an iteration makes
	within := func(messages int) int { return messages / roundMessages(m) * m.Period() }
	most := min(MaxIterations, MaxStates/estimates-1, within(MaxRoundedMessages))
	wait := min(most, patience, within(patientMessages))
	if m.Links.Predicts() {
		wait = min(wait, patientRounds*m.Period(), patientIntegrals/estimates)
	}
	return Cost{Most: most, Patience: wait, Budget: wait, Quick: wait}
}

func (roundedEngine) checkIterations(c *Checked, iterations int) error {
	m := &c.model
	if messages := roundMessages(m); messages > MaxRoundMessages {
		return fmt.Errorf("over links of few bits a round may have at most %d messages, and this one has %d (links × J × groups); lower J", MaxRoundMessages, messages)
	}
	if most := c.MostIterations(); iterations < 0 || iterations > most {
		return fmt.Errorf("%d iterations of %d nodes over links of few bits; give 0 to %d, since nodes × groups × iterations is limited to %d, and all the messages to %d",
			iterations, m.Len(), most, MaxStates, MaxRoundedMessages)
	}
	return nil
}

// covariances runs the recursion, and then passes the covariances over links that act as they did in it.
func (roundedEngine) covariances(ctx context.Context, c *Checked, iterations int) ([]Covariance, *Trajectory, error) {
	m := &c.model
	rounds := iterations/m.Period() + 1
	if rounds > MaxRoundMessages/roundMessages(m) {
		return nil, nil, fmt.Errorf("the covariance of %d iterations over links of few bits keeps every message, and at most %d are kept; lower J or the iterations", iterations, MaxRoundMessages)
	}
	first, err := c.start(model.Uninformed)
	if err != nil {
		return nil, nil, err
	}
	steps, err := c.newRoundedSteps(first, rounds*m.StepsPerRound())
	if err != nil {
		return nil, nil, err
	}
	trajectory, err := c.recursionOf(steps).follow(ctx, c.newWatch(), iterations, never)
	if err != nil {
		return nil, nil, err
	}
	nodes, err := c.covariancesAlong(ctx, trajectory, func(consensus *network.Consensus, lag int) error {
		return consensus.SetTransform(steps.links.replay(lag * m.StepsPerRound()))
	})
	return nodes, trajectory, err
}
