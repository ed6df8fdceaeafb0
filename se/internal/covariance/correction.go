package covariance

import (
	"math"

	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/prior"
)

// A correction is the posterior mean less the one within X's own component, as a function of u.
type correction []alternative

// An alternative is another component, seen from X's own.
type alternative struct {
	// The input is stretch·u − centre in the alternative's standard units.
	stretch, centre float64
	// The log odds of the alternative's weight, and of its peak density.
	logWeight, logPeak float64
	// The alternative's posterior mean is ahead by lead + slope·u.
	lead, slope float64
}

func newCorrection(components []prior.Component, own int, noise float64) correction {
	c := components[own]
	sd := math.Sqrt(c.Variance + noise)
	alternatives := make(correction, 0, len(components)-1)
	for k, other := range components {
		if k == own {
			continue
		}
		total := other.Variance + noise
		otherSD := math.Sqrt(total)
		logWeight := math.Log(other.Weight / c.Weight)
		alternatives = append(alternatives, alternative{
			stretch:   sd / otherSD,
			centre:    (other.Mean - c.Mean) / otherSD,
			logWeight: logWeight,
			logPeak:   logWeight + math.Log(sd/otherSD),
			lead:      noise / total * (other.Mean - c.Mean),
			slope:     noise / total * (other.Variance - c.Variance) / sd,
		})
	}
	return alternatives
}

func (r *alternative) logOdds(u float64) float64 {
	z := r.stretch*u - r.centre
	return r.logPeak + (u-z)*(u+z)/2
}

// bound returns a bound on the correction's size in [lo, hi].
func (p correction) bound(lo, hi float64) float64 {
	size := 0.0
	for _, r := range p {
		size = max(size, math.Abs(r.lead+r.slope*lo), math.Abs(r.lead+r.slope*hi))
	}
	return size
}

// within returns the alternatives that count, in the storage of p, and the range in which
// they do. An alternative's probability times the density of u is below both that
// density and the alternative's own, so it counts only within reach of both centres.
func (p correction) within(reach float64) (kept correction, lo, hi float64) {
	kept = p[:0]
	lo, hi = reach, -reach
	for _, r := range p {
		squaredReach := reach*reach + 2*r.logWeight
		if squaredReach <= 0 {
			continue
		}
		own := math.Sqrt(squaredReach)
		from := max((r.centre-own)/r.stretch, -reach)
		to := min((r.centre+own)/r.stretch, reach)
		if from < to {
			kept = append(kept, r)
			lo, hi = min(lo, from), max(hi, to)
		}
	}
	return kept, lo, hi
}

// fill replaces each u by the correction there.
func (p correction) fill(points []float64) {
	// certain log odds leave nothing of a probability, and are far from overflow.
	const certain = 600
	for i, u := range points {
		total, sum, scale := 1.0, 0.0, 0.0 // the sums are of odds over exp(scale)
		for k := range p {
			r := &p[k]
			logOdds := r.logOdds(u) - scale
			if logOdds > certain {
				shrink := fast.Exp(-logOdds)
				total *= shrink
				sum *= shrink
				scale += logOdds
				logOdds = 0
			}
			odds := fast.Exp(logOdds)
			total += odds
			sum += odds * (r.lead + r.slope*u)
		}
		points[i] = sum / total
	}
}
