package prior

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
)

// A comb is the equally likely atoms 0, 1, … last, seen through noise. It gives
// the MMSE of many levels without an integral for each of them, since it is
// symmetric about its centre, and periodic away from its ends.
type comb struct {
	last    int
	sd      float64 // of the noise
	spacing float64 // the unit of X
}

// rippleNoise is the standard deviation, in spacings, from which the atoms leave
// no trace: their ripple is exp(−2π²·1.5²) = 5e-20.
const rippleNoise = 1.5

// comb returns the mixture as a comb, if it is many levels that are evenly spaced but for rounding.
func (m mixture) comb(noise float64) (comb, bool) {
	if !(m.spacing() > 0) {
		return comb{}, false
	}
	last := len(m) - 1
	spacing := (m[last].Mean - m[0].Mean) / float64(last)
	for k, c := range m {
		if math.Abs(c.Mean-m[0].Mean-float64(k)*spacing) > sumRounding*float64(last)*spacing {
			return comb{}, false
		}
	}
	return comb{last: last, sd: math.Sqrt(noise) / spacing, spacing: spacing}, true
}

// reach returns the distance beyond which an atom does not count.
func (c comb) reach() int {
	return int(min(math.Ceil(neighbourReach+levelReach*c.sd), float64(c.last)))
}

// at returns the density of R at r, the posterior mean's distance from the
// centre, and the posterior variance.
func (c comb) at(r float64) (density, mean, variance float64) {
	nearest := int(min(max(math.Round(r), 0), float64(c.last)))
	offset := r - float64(nearest)
	precision := 1 / (c.sd * c.sd)
	reach := c.reach()
	// Sums of the odds against the nearest atom, and of two moments about it.
	var total, first, second float64
	for k := max(nearest-reach, 0); k <= min(nearest+reach, c.last); k++ {
		apart := float64(k - nearest)
		odds := fast.Exp(apart * (offset - apart/2) * precision)
		total += odds
		first += odds * apart
		second += odds * apart * apart
	}
	shift := first / total
	density = total * normal.Density(offset/c.sd) / (c.sd * float64(c.last+1))
	return density, float64(nearest) - float64(c.last)/2 + shift, second/total - shift*shift
}

// integrate returns the integral of f over [lo, hi].
func (c comb) integrate(f func(r float64) float64, lo, hi float64, tol quadrature.Tolerance) (float64, error) {
	features := []quadrature.Feature{{Width: c.sd}}
	if c.sd < rippleNoise {
		for k := max(math.Floor(lo), 0); k < hi; k++ {
			features = append(features, quadrature.Feature{At: k + 0.5, Width: c.sd * c.sd})
		}
	}
	result, err := quadrature.Adaptive(func(r float64, out []float64) error {
		out[0] = f(r)
		return nil
	}, 1, lo, hi, features, tol)
	return result.Value[0], err
}

func (c comb) meanVariance(tol quadrature.Tolerance) (float64, error) {
	weighted := func(r float64) float64 {
		density, _, variance := c.at(r)
		return 2 * c.spacing * c.spacing * density * variance
	}
	centre := float64(c.last) / 2
	periodic := min(float64(c.reach()), centre) // where the end no longer shows
	end, err := c.integrate(weighted, -levelReach*c.sd, periodic, tol)
	if err != nil || periodic == centre {
		return end, err
	}
	halfCells := 2 * (centre - periodic)
	tol.Abs /= halfCells
	halfCell, err := c.integrate(weighted, periodic, periodic+0.5, tol)
	return end + halfCells*halfCell, err
}

func (c comb) varianceOfMean(tol quadrature.Tolerance) (float64, error) {
	return c.integrate(func(r float64) float64 {
		density, mean, _ := c.at(r)
		return 2 * c.spacing * c.spacing * density * mean * mean
	}, -levelReach*c.sd, float64(c.last)/2, tol)
}
