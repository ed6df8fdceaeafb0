package denoise

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
)

// A Convex is a convex function c of one real variable, which is known by its proximal map
//
//	prox(x) = argmin_p c(p) + (p − x)²/(2·step).
//
// Losses and penalties are made from it. It must be safe for concurrent use.
type Convex interface {
	// Prox returns the proximal map at x, for a positive step.
	Prox(x, step float64) Proximal
	// Features lists the kinks and steep places of Prox in x.
	Features(step float64) []quadrature.Feature
}

// Proximal is a proximal map at one point x.
type Proximal struct {
	// Value is prox(x), and Slope is its derivative in x.
	Value, Slope float64
	// Gradient is (x − Value)/step, which is a subgradient of the function at Value.
	// Curvature is its derivative in x, (1 − Slope)/step. Both should be formed
	// without the subtraction, which loses their digits when the step is small.
	Gradient, Curvature float64
}

// FromProx returns the convex function whose proximal map has the given value and
// derivative. kinks lists the x at which that derivative jumps, and may be nil.
// Implementing [Convex] directly keeps more digits when the step is far below 1.
func FromProx(prox func(x, step float64) (value, slope float64), kinks func(step float64) []float64) Convex {
	return &givenProx{prox: prox, kinks: kinks}
}

type givenProx struct {
	prox  func(x, step float64) (value, slope float64)
	kinks func(step float64) []float64
}

func (g *givenProx) Prox(x, step float64) Proximal {
	value, slope := g.prox(x, step)
	return Proximal{Value: value, Slope: slope, Gradient: (x - value) / step, Curvature: (1 - slope) / step}
}

func (g *givenProx) Features(step float64) (features []quadrature.Feature) {
	if g.kinks == nil {
		return nil
	}
	for _, kink := range g.kinks(step) {
		features = append(features, quadrature.Feature{At: kink})
	}
	return features
}

// A ramp is the convex function whose derivative is (x − origin)/width, limited to
// [low, high]. With a width of 0 it has a corner at the origin. The square, Huber's
// function, the absolute value, the pinball loss and the hinge are all ramps.
type ramp struct {
	origin, width float64
	low, high     float64
}

func (r ramp) Prox(x, step float64) Proximal {
	curvature := 1 / (r.width + step)
	gradient := (x - r.origin) * curvature
	if gradient < r.low || gradient > r.high {
		gradient = min(max(gradient, r.low), r.high)
		return Proximal{Value: x - step*gradient, Slope: 1, Gradient: gradient}
	}
	return Proximal{Value: r.origin + r.width*gradient, Slope: r.width * curvature, Gradient: gradient, Curvature: curvature}
}

func (r ramp) Features(step float64) []quadrature.Feature {
	return finiteKinks(r.origin+r.low*(r.width+step), r.origin+r.high*(r.width+step))
}

// An interval is the function that is 0 from low to high, and infinite elsewhere.
type interval struct {
	low, high float64
}

var wholeLine = interval{low: math.Inf(-1), high: math.Inf(1)}

func (i interval) Prox(x, step float64) Proximal {
	if x >= i.low && x <= i.high {
		return Proximal{Value: x, Slope: 1}
	}
	value := min(max(x, i.low), i.high)
	return Proximal{Value: value, Gradient: (x - value) / step, Curvature: 1 / step}
}

func (i interval) Features(float64) []quadrature.Feature { return finiteKinks(i.low, i.high) }

func finiteKinks(places ...float64) []quadrature.Feature {
	kinks := make([]quadrature.Feature, 0, len(places))
	for _, at := range places {
		if !math.IsInf(at, 0) {
			kinks = append(kinks, quadrature.Feature{At: at})
		}
	}
	return kinks
}

// softplus is ln(1 + e^(−x)).
type softplus struct{}

// Prox solves p − step·sigmoid(−p) = x. The equation keeps its form when p becomes −p
// and x becomes −x − step, so only a root that is not negative has to be found.
func (softplus) Prox(x, step float64) Proximal {
	mirrored := x < -step/2
	if mirrored {
		x = -x - step
	}
	p := softplusRoot(x, step)
	tail := 1 / (1 + fast.Exp(p))
	second := tail * (1 - tail)
	slope := 1 / (1 + step*second)
	if mirrored {
		p, tail = -p, 1-tail
	}
	return Proximal{Value: p, Slope: slope, Gradient: -tail, Curvature: second * slope}
}

// softplusRoot is the proximal map for x ≥ −step/2, by Halley's method. Where the step
// is large it starts from the expansion of Lambert's W, since (p − x)·e^p is then about the step.
func softplusRoot(x, step float64) float64 {
	const (
		lastCorrection = 1e-5 // the error after a correction is about its cube
		mostSteps      = 50
	)
	p := max(x, 0)
	logStep := fast.Log(step)
	if excess := logStep - x; excess > 1 {
		logExcess := fast.Log(excess)
		p = max(logStep-logExcess+logExcess/excess, 0)
	}
	for range mostSteps {
		tail := 1 / (1 + fast.Exp(p))
		bend := step * tail * (1 - tail)
		newton := (p - x - step*tail) / (1 + bend)
		correction := newton / max(1+newton*bend*(0.5-tail)/(1+bend), 0.5)
		p = max(p-correction, 0)
		if math.Abs(correction) < lastCorrection {
			break
		}
	}
	return p
}

// Features gives the two ends of the stretch in which the map's value stays near 0.
func (softplus) Features(step float64) []quadrature.Feature {
	end := math.Log1p(step)
	return []quadrature.Feature{{At: end, Width: 1}, {At: -step - end, Width: 1}}
}
