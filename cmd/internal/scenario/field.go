package scenario

import (
	"cmp"
	"errors"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
)

// The fields.
const (
	realField    = "real"
	complexField = "complex"
)

// Complex reports whether the field is complex.
func (s *Settings) Complex() bool {
	if s.Field.Info().IsSet() {
		return s.Field.Value() == complexField
	}
	isComplex := func(p Component[*prior.Prior]) bool { return p.family.complex }
	return slices.ContainsFunc(slices.Concat(s.Prior.Values, s.AssumePrior.Values), isComplex)
}

// ImplyComplex makes the field complex, because a file has complex entries.
func (s *Settings) ImplyComplex(path string) error {
	if !s.Field.Info().IsSet() {
		s.Field.store([]string{complexField}, fromFile, path+" makes the field", []string{complexField})
	}
	if !s.Complex() {
		return s.Field.Info().Errorf("%s is complex. For a real signal, give the real and the imaginary parts as rows of their own", path)
	}
	return nil
}

// buildPrior builds a prior in a field.
func buildPrior(component Component[*prior.Prior], inPlane bool) (*prior.Prior, error) {
	p, err := component.build()
	switch {
	case err != nil || p.Complex() == inPlane:
		return p, err
	case p.Complex():
		return nil, errors.New("it is complex, so drop --field real; one part of qam is pam")
	case p.Equal(prior.Rademacher()):
		return prior.PSK(2)
	}
	circular, err := prior.Circular(p)
	if err != nil {
		return nil, errors.New("the complex field takes the priors gauss, bg, mixture with zero means, qam, psk and bpsk")
	}
	return circular, nil
}

// checkField refuses what the field or the error rates cannot have.
func (c *Scenario) checkField() error {
	s := c.Settings
	for _, node := range c.base.Nodes {
		if _, err := channel.InPlane(node.Channel); err != nil && s.Complex() {
			return s.Channel.Info().Errorf("%w", err)
		}
	}
	if !s.Errors.Value() || c.Detector() != nil || c.HasTestError() {
		return nil
	}
	_, err := c.base.Detector()
	if err == nil { // a model that is wrong in another way, which is found next
		return nil
	}
	return s.Errors.Info().Errorf("%w; test_error needs a real channel with the labels ±1", err)
}

// Detector returns that of the first layout that has one, if error rates are wanted, and otherwise nil.
func (c *Scenario) Detector() prior.Detector {
	if !c.Settings.Errors.Value() {
		return nil
	}
	for _, at := range c.Layouts() {
		if detector := c.DetectorAt(at); detector != nil {
			return detector
		}
	}
	return nil
}

// DetectorAt is Detector with the axes at the given values.
func (c *Scenario) DetectorAt(values Point) prior.Detector {
	var m se.Model
	if !c.Settings.Errors.Value() || cmp.Or(c.setPrior(&m, values), c.setLoss(&m, values), c.setPenalty(&m, values)) != nil {
		return nil
	}
	detector, _ := m.Detector() // nil for a value that has none, as ρ = 1
	return detector
}
