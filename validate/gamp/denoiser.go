package gamp

import (
	"math"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/internal/kernel"
)

// A denoiser sets dst to the inner denoiser of scale·sum, and returns its mean slope.
type denoiser func(dst, sum []float64, scale float64, in se.Input) (slope float64, err error)

func (p *Problem) innerDenoiser() se.Denoiser {
	if p.Denoiser == nil {
		return se.Bayes(p.Prior)
	}
	return p.Denoiser
}

func newDenoiser(p *Problem, entries entryDenoiser) denoiser {
	family := p.innerDenoiser()
	components := p.Prior.Gaussians()
	sparse := family == se.Bayes(p.Prior) && isSpikeAndSlab(components)
	switch {
	case sparse && p.Prior.Complex():
		return byMagnitude(spikeAndSlab(components[0], 2))
	case sparse:
		return spikeAndSlab(components[0], 1)
	case p.Prior.Complex():
		return byComplexEntry(entries)
	}
	return byRealEntry(family)
}

func byComplexEntry(family entryDenoiser) denoiser {
	return func(dst, sum []float64, scale float64, in se.Input) (float64, error) {
		rule := family(in)
		slopes := 0.0
		for i := 0; i < len(sum); i += 2 {
			value, slope, err := rule(complex(scale*sum[i], scale*sum[i+1]))
			if err != nil {
				return 0, err
			}
			dst[i], dst[i+1] = real(value), imag(value)
			slopes += slope
		}
		return 2 * slopes / float64(len(sum)), nil
	}
}

// byMagnitude applies a denoiser of real vectors to the magnitudes, and keeps the phases.
func byMagnitude(ofSizes denoiser) denoiser {
	var sizes, shrunk []float64
	return func(dst, sum []float64, scale float64, in se.Input) (float64, error) {
		entries := len(sum) / 2
		sizes, shrunk = slices.Grow(sizes[:0], entries)[:entries], slices.Grow(shrunk[:0], entries)[:entries]
		for i := range sizes {
			re, im := scale*sum[2*i], scale*sum[2*i+1]
			sizes[i] = math.Sqrt(re*re + im*im)
		}
		slope, err := ofSizes(shrunk, sizes, 1, in)
		for i, size := range sizes {
			gain := scale * shrunk[i] / max(size, math.SmallestNonzeroFloat64)
			dst[2*i], dst[2*i+1] = gain*sum[2*i], gain*sum[2*i+1]
		}
		return slope, err
	}
}

func byRealEntry(family se.Denoiser) denoiser {
	return func(dst, sum []float64, scale float64, in se.Input) (float64, error) {
		rule := denoise.ForEntries(family.Tune(in.Claimed, in.Noise), len(sum))
		slopes := 0.0
		for i, x := range sum {
			f, err := rule.Apply(scale * x)
			if err != nil {
				return 0, err
			}
			dst[i] = f.Value
			slopes += f.Slope
		}
		return slopes / float64(len(sum)), nil
	}
}

// isSpikeAndSlab reports whether a mixture, widest component first, is Bernoulli–Gaussian.
func isSpikeAndSlab(c []prior.Component) bool {
	return len(c) == 2 && c[0].Mean == 0 && c[1].Mean == 0 && c[1].Variance == 0
}

// spikeAndSlab is the Bernoulli–Gaussian posterior mean in vector instructions. For
// entries of two parts it takes and returns their magnitudes.
func spikeAndSlab(active prior.Component, parts float64) denoiser {
	rho, slab := active.Weight, active.Variance
	return func(dst, sum []float64, scale float64, in se.Input) (float64, error) {
		noise := in.Claimed
		shrink := slab / (slab + noise)
		logOdds := math.Log((1-rho)/rho) + parts*math.Log1p(slab/noise)/2
		variances := kernel.SpikeSlab(dst, sum, scale, logOdds, parts*shrink/(2*noise), shrink, shrink*noise)
		return variances / float64(len(sum)) / noise, nil
	}
}
