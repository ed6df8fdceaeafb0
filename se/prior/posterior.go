package prior

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
)

const (
	// underflowLogOdds are those whose exponential is about to underflow.
	underflowLogOdds = -700
	// A component at negligibleLogOdds, 1e-24, adds less than rounding does, unless
	// its second moment is over negligibleSpread times the likeliest one's variance.
	negligibleLogOdds = -55
	negligibleSpread  = 1e6
	// farthestFeature is in standard deviations, and can still be squared.
	farthestFeature = 1e150
)

// A noisyComponent is a component seen through noise.
type noisyComponent struct {
	mean, precision float64 // of R
	logPeak         float64 // log of the weighted density of R at its mean
	keep, lose      float64 // the parts of r − mean that are signal and noise
	variance        float64 // of X given R
}

func (c Component) observe(noise float64) noisyComponent {
	total := c.Variance + noise
	return noisyComponent{
		mean:      c.Mean,
		precision: 1 / total,
		logPeak:   math.Log(c.Weight) - math.Log(total)/2 - normal.LogRoot2Pi,
		keep:      c.Variance / total,
		lose:      noise / total,
		variance:  c.Variance / total * noise,
	}
}

// given is the posterior within the component, where r − mean = d.
func (c *noisyComponent) given(d float64) Posterior {
	return Posterior{Mean: c.mean + c.keep*d, Variance: c.variance, Shift: -c.lose * d}
}

// at is given for r itself. A mean that follows r is formed from r, whose digits
// a distant component mean would round away.
func (c *noisyComponent) at(r float64) Posterior {
	x := c.given(r - c.mean)
	if c.mean != 0 && c.keep > c.lose {
		x.Mean = r + x.Shift
	}
	return x
}

func (c *noisyComponent) logDensity(r float64) float64 {
	return c.logPeak - (r-c.mean)*c.precision*(r-c.mean)/2
}

// logOdds returns those of c against b, given the difference of their log
// densities. For equal widths the squares in that cancel, and it is found anew.
func (c *noisyComponent) logOdds(b *noisyComponent, r, difference float64) float64 {
	if c.precision != b.precision {
		return difference
	}
	return c.logPeak - b.logPeak + (c.mean-b.mean)*c.precision*(r-(c.mean+b.mean)/2)
}

// A noisyMixture is a mixture seen through noise, widest component first.
type noisyMixture []noisyComponent

// likeliest returns the component that best explains r, and its log density.
func (m noisyMixture) likeliest(r float64) (best int, top float64) {
	top = m[0].logDensity(r)
	for k := 1; k < len(m); k++ {
		own := m[k].logDensity(r)
		if m[k].logOdds(&m[best], r, own-top) > 0 {
			best, top = k, own
		}
	}
	return best, top
}

// Posterior sums the components' departures from the likeliest one, so that a
// variance of 1e-200 keeps its digits.
func (m noisyMixture) Posterior(r float64) (Posterior, error) {
	best, top := m.likeliest(r)
	base := m[best].at(r)
	// Sums of the odds, and of the odds times the shift and two moments about base.Mean.
	total := 1.0
	shift := base.Shift
	first := 0.0
	second := base.Variance
	for k := range m {
		c := &m[k]
		if k == best {
			continue
		}
		logOdds := c.logOdds(&m[best], r, c.logDensity(r)-top)
		if !(logOdds > underflowLogOdds) {
			continue
		}
		x := c.at(r)
		apart := x.Shift - base.Shift
		if c.lose+m[best].lose > 1 {
			apart = x.Mean - base.Mean
		}
		if logOdds < negligibleLogOdds && x.Variance+apart*apart < negligibleSpread*base.Variance {
			continue
		}
		odds := fast.Exp(logOdds)
		total += odds
		shift += odds * x.Shift
		first += odds * apart
		second += odds * (x.Variance + apart*apart)
	}
	scale := 1 / total
	first *= scale
	mean := base.Mean + first
	return Posterior{Mean: mean, Variance: second*scale - first*first, Shift: shift * scale, Remainder: first - (mean - base.Mean)}, nil
}

func (m noisyMixture) Density(r float64) (float64, error) {
	density := 0.0
	for k := range m {
		density += fast.Exp(m[k].logDensity(r))
	}
	return density, nil
}

// Features finds where one component takes over from another.
func (m noisyMixture) Features() []quadrature.Feature {
	var features []quadrature.Feature
	for k := range m {
		for j := range k {
			features = m.appendCrossovers(features, &m[j], &m[k])
		}
	}
	return features
}

// appendCrossovers adds the places where two components are equally likely, and no other far likelier.
func (m noisyMixture) appendCrossovers(features []quadrature.Feature, wide, narrow *noisyComponent) []quadrature.Feature {
	// With r = narrow.mean + sd·u, the log odds of wide are a·u² + b·u + c.
	sd := 1 / math.Sqrt(narrow.precision)
	a := (1 - wide.precision/narrow.precision) / 2
	b := (wide.mean - narrow.mean) * wide.precision * sd
	c := wide.logDensity(narrow.mean) - narrow.logPeak
	add := func(u, width float64) {
		r := narrow.mean + sd*u
		_, top := m.likeliest(r)
		if math.Abs(u) < farthestFeature && max(wide.logDensity(r), narrow.logDensity(r)) > top-1 {
			features = append(features, quadrature.Feature{At: r, Width: sd * width})
		}
	}
	discriminant := b*b - 4*a*c
	switch {
	case discriminant > 0:
		slope := math.Sqrt(discriminant)
		q := -(b + math.Copysign(slope, b)) / 2
		width := 1 / max(slope, math.Sqrt(2*a))
		add(c/q, width)
		add(q/a, width)
	case a > 0: // narrow never wins, but shows as a bump
		add(-b/(2*a), 1/math.Sqrt(2*a))
	}
	return features
}
