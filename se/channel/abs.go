package channel

import (
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/chebyshev"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
)

// Abs returns the channel y = |z + w| of real phase retrieval.
func Abs() Channel { return abs{} }

type abs struct{}

func (abs) Sample(z, noise float64, rng *rand.Rand) float64 { return math.Abs(noisy(z, noise, rng)) }

func (abs) Likelihood(y float64, b Belief) (float64, error) {
	if y < 0 {
		return 0, nil
	}
	sd := math.Sqrt(b.spread())
	return (normal.Density((y-b.Mean)/sd) + normal.Density((y+b.Mean)/sd)) / sd, nil
}

func (abs) Denoise(y float64, b Belief) (score, slope float64, err error) {
	if y < 0 {
		return 0, 0, fmt.Errorf("%g is negative, which an absolute value cannot be", y)
	}
	s := math.Copysign(y, b.Mean)
	score, slope = unfold(b.Mean, s, b.Mean-s, b.spread())
	return score, slope, nil
}

// unfold is the denoiser at y = |s|, (θ − s·tanh(θ·s/v))/v, given miss = θ − s.
func unfold(theta, s, miss, v float64) (score, slope float64) {
	const (
		saturated = 30   // beyond which 1 − tanh is below 2e-26
		small     = 0.25 // below which 1 − tanh would lose the digits of tanh
	)
	x := theta * s / v
	switch {
	case x > saturated:
		return miss / v, 1 / v
	case math.Abs(x) > small: // tanh may be near 1, so θ − s must not be formed by subtraction
		rest := 2 / (fast.Exp(2*x) + 1)
		return (miss + s*rest) / v, (1 - s*s/v*rest*(2-rest)) / v
	default:
		tanh := math.Tanh(x)
		return (theta - s*tanh) / v, (1 - s*s/v*(1-tanh*tanh)) / v
	}
}

func (abs) Outputs(b Belief) Outputs {
	sd, mean := math.Sqrt(b.spread()), math.Abs(b.Mean)
	return Outputs{Hi: inf, Features: []quadrature.Feature{{At: mean, Width: sd}, {Width: sd * sd / (sd + mean)}}}
}

func (abs) Edges() []quadrature.Feature { return []quadrature.Feature{{}} }

func (abs) symmetric() bool { return true }

// allowForRounding allows for the parts of the slope, which cancel near θ = 0.
func (abs) allowForRounding(tol quadrature.Tolerance, _, assumed float64) quadrature.Tolerance {
	const rounding = 1e-14 // relative to 1/assumed, the size of each part
	tol.Abs = rounding / assumed
	return tol
}

func (abs) correlate(truth, a, b Belief) (products, error) {
	sd := math.Sqrt(truth.spread())
	thetaA, thetaB := truth.Mean+a.Mean, truth.Mean+b.Mean
	var features []quadrature.Feature
	at := -truth.Mean / sd
	if math.Abs(at) < normalReach {
		width := min(a.spread()/math.Abs(thetaA), b.spread()/math.Abs(thetaB))
		features = []quadrature.Feature{{At: at, Width: width / (2 * sd)}}
	}
	result, err := quadrature.Normal(func(u float64, out []float64) error {
		s := truth.Mean + sd*u
		scoreA, slopeA := unfold(thetaA, s, a.Mean-sd*u, a.spread())
		scoreB := scoreA
		if b != a {
			scoreB, _ = unfold(thetaB, s, b.Mean-sd*u, b.spread())
		}
		productsOf(scoreA, slopeA, scoreB).store(out)
		return nil
	}, 3, features, outputTolerance)
	var p products
	p.addIntegrals(1, result)
	return p, err
}

const (
	// certainSign is the θ, for unit variance, beyond which the sign of z + w is in
	// too little doubt, at 1e-23, to cost any information.
	certainSign = 10
	// absLogRatio is the log ratio beyond which absShare has reached its limits.
	absLogRatio = 80
	// absSharePiece is the width of absShare's first pieces.
	absSharePiece = 2
	// fisherWidth is the θ over which the information sets in.
	fisherWidth = 0.4
)

// absTolerance is the rounding error of the integrals in both tables, whose values are near 1.
func absTolerance(_, _ float64) float64 { return 2e-14 }

// absFisher tabulates the information at θ for unit variance, divided by
// θ²/(1 + θ²), which gives it relative accuracy at both ends.
var absFisher = chebyshev.NewCurve(func(theta float64) (float64, error) {
	unit := Belief{Variance: 1}
	p, err := abs{}.correlate(Belief{Mean: theta, Variance: 1}, unit, unit)
	return p.aa * (1 + 1/(theta*theta)), err
}, 0, certainSign, 1, absTolerance)

// absShare tabulates the mean of that over θ ~ N(0, ratio), divided by
// ratio/(1 + ratio), against log ratio. The channel has no scale, so it serves every case.
var absShare = chebyshev.NewCurve(func(logRatio float64) (float64, error) {
	ratio := math.Exp(logRatio)
	scale := math.Sqrt(ratio)
	result, err := quadrature.Normal(func(u float64, out []float64) error {
		theta := math.Abs(scale * u)
		if theta >= certainSign {
			out[0] = 1
			return nil
		}
		fisher, err := absFisher.At(theta)
		out[0] = fisher * theta * theta / (1 + theta*theta)
		return err
	}, 1, []quadrature.Feature{{Width: fisherWidth / scale}}, informationTolerance)
	return result.Value[0] * (1 + 1/ratio), err
}, -absLogRatio, absLogRatio+absSharePiece, absSharePiece, absTolerance)

func (abs) information(known, unknown, noise float64) (float64, error) {
	logRatio := math.Log(known / (unknown + noise))
	share, err := absShare.At(min(max(logRatio, -absLogRatio), absLogRatio))
	return share * known / (known + unknown + noise) / (unknown + noise), err
}
