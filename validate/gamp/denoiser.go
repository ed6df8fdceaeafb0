package gamp

import (
	"math"

	"example.com/dgamp/se"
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

func newDenoiser(p *Problem) denoiser {
	family := p.innerDenoiser()
	if family == se.Bayes(p.Prior) && isSpikeAndSlab(p.Prior.Components()) {
		slab := p.Prior.Components()[0]
		return spikeAndSlab(slab.Weight, slab.Variance)
	}
	return func(dst, sum []float64, scale float64, in se.Input) (float64, error) {
		rule := family.Tune(in.Claimed, in.Noise)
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

// spikeAndSlab is the Bernoulli–Gaussian posterior mean in vector instructions.
func spikeAndSlab(rho, slab float64) denoiser {
	return func(dst, sum []float64, scale float64, in se.Input) (float64, error) {
		noise := in.Claimed
		shrink := slab / (slab + noise)
		logOdds := math.Log((1-rho)/rho) + math.Log1p(slab/noise)/2
		variances := kernel.SpikeSlab(dst, sum, scale, logOdds, shrink/(2*noise), shrink, shrink*noise)
		return variances / float64(len(sum)) / noise, nil
	}
}
