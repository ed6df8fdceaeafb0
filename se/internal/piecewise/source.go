package piecewise

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"example.com/dgamp/se/function"
)

// Names are the words that messages use for a function and its variable.
type Names struct {
	Function, Variable string
}

// A source is what is fitted: a function, or its logarithm.
type source struct {
	function.Real
	Names
	sample func(x float64) (float64, error)
	log    bool
	// noise is the absolute error of the function whose logarithm is sampled, for |x| < noisyReach.
	noise, noisyReach float64
	// floor is the logarithm below which the function counts as 0.
	floor float64
	// unit is the size of a value whose rounding error is always allowed.
	unit float64
}

const (
	// lowestLog is the floor of a logarithm that is given as such, and
	// leastValue that of a function whose logarithm is taken here.
	lowestLog  = -1e30
	leastValue = 1e-290
	// hugeValue ends the range that is fitted, well before anything overflows.
	hugeValue = 1e100
	// valueRounding is how far rounding may carry a value past 0, relative to the function's usual size.
	valueRounding = 1e-15
)

// Fit fits a function that may have either sign.
func Fit(f function.Real, names Names) (*Curve, error) {
	if f.At == nil {
		return nil, errNoFunction
	}
	s := source{Real: f, Names: names}
	s.unit = cmp.Or(s.typicalSize(), 1)
	s.sample = func(x float64) (float64, error) {
		if value := f.At(x); !math.IsNaN(value) {
			return value, nil
		}
		return 0, s.invalid(x, "")
	}
	return s.fit()
}

// FitLog fits the logarithm of a function that must not be negative.
func FitLog(f function.Real, names Names) (*Curve, error) {
	s := source{Real: f, Names: names}
	if f.At == nil {
		return nil, errNoFunction
	}
	s.takeLog(f.Log, f.At, valueRounding*s.typicalSize(), "it cannot be negative")
	return s.fit()
}

// FitProbability fits the logarithms of a probability and of its complement.
func FitProbability(f function.Real, names Names) (probability, complement *Curve, err error) {
	const rule = "it must be between 0 and 1"
	if f.At == nil {
		return nil, nil, errNoFunction
	}
	s := source{Real: f, Names: names}
	s.takeLog(f.Log, f.At, valueRounding, rule)
	if probability, err = s.fit(); err != nil {
		return nil, nil, err
	}
	s.takeLog(f.LogComplement, func(x float64) float64 { return 1 - f.At(x) }, valueRounding, rule)
	if f.LogComplement == nil {
		s.noise, s.noisyReach = valueRounding, inf
	}
	complement, err = s.fit()
	return probability, complement, err
}

// takeLog makes s sample the logarithm of value, through exact if that is not nil.
// A value that is negative by at most slack counts as 0.
func (s *source) takeLog(exact, value func(float64) float64, slack float64, rule string) {
	s.log, s.unit, s.floor = true, 1, lowestLog
	if exact == nil {
		s.floor = math.Log(leastValue)
		exact = func(x float64) float64 { return math.Log(value(x)) }
	}
	s.sample = func(x float64) (float64, error) {
		if logarithm := exact(x); !math.IsNaN(logarithm) {
			return logarithm, nil
		}
		if slack > 0 && value(x) >= -slack {
			return -inf, nil
		}
		return 0, s.invalid(x, rule)
	}
}

// invalid describes a bad value at x. It names a round number near x, if the value is as bad there.
func (s *source) invalid(x float64, rule string) error {
	isBad := func(v float64) bool {
		return math.IsNaN(v) == math.IsNaN(s.At(x)) && (math.IsNaN(v) || v < 0 == (s.At(x) < 0) && v > 1 == (s.At(x) > 1))
	}
	for unit := 1.0; unit > 1e-7; unit /= 10 {
		if round := math.Copysign(math.Ceil(math.Abs(x)/unit)*unit, x); isBad(s.At(round)) {
			x = round
			break
		}
	}
	if math.IsNaN(s.At(x)) {
		return fmt.Errorf("%s is not a number (NaN) at %s = %.7g", s.Function, s.Variable, x)
	}
	return fmt.Errorf("%s is %.7g at %s = %.7g; %s", s.Function, s.At(x), s.Variable, x, rule)
}

// noiseOn returns the absolute error of the function on an interval.
func (s *source) noiseOn(lo, hi float64) float64 {
	if max(-lo, hi) <= s.noisyReach {
		return s.noise
	}
	return 0
}

// floorOn returns the logarithm below which the function counts as 0 on an interval.
func (s *source) floorOn(lo, hi float64) float64 {
	const margin = 10
	return max(s.floor, math.Log(margin*s.noiseOn(lo, hi)))
}

var errNoFunction = errors.New("a function.Real needs At")

// typicalSize returns that of the function's values near the origin.
func (s *source) typicalSize() float64 {
	size := 0.0
	for _, x := range [...]float64{-1.1, -0.4, 0.4, 1.1} {
		if value := math.Abs(s.At(x)); value < hugeValue {
			size = max(size, value)
		}
	}
	return size
}
