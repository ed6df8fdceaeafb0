package prior

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"example.com/dgamp/se/internal/normal"
	"example.com/dgamp/se/internal/piecewise"
)

// The range of a false-alarm rate that can be asked for.
const (
	MinFalseAlarm = 1e-100
	MaxFalseAlarm = 1 - 1e-9
)

// ErrNotSparse means that a prior has no support to detect.
var ErrNotSparse = errors.New("a false-alarm rate needs a sparse signal: bg, bernoulli, or a mixture with an atom at zero")

// Sparse reports whether the prior's [Detector] tells zero from non-zero entries.
func (p *Prior) Sparse() bool {
	detector, err := p.Detector()
	return err == nil && detector.Names() == supportDetector{}.Names()
}

// WithFalseAlarm returns a [Prior.Sparse] prior whose [Detector] has the given false-alarm rate at every
// SNR, and misses as few non-zero entries as that allows (Neyman and Pearson). Otherwise the result is
// equal to p, and it shares p's table.
//
// At an SNR of 0 that detector has to guess. Its Decide then takes an input of pure noise with unit variance.
func (p *Prior) WithFalseAlarm(rate float64) (*Prior, error) {
	if !(rate >= MinFalseAlarm && rate <= MaxFalseAlarm) {
		return nil, fmt.Errorf("the false-alarm rate is %g; give a probability from %g to below 1", rate, MinFalseAlarm)
	}
	if !p.Sparse() {
		return nil, ErrNotSparse
	}
	tuned := *p
	tuned.alarm = alarm{rate: rate}.forDimensions(p.RowLength())
	return &tuned, nil
}

// FalseAlarm returns the rate that was given to [Prior.WithFalseAlarm], or 0 if the detector decides at even odds.
func (p *Prior) FalseAlarm() float64 { return p.alarm.rate }

// An alarm is a false-alarm rate, or 0 for none. Noise of unit variance has a squared size above cut at that rate.
type alarm struct{ rate, cut float64 }

func (a alarm) forDimensions(dimensions int) alarm {
	if a.rate > 0 {
		a.cut = newRowSize(dimensions).exceededWith(a.rate)
	}
	return a
}

// ActiveLogOdds returns ln(P(X ≠ 0 | R)/P(X = 0 | R)) for a [Prior.Sparse] prior, as a function of the
// [Prior.Statistic] of R = X + N(0, 1/snr) and of a finite SNR. It forms no probability, so it does not saturate.
//
// It also serves a prior from [FromFunction] with entries at zero, which has no detector. The odds are
// then NaN for an input so far from the density that their integral is not resolved.
func (p *Prior) ActiveLogOdds() (func(r complex128, snr float64) float64, error) {
	if law, ok := p.Law.(*functionLaw); ok && law.rho < 1 {
		return law.activeLogOdds, nil
	}
	if !p.Sparse() {
		return nil, ErrNotSparse
	}
	odds, _ := p.supportOdds(p.Gaussians())
	return odds.at, nil
}

func (l *functionLaw) activeLogOdds(r complex128, snr float64) float64 {
	const noInformation = 1e-30 // an SNR, relative to the density's spread
	if snr*(l.density.Variance+l.density.Mean*l.density.Mean) < noInformation {
		return math.Log(l.rho / (1 - l.rho))
	}
	o := l.observe(1 / snr)
	slab, err := l.density.Observe(piecewise.Link{}, piecewise.Gaussian{Origin: real(r), SD: o.sd})
	if err != nil {
		return math.NaN()
	}
	return o.logSlab + slab.LogMass - o.logSpike + snr*real(r)*real(r)/2
}

// supportOdds are those that a row is not zero.
type supportOdds struct {
	// active has the components other than the atom at zero, whose weight is zero.
	active mixture
	zero   float64
	size   rowSize
}

// supportOdds returns those of a mixture, if it has an atom at zero and some other component.
func (p *Prior) supportOdds(m mixture) (odds supportOdds, ok bool) {
	odds.size = newRowSize(p.RowLength())
	for _, c := range m {
		if c.Mean == 0 && c.Variance == 0 {
			odds.zero += c.Weight
		} else {
			odds.active = append(odds.active, c)
		}
	}
	return odds, odds.zero > 0 && odds.active != nil
}

// at returns the log odds. They are convex in r, and rise with |r| if the means are zero.
func (o supportOdds) at(r complex128, snr float64) float64 {
	square, sum := real(r)*real(r)+imag(r)*imag(r), emptyLogSum()
	for _, c := range o.active {
		excess := c.Variance * snr
		exponent := snr / (1 + excess) * (excess*square + c.Mean*(2*real(r)-c.Mean))
		sum.add(math.Log(c.Weight/o.zero) + o.size.half()*(exponent-math.Log1p(excess)))
	}
	return sum.log()
}

// missed returns the share of the non-zero rows that are called zero, given that of each component.
func (o supportOdds) missed(of func(c Component) float64) float64 {
	var missed, weight float64
	for _, c := range o.active {
		missed += c.Weight * of(c)
		weight += c.Weight
	}
	return missed / weight
}

// A logSum is a sum of exponentials, kept as exp(top)·(1 + rest) so that nothing overflows.
type logSum struct{ top, rest float64 }

func emptyLogSum() logSum { return logSum{top: math.Inf(-1)} }

func (s *logSum) add(exponent float64) {
	if exponent > s.top {
		s.top, s.rest = exponent, (1+s.rest)*math.Exp(s.top-exponent)
	} else {
		s.rest += math.Exp(exponent - s.top)
	}
}

func (s *logSum) log() float64 { return s.top + math.Log1p(s.rest) }

// A likelihoodDetector serves any mixture with an atom at zero, for rows of any length. It calls a row
// non-zero where the odds of that pass a level: even odds, or the level that gives a false-alarm rate.
type likelihoodDetector struct {
	supportDetector // for its names and its counts
	odds            supportOdds
	alarm           alarm
}

// likelihoodDetector returns that of the prior with the given components, or [ErrNoDetector].
func (p *Prior) likelihoodDetector(m mixture) (Detector, error) {
	odds, ok := p.supportOdds(m)
	if !ok {
		return nil, ErrNoDetector
	}
	return likelihoodDetector{odds: odds, alarm: p.alarm}, nil
}

func (d likelihoodDetector) Rates(snr float64) (Rates, error) {
	target := d.alarm.rate
	switch {
	case math.IsInf(snr, 1):
		return Rates{0, target}, nil
	case snr == 0 && target > 0:
		return Rates{1 - target, target}, nil
	}
	var rates Rates
	if d.odds.active.hasZeroMeans() {
		cut := d.cut(snr)
		rates[0] = d.odds.missed(func(c Component) float64 { return d.odds.size.below(cut / (1 + c.Variance*snr)) })
		rates[1] = d.odds.size.above(cut)
	} else {
		lo, hi := d.interval(snr)
		rates[0] = d.odds.missed(func(c Component) float64 {
			return normalMass(lo, hi, c.Mean*math.Sqrt(snr), math.Sqrt(1+c.Variance*snr))
		})
		rates[1] = normal.Tail(-lo) + normal.Tail(hi)
	}
	if target > 0 { // which the sum above is, but for rounding
		rates[1] = target
	}
	return rates, nil
}

func (d likelihoodDetector) Decide(snr float64) func(complex128) complex128 {
	isActive := d.test(snr)
	return func(r complex128) complex128 {
		if isActive(r) {
			return 1
		}
		return 0
	}
}

func (d likelihoodDetector) test(snr float64) func(r complex128) bool {
	switch {
	case math.IsInf(snr, 1):
		return func(r complex128) bool { return r != 0 }
	case d.alarm.rate == 0:
		return func(r complex128) bool { return d.odds.at(r, snr) > 0 }
	case snr == 0 || d.odds.active.hasZeroMeans():
		cut := d.alarm.cut
		if snr > 0 {
			cut /= snr
		}
		return func(r complex128) bool { return real(r)*real(r)+imag(r)*imag(r) > cut }
	}
	lo, hi := d.interval(snr)
	return func(r complex128) bool {
		z := real(r) * math.Sqrt(snr)
		return z < lo || z > hi
	}
}

// noiseReach is the size of standard noise, in any number of dimensions, beyond which no probability is left in float64.
const noiseReach = 40

// standardized returns the log odds as a function of the input in units of its noise's deviation.
func (d likelihoodDetector) standardized(snr float64) func(z float64) float64 {
	deviation := 0.0 // without information the odds do not depend on the input
	if snr > 0 {
		deviation = 1 / math.Sqrt(snr)
	}
	return func(z float64) float64 { return d.odds.at(complex(z*deviation, 0), snr) }
}

// cut returns the squared size of an input, over its noise's variance, up to which it is called zero. The means must be zero.
func (d likelihoodDetector) cut(snr float64) float64 {
	if d.alarm.rate > 0 {
		return d.alarm.cut
	}
	logOdds := d.standardized(snr)
	atZero := logOdds(0)
	if atZero > 0 {
		return 0
	}
	if len(d.odds.active) == 1 && snr > 0 { // the log odds are linear in the squared size
		return -atZero / d.odds.size.half() * (1 + 1/(d.odds.active[0].Variance*snr))
	}
	size := boundary(0, noiseReach, func(z float64) bool { return logOdds(z) <= 0 })
	return size * size
}

// interval returns the real inputs, in units of the noise's deviation, that are called zero. They form one, since the log odds are convex.
func (d likelihoodDetector) interval(snr float64) (lo, hi float64) {
	logOdds := d.standardized(snr)
	if d.alarm.rate > 0 {
		return bestInterval(logOdds, d.alarm.rate)
	}
	isZero := func(z float64) bool { return logOdds(z) <= 0 }
	inside := 0.0
	if !isZero(inside) {
		const step = 1e-6
		inside = boundary(-noiseReach, noiseReach, func(z float64) bool { return logOdds(z+step) < logOdds(z) })
	}
	if !isZero(inside) {
		return 0, 0
	}
	return boundary(inside, -noiseReach, isZero), boundary(inside, noiseReach, isZero)
}

// bestInterval returns the interval that standard noise leaves at the given rate, and at whose two ends the
// odds are equal. If there is no such interval, it is open at the end where the odds are lower.
func bestInterval(logOdds func(z float64) float64, rate float64) (lo, hi float64) {
	// widestSplit is the log of the ratio of the two tails from which one of them is as good as empty.
	const widestSplit = 400
	ends := func(split float64) (lo, hi float64) {
		return -normalQuantile(rate / (1 + math.Exp(-split))), normalQuantile(rate / (1 + math.Exp(split)))
	}
	return ends(boundary(-widestSplit, widestSplit, func(split float64) bool {
		lo, hi := ends(split)
		return logOdds(lo) > logOdds(hi)
	}))
}

// normalMass returns the probability of an interval under a Gaussian. A small one keeps its digits.
func normalMass(lo, hi, mean, deviation float64) float64 {
	a, b := (lo-mean)/deviation, (hi-mean)/deviation
	switch {
	case a > 1:
		return normal.Tail(a) - normal.Tail(b)
	case b < -1:
		return normal.Tail(-b) - normal.Tail(-a)
	}
	return (math.Erf(b/math.Sqrt2) - math.Erf(a/math.Sqrt2)) / 2
}

// normalQuantile returns the value that a standard normal number exceeds with the given probability.
func normalQuantile(probability float64) float64 { return -mathext.NormalQuantile(probability) }
