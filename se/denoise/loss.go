package denoise

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
)

// A Loss is a convex function of z = (A·x)ᵢ for each measurement y. With a [Penalty] it
// defines the estimate that minimizes Σ loss(yᵢ, zᵢ) + Σ penalty(xⱼ). GAMP finds that
// estimate when its outer denoiser is
//
//	f_out(θ, y; v) = (θ − prox_{v·loss(y,·)}(θ))/v.
//
// A Loss is safe for concurrent use.
type Loss struct {
	form   lossForm
	convex Convex                 // of the residual or of the margin
	given  func(y float64) Convex // of z, for the general form
}

// A lossForm says what the convex function of a loss is applied to.
type lossForm int

const (
	ofResidual lossForm = iota
	ofMargin
	ofPrediction
)

// ResidualLoss returns the loss c(z − y).
func ResidualLoss(c Convex) *Loss { return &Loss{form: ofResidual, convex: c} }

// MarginLoss returns the loss c(y·z), for labels y = ±1.
func MarginLoss(c Convex) *Loss { return &Loss{form: ofMargin, convex: c} }

// GeneralLoss returns the loss that is the function given(y) of z, such as a Poisson
// likelihood. Its expectations take one more level of integration than those of
// a [ResidualLoss] under additive noise.
func GeneralLoss(given func(y float64) Convex) *Loss { return &Loss{form: ofPrediction, given: given} }

var (
	square   = ResidualLoss(ramp{width: 1, low: math.Inf(-1), high: math.Inf(1)})
	absolute = ResidualLoss(ramp{low: -1, high: 1})
	logistic = MarginLoss(softplus{})
	hinge    = MarginLoss(ramp{origin: 1, low: -1})
)

// Square returns the loss (y − z)²/2.
func Square() *Loss { return square }

// Absolute returns the loss |y − z|.
func Absolute() *Loss { return absolute }

// Logistic returns the loss ln(1 + e^(−y·z)), for labels ±1.
func Logistic() *Loss { return logistic }

// Hinge returns the loss max(1 − y·z, 0), for labels ±1.
func Hinge() *Loss { return hinge }

// Huber returns the loss that is (y − z)²/2 while |y − z| is at most k, and linear beyond.
func Huber(k float64) (*Loss, error) {
	const least, most = 1e-12, 1e12
	if !(k >= least && k <= most) {
		return nil, fmt.Errorf("k is %g; give a number from %g to %g (the limit of a small k is the absolute loss)", k, least, most)
	}
	return ResidualLoss(ramp{width: 1, low: -k, high: k}), nil
}

// Quantile returns the loss that is q·(y − z) where y is above z, and (q − 1)·(y − z) elsewhere.
func Quantile(q float64) (*Loss, error) {
	const margin = 1e-9
	if !(q >= margin && q <= 1-margin) {
		return nil, fmt.Errorf("q is %g; give a probability above 0 and below 1", q)
	}
	return ResidualLoss(ramp{low: -q, high: 1 - q}), nil
}

// Validate reports why the loss cannot be used, if it cannot.
func (l *Loss) Validate() error {
	if l.convex == nil && l.given == nil {
		return errNoFunction
	}
	return nil
}

// Classifies reports whether the loss needs labels ±1.
func (l *Loss) Classifies() bool { return l.form == ofMargin }

// OfResidual reports whether the loss depends on z − y alone.
func (l *Loss) OfResidual() bool { return l.form == ofResidual }

// Coercive reports whether the loss is known to grow without bound on both sides of y.
func (l *Loss) Coercive() bool {
	_, isRamp := l.convex.(ramp)
	return isRamp && l.form == ofResidual
}

// RewardsSeparation reports whether the loss is known to be least only for margins that
// are positive, and never to rise with the margin. Without a penalty it then has a
// single minimizer only if no hyperplane separates the labels.
func (l *Loss) RewardsSeparation() bool { return l == logistic || l == hinge }

// AttainsInfimum reports whether some finite z makes the loss least, as far as that is known.
func (l *Loss) AttainsInfimum() bool { return l != logistic }

// Prox returns the proximal map of step·loss(y, ·) at θ. Its Gradient is the outer
// denoiser f_out, and its Curvature is ∂f_out/∂θ.
func (l *Loss) Prox(theta, y, step float64) Proximal {
	switch l.form {
	case ofResidual:
		p := l.convex.Prox(theta-y, step)
		p.Value += y
		return p
	case ofMargin:
		p := l.convex.Prox(y*theta, step)
		p.Value *= y
		p.Gradient *= y
		return p
	}
	return l.given(y).Prox(theta, step)
}

// features returns those of Prox in θ.
func (l *Loss) features(y, step float64) []quadrature.Feature {
	switch l.form {
	case ofResidual:
		return mapFeatures(l.convex.Features(step), y, 1)
	case ofMargin:
		return mapFeatures(l.convex.Features(step), 0, y)
	}
	return l.given(y).Features(step)
}

// mapFeatures returns the features as they lie in the variable offset + scale·x.
func mapFeatures(features []quadrature.Feature, offset, scale float64) []quadrature.Feature {
	mapped := make([]quadrature.Feature, len(features))
	for i, f := range features {
		mapped[i] = quadrature.Feature{At: offset + scale*f.At, Width: math.Abs(scale) * f.Width}
	}
	return mapped
}

// gradientRounding returns the relative rounding error of the Gradient at a step.
func (l *Loss) gradientRounding(step float64) float64 {
	const rounding, most = 1e-15, 1e-6
	if _, subtracts := l.convex.(*givenProx); subtracts || l.form == ofPrediction {
		return min(rounding/step, most)
	}
	return 0
}
