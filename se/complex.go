package se

import (
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
)

// This file is all that the recursions know of the complex field. A model is complex
// if its prior is. Matrices and noise are then circular, and every variance is that of
// a whole entry. The recursions stay as they are, and run on real stand-ins for the
// prior, the denoiser and the channels.

// A ComplexDenoiser also works on complex entries.
type ComplexDenoiser interface {
	Denoiser
	// Reduce returns the real denoiser that does its work in a form, if one does. In
	// prior.Magnitude, a rule's Slope is ∂f/∂r for the complex r.
	Reduce(form prior.Form) (Denoiser, bool)
}

func (b bayes) Reduce(form prior.Form) (Denoiser, bool) {
	reduced, ok := b.prior.Reduce(form)
	return bayes{prior: reduced}, ok
}

func (s soft) Reduce(form prior.Form) (Denoiser, bool) { return radial{s}, form == prior.Magnitude }

func (l lasso) Reduce(form prior.Form) (Denoiser, bool) { return radial{l}, form == prior.Magnitude }

// radial applies a denoiser to the magnitude of its input, and keeps the phase.
type radial struct{ Denoiser }

func (r radial) IgnoresClaim() bool { return ignoresClaim(r.Denoiser) }

func (r radial) Tune(claimed, actual float64) Rule {
	return radialRule{r.Denoiser.Tune(claimed, actual)}
}

type radialRule struct{ rule Rule }

func (r radialRule) Features() []quadrature.Feature { return r.rule.Features() }

// Apply gives the mean of the slopes along the input and across it.
func (r radialRule) Apply(size float64) (Denoised, error) {
	f, err := r.rule.Apply(size)
	if size != 0 {
		f.Slope = (f.Slope + f.Value/size) / 2
	}
	return f, err
}

// A reduction is the real model of the inner module that stands for a complex one.
type reduction struct {
	*Model
	form prior.Form
}

var errNoForm = errors.New("in the complex field a denoiser and a prior must both be circular, as gauss, bg, mixture, soft and lasso are, or both act on the parts, as gauss and qam do")

// reduce returns the model itself if it is real.
func (m *Model) reduce() (reduction, error) {
	if !m.Prior.Complex() {
		return reduction{Model: m}, nil
	}
	denoiser, ok := m.InnerDenoiser().(ComplexDenoiser)
	for form := prior.Parts; ok && form < prior.Forms; form++ {
		signal, hasPrior := m.Prior.Reduce(form)
		reduced, hasDenoiser := denoiser.Reduce(form)
		if hasPrior && hasDenoiser {
			return reduction{Model: &Model{Prior: signal, Denoiser: reduced}, form: form}, nil
		}
	}
	return reduction{}, errNoForm
}

func (r reduction) input(in Input) Input {
	share := r.form.NoiseShare()
	return Input{Gain: in.Gain, Noise: share * in.Noise, Claimed: share * in.Claimed}
}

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
	_, err := m.reduce()
	return err
}

// CheckPairs reports why two iterations of a valid model cannot be integrated
// together, as [Covariances] and tracking need under GAMP, if they cannot.
func (m *Model) CheckPairs() error {
	if m.phaseBlind() {
		return errors.New("with abs in the complex field a covariance is an integral in five dimensions, which is not computed; the real abs, and the other complex channels, have them")
	}
	if _, err := m.reduce(); err != nil {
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
