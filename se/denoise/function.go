package denoise

import (
	"errors"
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/normal"
)

// A Function defines a denoiser of real entries by its value at r, where tau is
// the true standard deviation of the noise in r. Its functions must be safe for concurrent use.
type Function struct {
	// Value is the estimate, and Slope its derivative in r, apart from jumps.
	Value, Slope func(r, tau float64) float64
	// Shift, if it is set, is Value − r to full accuracy. Without it, the MSE loses
	// digits once tau is below about 1e-5 of r.
	Shift func(r, tau float64) float64
	// Marks, if it is set, lists the values of r at which Value may jump, bend or change quickly.
	Marks func(tau float64) ([]float64, error)
}

// FromFunction returns the denoiser that f defines.
//
// A denoiser that jumps is not Lipschitz, so the theory does not cover it. Its
// Onsager term counts each jump, as Stein's lemma does: exactly in [Expect], and
// in a run by a narrow kernel that is added to the rule's Slope.
func FromFunction(f Function) (Denoiser, error) {
	if f.Value == nil || f.Slope == nil {
		return nil, errors.New("denoise: a Function needs Value and Slope")
	}
	d := &byFunction{Function: f}
	for _, tau := range probedNoises {
		rule := d.tune(tau)
		for _, r := range [...]float64{1, -1, 0.3 * tau, -0.3 * tau, 5 * tau, -5 * tau} {
			if _, err := rule.Apply(r); err != nil {
				return nil, err
			}
		}
		d.jumps = d.jumps || len(rule.jumps) > 0
	}
	return d, nil
}

// probedNoises are the values of tau at which a new denoiser is checked.
var probedNoises = [...]float64{1, 0.03, 1e-3}

// Jumps reports whether a denoiser from [FromFunction] was found to jump.
func Jumps(d Denoiser) bool {
	function, ok := d.(*byFunction)
	return ok && function.jumps
}

type byFunction struct {
	Function
	jumps bool
}

func (*byFunction) IgnoresClaim() bool { return true }

func (d *byFunction) Tune(_, actual float64) Rule { return d.tune(math.Sqrt(actual)) }

type functionRule struct {
	*Function
	tau      float64
	features []quadrature.Feature
	jumps    []jump
	// abrupt is set if the rule jumps or has an unbounded slope.
	abrupt bool
	err    error // from Marks
}

type jump struct {
	at, size float64
}

func (d *byFunction) tune(tau float64) *functionRule {
	rule := &functionRule{Function: &d.Function, tau: tau}
	if d.Marks == nil {
		return rule
	}
	var marks []float64
	marks, rule.err = d.Marks(tau)
	for _, mark := range marks {
		rule.inspect(mark)
	}
	return rule
}

// inspect adds the features at a mark, and its jump if there is one.
func (f *functionRule) inspect(mark float64) {
	const (
		nearest = 1e-13 // the least distance from a mark that is probed, relative to its size
		closer  = 16
		visible = 1e-9 // the least jump, relative to the same size
		bent    = 0.01 // the change in slope that shows a steep place
	)
	size := math.Abs(mark)
	if size == 0 {
		size = f.tau
	}
	rise := func(distance float64) float64 { return f.Value(mark+distance, f.tau) - f.Value(mark-distance, f.tau) }
	if near, far := rise(nearest*size), rise(closer*nearest*size); math.Abs(near) > visible*size {
		f.abrupt = true
		if math.Abs(far-near) < bent*math.Abs(near) {
			f.jumps = append(f.jumps, jump{at: mark, size: near})
		}
	}
	f.features = append(f.features, quadrature.Feature{At: mark})
	// The steep place may be far narrower than the noise, so its width is found from where the slope moves.
	right, left := f.Slope(mark+nearest*size, f.tau), f.Slope(mark-nearest*size, f.tau)
	for distance := closer * nearest * size; distance < max(size, f.tau); distance *= closer {
		moved := math.Abs(f.Slope(mark+distance, f.tau)-right) + math.Abs(f.Slope(mark-distance, f.tau)-left)
		if moved > bent*(1+math.Abs(right)+math.Abs(left)) {
			f.features = append(f.features, quadrature.Feature{At: mark, Width: distance})
			return
		}
	}
}

func (f *functionRule) Features() []quadrature.Feature { return f.features }

func (f *functionRule) isAbrupt() bool { return f.abrupt }

func (f *functionRule) Apply(r float64) (Denoised, error) {
	// faintNoise is the tau, relative to r, below which Value − r has lost three digits.
	const faintNoise = 1e-3
	d := Denoised{Value: f.Value(r, f.tau), Slope: f.Slope(r, f.tau)}
	switch {
	case f.err != nil:
		return Denoised{}, f.err
	case !(math.Abs(d.Value) <= math.MaxFloat64):
		return Denoised{}, fmt.Errorf("the denoiser is %g at r = %.7g and tau = %.7g", d.Value, r, f.tau)
	case !(math.Abs(d.Slope) <= math.MaxFloat64):
		if d.Slope = f.difference(r); !(math.Abs(d.Slope) <= math.MaxFloat64) {
			return Denoised{}, fmt.Errorf("the denoiser's slope is %g at r = %.7g and tau = %.7g", d.Slope, r, f.tau)
		}
	}
	d.Shift = d.Value - r
	if f.Shift != nil && f.tau < faintNoise*math.Abs(r) && math.Abs(d.Shift) < faintNoise*math.Abs(r) {
		d.Shift = f.Shift(r, f.tau)
	}
	for _, j := range f.jumps {
		d.Slope += j.size * f.kernel(r-j.at)
	}
	return d, nil
}

// difference stands in for a Slope that has no value at r, as a formula's has not where its terms overflow.
func (f *functionRule) difference(r float64) float64 {
	const share = 1e-5
	step := share * max(math.Abs(r), f.tau)
	return (f.Value(r+step, f.tau) - f.Value(r-step, f.tau)) / (2 * step)
}

// kernel stands for a delta function. The density of r is smooth on the scale of
// tau, so this kernel of order six measures it to about 0.1%.
func (f *functionRule) kernel(distance float64) float64 {
	const bandwidth, reach = 0.35, 10 // in units of tau, and of the bandwidth
	width := bandwidth * f.tau
	u := distance / width
	if !(math.Abs(u) < reach) {
		return 0
	}
	return (15 - u*u*(10-u*u)) / 8 * normal.Density(u) / width
}

// An abruptRule can report that its mean slope must be found by Stein's lemma.
type abruptRule interface {
	isAbrupt() bool
}
