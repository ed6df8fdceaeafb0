// Package job does each command's work: a request goes in, and a result comes
// out. It reads the request's settings but never changes them, and it prints nothing.
// Messages that name a flag are worded by packages scenario, view and cli.
//
// A command has two steps. Its Prepare function checks the request, and its
// errors are bad input unless they are a [Failure]. Run then does the work.
package job

import (
	"context"
	"fmt"

	"example.com/dgamp/cmd/internal/scenario"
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

// An Observer receives warnings and progress while the work runs.
type Observer interface {
	// Warn is given what the user should know before the result.
	Warn(text string)
	// Track is called as a long step of so many units begins.
	Track(noun string, total int) Meter
}

// A Meter is told of a step's progress, on any goroutine.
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
	// Overlap is the start's overlap with the signal, or 0 if symmetry needs none.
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
	m, err := c.Runnable(c.Point(0))
	if err != nil {
		return Setup{}, err
	}
	return setupOf(c, m)
}

// LayoutModels returns models that stand for every kind in the grid: one at each of its corners.
func (s *Setup) LayoutModels() (models []se.Model) {
	for _, point := range s.Corners() {
		m, err := s.Runnable(point)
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

// withIterations returns the scenario with a number of iterations, which choose supplies if it was left open.
func (r *Request) withIterations(c *scenario.Scenario, choose func() (iterations int, settled bool, err error)) (*scenario.Scenario, error) {
	if c.Settings.Iterations() != se.UntilConverged {
		return c, nil
	}
	iterations, settled, err := choose()
	if err != nil {
		return nil, err
	}
	fixed, warning := c.WithIterations(iterations, settled)
	if warning != "" {
		r.Observer.Warn(warning)
	}
	return fixed, nil
}
