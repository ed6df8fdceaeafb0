package scenario

import (
	"fmt"
	"sync"

	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// This file has the settings that adapt a prior: to several vectors with one support, and to a false-alarm rate.

// falseAlarmColumn is the name under which --false-alarm is varied, since false_alarm is the rate that results.
const falseAlarmColumn = "false_alarm_target"

func (s *Settings) defineVectors() {
	s.topic = AboutSignal
	defineNumber(s, &s.Vectors, single, whole(1, prior.MaxVectors), Info{
		Name: "vectors", Group: Model, Placeholder: "N", Default: "1", Sparse: true,
		Usage: "signals measured through the same matrices, each with its own noise; under bg they share a support",
	}, quantity{label: "vectors", usualMost: prior.MaxVectors, rebuild: (*Scenario).setPriors})
	defineSwitch(s, &s.Joint, Info{
		Name: "joint", Group: Model, Sparse: true,
		Usage: "the vectors share a support, under bg or a mixture with zero means (default: only under bg, and never in recover; --joint=false makes them independent)",
	})
	defineNumber(s, &s.FalseAlarm, single, between(prior.MinFalseAlarm, prior.MaxFalseAlarm), Info{
		Name: "false-alarm", Group: Errors | Data, Placeholder: "P", Sparse: true,
		Usage: "set the detector of a sparse signal to this false-alarm rate (default: decide where the odds are even)",
	}, quantity{column: falseAlarmColumn, label: "false-alarm rate", usualMost: 1, ofAlgorithm: true, rebuild: (*Scenario).setPriors})
}

// setPriors makes the true prior and the assumed one.
func (c *Scenario) setPriors(m *se.Model, at Point) error {
	if err := c.setPrior(m, at); err != nil {
		return err
	}
	return c.setDenoiser(m, at)
}

// SharesSupport reports whether several vectors would have one support.
func (s *Settings) SharesSupport() bool {
	if s.Joint.Info().Chosen() {
		return s.Joint.Value()
	}
	return !s.takes(Data) && s.Prior.Value().family.name == "bg"
}

// An adaptation is a prior, with what the settings change in it.
type adaptation struct {
	base       *prior.Prior
	vectors    int
	falseAlarm float64
}

// adapt returns a prior as the settings make it at a point.
func (c *Scenario) adapt(p *prior.Prior, at Point) (*prior.Prior, error) {
	s := c.Settings
	a := adaptation{base: p, vectors: 1, falseAlarm: float64(s.FalseAlarm.Value())}
	if rate, varied := c.Value(s.FalseAlarm.Info(), at); varied {
		a.falseAlarm = rate
	}
	if s.SharesSupport() {
		a.vectors = s.Vectors.Value()
		if vectors, varied := c.Value(s.Vectors.Info(), at); varied {
			a.vectors = int(vectors)
		}
	}
	return s.adapted.get(a)
}

// An adaptationCache makes equal adaptations share one prior, and all false-alarm rates share its table.
type adaptationCache struct {
	mu     sync.Mutex
	priors map[adaptation]*prior.Prior
}

// cachedAdaptations is where that cache starts afresh, so that a long axis costs time and not memory.
const cachedAdaptations = 4096

func (c *adaptationCache) get(a adaptation) (*prior.Prior, error) {
	if a.vectors <= 1 && a.falseAlarm == 0 {
		return a.base, nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if p, cached := c.priors[a]; cached {
		return p, nil
	}
	if c.priors == nil || len(c.priors) >= cachedAdaptations {
		c.priors = map[adaptation]*prior.Prior{}
	}
	atEvenOdds := adaptation{base: a.base, vectors: a.vectors}
	p, cached := c.priors[atEvenOdds]
	var err error
	if !cached {
		if p, err = prior.Joint(a.base, a.vectors); err != nil {
			return nil, fmt.Errorf("%w; --joint=false makes the vectors independent", err)
		}
		c.priors[atEvenOdds] = p
	}
	if a.falseAlarm > 0 && p.Sparse() { // a value such as ρ = 1 has no detector to set
		if p, err = p.WithFalseAlarm(a.falseAlarm); err != nil {
			return nil, err
		}
		c.priors[a] = p
	}
	return p, nil
}

// checkVectors refuses a false-alarm rate that sets no detector, and warns of settings that change nothing.
func (c *Scenario) checkVectors() error {
	s := c.Settings
	_, severalVaried := c.Value(s.Vectors.Info(), Point{})
	several := severalVaried || s.Vectors.Value() > 1
	if several && !s.SharesSupport() && !s.takes(Data) && !s.Joint.Info().Chosen() {
		s.Warnf("under this prior the vectors are independent, so the result is that for one vector; they share a support under bg, or with --joint under a mixture with zero means")
	}
	if !several && s.Joint.Value() && !s.takes(Data) {
		s.Warnf("--joint changes nothing without a --vectors above 1")
	}
	rate := s.FalseAlarm.Info()
	if !rate.IsSet() && !c.Varies(falseAlarmColumn) {
		return nil
	}
	mention := rate.Mention()
	if i := c.axisIndex(falseAlarmColumn); i >= 0 {
		mention = c.Axes[i].mention()
	}
	signal := c.base.Prior
	switch {
	case s.takes(Data):
		signal = c.base.BelievedPrior()
	case !s.Errors.Value():
		return fmt.Errorf("%s: it sets the detector of the error rates, so add --errors", mention)
	}
	if !signal.Sparse() {
		return fmt.Errorf("%s: %w", mention, prior.ErrNotSparse)
	}
	if _, err := c.base.Detector(); err != nil && c.base.Convex() {
		return fmt.Errorf("%s: %w", mention, err)
	}
	return nil
}

// DescribeVectors returns what a title says of these settings, apart from what varies.
func (c *Scenario) DescribeVectors() (parts []string) {
	s := c.Settings
	if s.Vectors.Value() > 1 && !c.Varies(s.Vectors.Info().Name) {
		parts = append(parts, fmt.Sprintf("%d vectors", s.Vectors.Value()))
	}
	if s.FalseAlarm.Info().IsSet() && !c.Varies(falseAlarmColumn) {
		parts = append(parts, fmt.Sprintf("false alarms %v", s.FalseAlarm.Value()))
	}
	return parts
}
