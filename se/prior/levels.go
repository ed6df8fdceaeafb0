package prior

import (
	"math"

	"example.com/dgamp/quadrature"
)

// A noisyLevels is many evenly spaced, equally likely atoms seen through noise.
// Only those near r matter, so its posterior costs the same for any number of them.
type noisyLevels struct {
	noisyMixture
	spacing, noise float64
}

const (
	// manyLevels is the number from which skipping the distant ones pays.
	manyLevels = 5
	// evenTolerance is how far from its place, in spacings, an evenly spaced atom may be.
	evenTolerance = 1e-9
	// levelReach is in standard deviations. Beyond it the odds are below 1e-26.
	levelReach = 11
	// neighbourReach is in spacings, and takes in both neighbours of the nearest atom.
	neighbourReach = 1.5
	// blurredNoise is the noise variance, in squared spacings, from which the atoms
	// are cheaper to integrate as one density.
	blurredNoise = 1.0 / 8
)

// spacing returns the distance between the atoms if the mixture is of that form, and otherwise 0.
func (m mixture) spacing() float64 {
	if len(m) < manyLevels {
		return 0
	}
	return m.evenSpacing()
}

// evenSpacing is spacing for two atoms or more.
func (m mixture) evenSpacing() float64 {
	spacing := m[1].Mean - m[0].Mean
	for k, c := range m {
		misplaced := math.Abs(c.Mean - m[0].Mean - float64(k)*spacing)
		if c.Variance != 0 || c.Weight != m[0].Weight || misplaced > evenTolerance*spacing {
			return 0
		}
	}
	return spacing
}

// blurredBy reports whether the mixture is many levels that the noise runs together.
func (m mixture) blurredBy(noise float64) bool {
	spacing := m.spacing()
	return spacing != 0 && noise >= blurredNoise*spacing*spacing
}

func (o noisyLevels) Posterior(r float64) (Posterior, error) {
	if math.IsNaN(r) {
		return o.noisyMixture.Posterior(r)
	}
	last := float64(len(o.noisyMixture) - 1)
	reach := neighbourReach + levelReach*math.Sqrt(o.noise)/o.spacing
	nearest := min(max((r-o.noisyMixture[0].mean)/o.spacing, 0), last)
	from := int(math.Ceil(max(nearest-reach, 0)))
	to := int(min(nearest+reach, last))
	return o.noisyMixture[from : to+1].Posterior(r)
}

func (o noisyLevels) Features() []quadrature.Feature {
	m := o.noisyMixture
	features := make([]quadrature.Feature, len(m)-1)
	for k := range features {
		features[k] = quadrature.Feature{At: (m[k].mean + m[k+1].mean) / 2, Width: o.noise / o.spacing}
	}
	return features
}
