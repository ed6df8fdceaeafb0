package model

import (
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/denoise"
)

// This file is all that the recursions know of the complex field. A model is complex
// if its prior is. Matrices and noise are then circular, and every variance is that of
// a whole entry. The recursions stay as they are, and run on the real prior, denoiser and
// channels that have the same expectations.

// EquivalentChannel returns the real channel whose expectations are those of a
// node's. That is its own, unless the model is complex. The model must be valid.
func (m *Model) EquivalentChannel(n Node) channel.Channel {
	if !m.Prior.Complex() {
		return n.Channel
	}
	plane, _ := channel.InPlane(n.Channel)
	return plane.Equivalent()
}

// phaseBlind reports whether some node of a valid model measures complex magnitudes.
func (m *Model) phaseBlind() bool {
	return m.Prior.Complex() && slices.ContainsFunc(m.Nodes, func(n Node) bool {
		plane, err := channel.InPlane(n.Channel)
		return err == nil && plane.PhaseBlind()
	})
}

func (m *Model) validateField() error {
	if m.Prior.Complex() != m.BelievedPrior().Complex() {
		return errors.New("of the true prior and the assumed one, one is complex and the other real")
	}
	if !m.Prior.Complex() {
		return nil
	}
	for l := range m.Nodes {
		if _, err := channel.InPlane(m.Node(l).Channel); err != nil {
			return fmt.Errorf("node %d: %w", l+1, err)
		}
	}
	if m.BayesOptimal() {
		return nil
	}
	if m.phaseBlind() {
		return fmt.Errorf("abs in the complex field %w", ErrNotOptimal)
	}
	_, err := denoise.Reduce(m.Prior, m.InnerDenoiser())
	return err
}

// CheckPairs reports why two iterations of a valid model cannot be integrated
// together, as [Covariances] and tracking need under GAMP, if they cannot.
func (m *Model) CheckPairs() error {
	if m.Convex() {
		return errors.New("the covariances between iterations are not computed for a loss or a penalty; the soft and lasso denoisers have them")
	}
	if m.Prior.Vectors() > 1 {
		return errJointPairs
	}
	if m.phaseBlind() {
		return errors.New("with abs in the complex field a covariance is an integral in five dimensions, which is not computed; the real abs, and the other complex channels, have them")
	}
	if _, err := denoise.Reduce(m.Prior, m.InnerDenoiser()); err != nil {
		return errors.New("for psk of an order other than 2 or 4 a covariance is an integral in four dimensions, which is not computed; qam has them, and so does VAMP")
	}
	return nil
}

// Parts returns the real numbers in an entry: 1, or 2 if the model is complex.
func (m *Model) Parts() int {
	if m.Prior.Complex() {
		return 2
	}
	return 1
}
