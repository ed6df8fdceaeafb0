package scenario

import (
	"fmt"

	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
)

// An IterationLimit is the most iterations that some computation can make on a scenario's network.
type IterationLimit struct {
	Most   int
	reason string
}

// TrajectoryLimit returns the limit of a computation that keeps every node's state at every iteration.
func (c *Scenario) TrajectoryLimit() IterationLimit {
	if checked, err := se.Check(c.base); err == nil && c.base.Traits().TakesGains {
		return IterationLimit{Most: checked.MostIterations(), reason: "every group's MSE is kept for each iteration"}
	}
	return IterationLimit{
		Most:   se.MaxStates/c.Graph.Len() - 1,
		reason: fmt.Sprintf("nodes × iterations is limited to %d", se.MaxStates),
	}
}

// CovarianceLimit returns the limit of a computation that keeps the covariances between iterations.
func (c *Scenario) CovarianceLimit() IterationLimit {
	return IterationLimit{
		Most:   se.MaxCovarianceIterations(c.Graph.Len() * c.base.Width()),
		reason: fmt.Sprintf("nodes × groups × iterations² is limited to %d for covariances", se.MaxCovariances),
	}
}

// CheckIterations refuses an --iters that is over the given limit, or over the protocol's own.
func (c *Scenario) CheckIterations(limit IterationLimit) error {
	if c.Settings.Iterations() <= limit.Most {
		return c.checkTracking()
	}
	return c.Settings.Iters.Info().Errorf("too many for %s, since %s; give at most %d", words.Count(c.Graph.Len(), "node"), limit.reason, limit.Most)
}

// CheckCovariances refuses a scenario whose covariances are not computed.
func (c *Scenario) CheckCovariances() error {
	var m se.Model
	if err := c.Untuned(c.Point(0), &m); err != nil || !m.Traits().IntegratesCovariances {
		return err
	}
	return m.CheckPairs()
}

// checkTracking refuses a recursion that is beyond the limits of a protocol that mixes.
func (c *Scenario) checkTracking() error {
	for _, point := range c.Layouts() {
		if err := c.checkTrackingAt(point); err != nil {
			return err
		}
	}
	return nil
}

func (c *Scenario) checkTrackingAt(point Point) error {
	m, err := c.Runnable(point)
	if err != nil || !m.Traits().KeepsHistory {
		return err
	}
	checked, err := se.Check(m)
	if err != nil {
		return err
	}
	if err := m.CheckPairs(); err != nil {
		return c.ProtocolSetting().Errorf("its recursion needs the covariances, but %w", err)
	}
	if err := checked.CheckIterations(0); err != nil {
		return c.Settings.Network.Info().Errorf("%w", err)
	}
	const fewestUseful = 2 // iterations, where their number is left open
	iterations := c.Settings.Iterations()
	if iterations == se.UntilConverged {
		iterations = fewestUseful
	}
	tooMany := checked.CheckIterations(iterations)
	if tooMany == nil {
		return nil
	}
	m.ConsensusIters = 1
	if oneStep, err := se.Check(m); err == nil && oneStep.CheckIterations(iterations) == nil {
		return c.Settings.J.Info().Errorf("so many consensus steps allow only %s on this network, since each is mixed into every past message; lower -J",
			words.Count(checked.MostIterations(), "iteration"))
	}
	return c.Settings.Iters.Info().Errorf("%w", tooMany)
}

// checkUse warns of flags that mean nothing to the command, and checks the limits of one that solves for fixed points.
func (c *Scenario) checkUse() error {
	s := c.Settings
	if protocol := s.Protocol.Info(); s.EveryProtocol && protocol.Typed() {
		s.Warnf("%s runs every protocol that applies, so %s changes nothing; --protocols chooses them", s.Name, protocol.Mention())
	}
	if s.takes(Experiment) && !c.Varies(s.Damping.Info().Name) {
		s.WarnOfIdleDampOuter()
	}
	for _, idle := range []*Info{s.Iters.Info(), s.Damping.Info()} {
		if s.takes(Experiment) && idle.Typed() && c.base.MinimizesSum() {
			s.Warnf("with a loss or a penalty %s solves for each trial's minimizer, so %s changes nothing", s.Name, idle.Mention())
		}
	}
	if !s.FixedPoints {
		return nil
	}
	if iters := s.Iters.Info(); iters.Typed() {
		remedy := ""
		if s.takes(Budget) {
			remedy = "; --at-iteration stops the recursion"
		}
		s.Warnf("%s solves for fixed points, so %s changes nothing%s", s.Name, iters.Mention(), remedy)
	}
	if c.MayStall() || s.Steps.Value() || c.HasBudget() { // the recursion itself is then run
		return c.checkTracking()
	}
	return nil
}

// WarnOfIdleDampOuter adds a warning if --damp-outer is given without any damping.
func (s *Settings) WarnOfIdleDampOuter() {
	if s.DampOuter.Value() && s.Damping.Value().Value == 1 {
		s.Warnf("%s changes nothing without a --damping below 1", s.DampOuter.Info().Mention())
	}
}

// WithIterations returns a copy of the scenario whose --iters, which was left open, has the value
// that a job chose. The warning is empty if the recursion has settled by then.
func (c *Scenario) WithIterations(iterations int, settled bool) (fixed *Scenario, warning string) {
	fixed = new(*c)
	fixed.Settings = c.Settings.Clone()
	fixed.Settings.Iters.Resolve(iterations)
	if !settled {
		warning = fmt.Sprintf("stopping at %d iterations, before the recursion has settled; --iters asks for more", iterations)
	}
	return fixed, warning
}
