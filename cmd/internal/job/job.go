// Package job does each command's work: a request goes in, and a result comes
// out. It never sees a flag, and prints nothing.
//
// A command has two steps. Its Prepare function checks the request, and its
// errors are bad input unless they are a [Failure]. Run then does the work.
package job

import (
	"context"
	"fmt"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
)

// A Request is a command's complete settings, with the means to do its work.
// Only the settings decide the result.
type Request struct {
	Settings *scenario.Settings
	// Program is dgamp's version, which checkpoints record.
	Program string
	// Workers is the number of goroutines. Zero means one a core.
	Workers int
	// Memory is the bytes that real runs may use. Zero means what is available.
	Memory float64
	// Checkpoint is the file that finished work is saved in, and Shard the part
	// of the work to do, as checkpoint.ParseShard reads it. Either may be empty.
	Checkpoint, Shard string
	Observer          Observer
}

// An Observer is told how the work goes, as it goes.
type Observer interface {
	// Warn is given what the user should know before the result.
	Warn(text string)
	// Track is called as a long step of so many units begins.
	Track(noun string, total int) Meter
}

// A Meter is told of a step's progress.
type Meter interface {
	Add(units int)
	Close()
}

// A Failure is an error that is not the input's fault.
type Failure struct{ Err error }

func (f Failure) Error() string { return f.Err.Error() }

func (f Failure) Unwrap() error { return f.Err }

func (r *Request) warnf(format string, args ...any) { r.Observer.Warn(fmt.Sprintf(format, args...)) }

// A Setup is the problem that a result is about.
type Setup struct {
	*scenario.Scenario
	// Model is the scenario's, or that of its first cell if anything varies.
	Model se.Model
	// Overlap is that of the start, if symmetry needs one.
	Overlap float64
}

// newSetup makes the model of a scenario in which nothing varies.
func newSetup(ctx context.Context, c *scenario.Scenario) (Setup, error) {
	m, err := c.Model(ctx)
	if err != nil {
		return Setup{}, err
	}
	return setupOf(c, m)
}

// firstSetup makes the model of a scenario's first cell, without any search.
func firstSetup(c *scenario.Scenario) (Setup, error) {
	m, err := layoutModel(c, c.Point(0))
	if err != nil {
		return Setup{}, err
	}
	return setupOf(c, m)
}

// layoutModel returns the model at a point, without any search. Among several
// protocols, it keeps only as much of the schedule as its own has.
func layoutModel(c *scenario.Scenario, point scenario.Point) (m se.Model, err error) {
	err = c.Untuned(point, &m)
	if !m.FitsSchedule() {
		m.Plan = m.Under(m.Protocol)
	}
	return m, err
}

// LayoutModels returns models that stand for every kind in the grid: one at each of its corners.
func (s *Setup) LayoutModels() (models []se.Model) {
	for _, point := range s.Corners() {
		m, err := layoutModel(s.Scenario, point)
		if err == nil { // it always is, since the scenario has checked them
			models = append(models, m)
		}
	}
	return models
}

func setupOf(c *scenario.Scenario, m se.Model) (Setup, error) {
	overlap, err := m.StartOverlap()
	return Setup{Scenario: c, Model: m, Overlap: overlap}, err
}

// checkCovariances refuses a scenario whose covariances are not computed.
func checkCovariances(c *scenario.Scenario) error {
	var m se.Model
	if err := c.Untuned(c.Point(0), &m); err != nil || m.UsesVAMP() {
		return err
	}
	return m.CheckPairs()
}

// buildForFixedPoints checks the scenario of a command that makes no iterations.
func (r *Request) buildForFixedPoints() (*scenario.Scenario, error) {
	if iters := r.Settings.Iters.Info(); iters.Typed() {
		r.Settings.Warnf("%s solves for fixed points, so %s changes nothing", r.Settings.Name, iters.Mention())
	}
	c, err := r.Settings.Build()
	if err != nil || !c.MayStall() && !r.Settings.Steps.Value() {
		return c, err
	}
	return c, checkTracking(c)
}

// An iterationLimit is the most iterations of some computation, with the reason.
type iterationLimit struct {
	most   int
	reason string
}

func trajectoryLimit(c *scenario.Scenario) iterationLimit {
	return iterationLimit{
		most:   se.MaxStates/c.Graph.Len() - 1,
		reason: fmt.Sprintf("nodes × iterations is limited to %d", se.MaxStates),
	}
}

// checkTracking refuses a recursion that is beyond the limits of a protocol that mixes.
func checkTracking(c *scenario.Scenario) error {
	for _, point := range c.Layouts() {
		if err := checkTrackingAt(c, point); err != nil {
			return err
		}
	}
	return nil
}

func checkTrackingAt(c *scenario.Scenario, point scenario.Point) error {
	m, err := layoutModel(c, point)
	if err != nil || !m.Protocol.Mixes() {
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

func covarianceLimit(c *scenario.Scenario) iterationLimit {
	return iterationLimit{
		most:   se.MaxCovarianceIterations(c.Graph.Len()),
		reason: fmt.Sprintf("nodes × iterations² is limited to %d for covariances", se.MaxCovariances),
	}
}

// check refuses an --iters that is over the limit, or over the protocol's own.
func (l iterationLimit) check(c *scenario.Scenario) error {
	if c.Settings.Iterations() <= l.most {
		return checkTracking(c)
	}
	return c.Settings.Iters.Info().Errorf("too many for %s, since %s; give at most %d", words.Count(c.Graph.Len(), "node"), l.reason, l.most)
}

// resolveIterations gives --iters, if it was left open, the value that choose returns.
func (r *Request) resolveIterations(choose func() (iterations int, complete bool, err error)) error {
	if r.Settings.Iters.Info().IsSet() {
		return nil
	}
	iterations, complete, err := choose()
	if err != nil {
		return err
	}
	if !complete {
		r.warnf("stopping at %d iterations, before the recursion has settled; --iters asks for more", iterations)
	}
	r.Settings.Iters.Resolve(iterations)
	return nil
}
