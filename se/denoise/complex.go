package denoise

import (
	"errors"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/prior"
)

// A Complex denoiser also works on complex entries.
type Complex interface {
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

func (r radial) IgnoresClaim() bool { return IsSelfTuning(r.Denoiser) }

func (r radial) Tune(assumed, actual float64) Rule {
	return radialRule{r.Denoiser.Tune(assumed, actual)}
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

var errNoForm = errors.New("in the complex field a denoiser and a prior must both be circular, as gauss, bg, mixture, soft and lasso are, or both act on the parts, as gauss and qam do")

// A Problem is a real signal with a real denoiser. A complex problem has one whose
// moments are its own: that of its parts, or that of its magnitude.
type Problem struct {
	Signal   *prior.Prior
	Denoiser Denoiser
	// Form says what of a complex entry the signal stands for.
	Form prior.Form
}

// Reduce returns the real problem of a signal and a denoiser, in either field.
func Reduce(signal *prior.Prior, d Denoiser) (Problem, error) {
	if !signal.Complex() {
		return Problem{Signal: signal, Denoiser: d}, nil
	}
	inPlane, ok := d.(Complex)
	for form := prior.Parts; ok && form < prior.Forms; form++ {
		realSignal, hasSignal := signal.Reduce(form)
		realDenoiser, hasDenoiser := inPlane.Reduce(form)
		if hasSignal && hasDenoiser {
			return Problem{Signal: realSignal, Denoiser: realDenoiser, Form: form}, nil
		}
	}
	return Problem{}, errNoForm
}

// Input returns the real problem's input that stands for one of the original problem.
func (p Problem) Input(in Input) Input {
	share := p.Form.NoiseShare()
	return Input{Gain: in.Gain, Noise: share * in.Noise, Claimed: share * in.Claimed}
}
