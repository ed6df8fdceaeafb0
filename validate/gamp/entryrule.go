package gamp

import (
	"errors"
	"math"
	"math/cmplx"

	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// An entryRule is the inner denoiser of one entry, real or complex, with its slope.
type entryRule func(r complex128) (value complex128, slope float64, err error)

// An entryDenoiser returns the rule for an input.
type entryDenoiser func(in se.Input) entryRule

// eighthTurn is the phase by which prior.TurnedParts are turned.
const eighthTurn = complex(1/math.Sqrt2, 1/math.Sqrt2)

func (p *Problem) entryDenoiser() (entryDenoiser, error) {
	family := p.innerDenoiser()
	if !p.Prior.Complex() {
		return func(in se.Input) entryRule { return onRealPart(family.Tune(in.Claimed, in.Noise)) }, nil
	}
	if plane, ok := family.(se.ComplexDenoiser); ok {
		for form := range prior.Forms {
			if reduced, ok := plane.Reduce(form); ok {
				return inForm(reduced, form), nil
			}
		}
	}
	if bayesian, ok := family.(se.Bayesian); ok {
		if posterior, ok := bayesian.AssumedPrior().PhasePosterior(); ok {
			return func(in se.Input) entryRule {
				return func(r complex128) (complex128, float64, error) {
					mean, variance := posterior(r, in.Claimed)
					return mean, variance / in.Claimed, nil
				}
			}, nil
		}
	}
	return nil, errors.New("the prior is complex, and the denoiser works on real entries only")
}

// inForm returns the complex denoiser that a real one stands for.
func inForm(reduced se.Denoiser, form prior.Form) entryDenoiser {
	return func(in se.Input) entryRule {
		share := form.NoiseShare()
		rule := reduced.Tune(share*in.Claimed, share*in.Noise)
		switch form {
		case prior.Parts:
			return onBothParts(rule, 1)
		case prior.TurnedParts:
			return onBothParts(rule, eighthTurn)
		case prior.RealPart:
			return func(r complex128) (complex128, float64, error) {
				value, slope, err := onRealPart(rule)(r)
				return value, share * slope, err
			}
		default:
			return onMagnitude(rule)
		}
	}
}

func onRealPart(rule se.Rule) entryRule {
	return func(r complex128) (complex128, float64, error) {
		f, err := rule.Apply(real(r))
		return complex(f.Value, 0), f.Slope, err
	}
}

func onBothParts(rule se.Rule, turn complex128) entryRule {
	there, back := math.Sqrt2*turn, cmplx.Conj(turn)/math.Sqrt2
	return func(r complex128) (complex128, float64, error) {
		r *= there
		re, err := rule.Apply(real(r))
		if err != nil {
			return 0, 0, err
		}
		im, err := rule.Apply(imag(r))
		return back * complex(re.Value, im.Value), (re.Slope + im.Slope) / 2, err
	}
}

func onMagnitude(rule se.Rule) entryRule {
	return func(r complex128) (complex128, float64, error) {
		size := cmplx.Abs(r)
		f, err := rule.Apply(size)
		if size == 0 {
			return 0, f.Slope, err
		}
		return r * complex(f.Value/size, 0), f.Slope, err
	}
}
