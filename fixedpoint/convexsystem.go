package fixedpoint

import (
	"math"

	"example.com/dgamp/fixedpoint/internal/solve"
	"example.com/dgamp/se"
	"example.com/dgamp/se/engine"
)

// A convexSystem is the fixed point of an engine.ConvexMap, as a [solve.Small].
//
// The estimate minimizes penalty(x) + A·x²/2 − (B·X + √C·G)·x, with A = 1/τ, B = Gain·A and
// C = Noise·A². The unknowns are log A and log C. If the gain is not always 1, there is also
// asinh(B·√(E[X²]/C)), and A then includes the penalty's own curvature. That keeps the
// system smooth where a piecewise linear loss makes A exponentially small.
type convexSystem struct {
	f          *engine.ConvexMap
	keepsGain  bool
	power      float64 // E[X²]
	convexity  float64 // of the penalty
	relaxation engine.Relaxation
	// err is the last failure of an integral.
	err error
}

func (s *convexSystem) Unknowns() int {
	if s.keepsGain {
		return 2
	}
	return 3
}

// Scale is the noise's standard deviation as a share of the signal's, where that is small and the gain can change.
func (s *convexSystem) Scale(x solve.Triple) float64 {
	const leastScale, generous = 1e-3, 10
	return min(max(generous/math.Cosh(x[2]), leastScale), 1)
}

// curvature returns the part of the first unknown that is not the loss's.
func (s *convexSystem) curvature() float64 {
	if s.keepsGain {
		return 0
	}
	return s.relaxation.Weight*s.convexity + s.relaxation.Ridge
}

func (s *convexSystem) encode(in se.Input) solve.Triple {
	precision := 1 / in.Claimed
	x := solve.Triple{math.Log(precision + s.curvature()), math.Log(in.Noise * precision * precision)}
	if !s.keepsGain {
		x[2] = math.Asinh(in.Gain * math.Sqrt(s.power/in.Noise))
	}
	return x
}

// decode returns the input at x. It is scaled by the first unknown, and so by the curvature in that too.
func (s *convexSystem) decode(x solve.Triple) se.Input {
	step := math.Exp(-x[0])
	in := se.Input{Gain: 1, Noise: math.Exp(x[1]) * step * step, Claimed: step}
	if !s.keepsGain {
		in.Gain = math.Sinh(x[2]) * math.Sqrt(in.Noise/s.power)
	}
	return in
}

// estimate returns the estimate at x.
func (s *convexSystem) estimate(x solve.Triple) (se.Estimate, error) {
	relaxation := s.relaxation
	if !s.keepsGain { // the step holds the penalty's curvature already
		relaxation.Ridge = -(relaxation.Weight * s.convexity)
	}
	return s.f.Estimate(s.decode(x), relaxation)
}

// next returns the point that one iteration makes of x.
func (s *convexSystem) next(x solve.Triple) (solve.Triple, error) {
	e, err := s.estimate(x)
	if err != nil {
		return x, err
	}
	in, err := s.f.Input(e, s.relaxation)
	return s.encode(in), err
}

func (s *convexSystem) Residual(x solve.Triple) (solve.Triple, bool) {
	next, err := s.next(x)
	if err != nil {
		s.err = err
		return x, false
	}
	r := next.Plus(-1, x)
	return r, math.Abs(r[0]+r[1]+r[2]) < math.Inf(1)
}
