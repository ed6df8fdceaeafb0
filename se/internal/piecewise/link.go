package piecewise

import (
	"math"

	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
)

// A Link gives a log likelihood as a concave function of a curve's value. The
// zero Link is the identity, for a curve that is itself a log likelihood.
type Link struct {
	kind linkKind
	peak float64 // the value at which the likelihood is highest
	// curvature is minus the second derivative at the peak, and height the log likelihood there.
	curvature, height float64
}

type linkKind uint8

const (
	identity linkKind = iota
	normalLink
	poissonLink
	noCount // Poisson, for a count of 0
)

// NormalLink is for y = value + N(0, sd²).
func NormalLink(y, sd float64) Link {
	return Link{kind: normalLink, peak: y, curvature: 1 / (sd * sd), height: -fast.Log(sd) - normal.LogRoot2Pi}
}

// MaxCount is the largest count that float64 holds exactly. A larger one is
// given the same relative spread as this, which is 1e-8.
const MaxCount = 1 << 53

// PoissonLink is for a count whose mean is exp(value). The count need not be whole.
func PoissonLink(count float64) Link {
	if count == 0 {
		return Link{kind: noCount, peak: -inf}
	}
	l := Link{kind: poissonLink, peak: math.Log(count), curvature: min(count, MaxCount)}
	const stirlingStart = 30
	if count < stirlingStart {
		logFactorial, _ := math.Lgamma(count + 1)
		l.height = count*(l.peak-1) - logFactorial
		return l
	}
	n := l.curvature
	square := 1 / (n * n)
	stirling := (1.0/12 - square*(1.0/360-square*(1.0/1260-square/1680))) / n
	l.height = math.Log(n)/2 - l.peak - normal.LogRoot2Pi - stirling
	return l
}

// At returns the log likelihood at a value.
func (l *Link) At(value float64) float64 {
	d := value - l.peak
	switch l.kind {
	case identity:
		return value
	case normalLink:
		return l.height - l.curvature*d*d/2
	case noCount:
		return -fast.Exp(value)
	}
	const smallCount = 32 // up to which the rounding error of exp(d) − 1 does no harm
	if l.curvature < smallCount {
		return l.height - l.curvature*(fast.Exp(d)-1-d)
	}
	return l.height - l.curvature*(math.Expm1(d)-d)
}

// derivatives returns the first two of At.
func (l *Link) derivatives(value float64) (first, second float64) {
	switch l.kind {
	case identity:
		return 1, 0
	case normalLink:
		return l.curvature * (l.peak - value), -l.curvature
	case noCount:
		rate := fast.Exp(value)
		return -rate, -rate
	}
	excess := math.Expm1(value - l.peak)
	return -l.curvature * excess, -l.curvature * (1 + excess)
}

// highest returns the greatest log likelihood over a span of values.
func (l *Link) highest(values span) float64 {
	if l.kind == identity {
		return values.most
	}
	return l.At(min(max(l.peak, values.least), values.most))
}
