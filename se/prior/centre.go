package prior

import (
	"cmp"
	"math"
	"slices"
)

// remoteMean is the mean, in standard deviations, from which a mixture is
// integrated about an origin of its own. Nearer to zero than this, rounding X
// costs less than the 1e-14 that the integrals are held to.
const remoteMean = 8

// Centred returns the prior of X − origin. For a mixture whose mean dwarfs its
// spread, origin is near that mean, so that an integral over the result keeps
// the digits that rounding X would lose. Any other prior is returned as it is,
// with an origin of 0.
func (p *Prior) Centred() (centred *Prior, origin float64) {
	if p.centred == nil {
		return p, 0
	}
	return p.centred, p.origin
}

// centre returns the mixture of X − origin. The origin is the component mean
// nearest to the whole mean, which can be subtracted from its neighbours exactly.
func (m mixture) centre(mean float64) (centred mixture, origin float64) {
	nearest := slices.MinFunc(m, func(a, b Component) int {
		return cmp.Compare(math.Abs(a.Mean-mean), math.Abs(b.Mean-mean))
	})
	centred = slices.Clone(m)
	for k := range centred {
		centred[k].Mean -= nearest.Mean
	}
	return centred, nearest.Mean
}
