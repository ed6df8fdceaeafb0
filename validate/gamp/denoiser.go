package gamp

import (
	"math"

	"example.com/dgamp/se"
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
	if c := p.Prior.Components(); family == se.Bayes(p.Prior) && len(c) == 2 && c[0].Mean == 0 && c[1].Mean == 0 && c[1].Variance == 0 {
		return spikeAndSlab(c[0].Weight, c[0].Variance)
	}
	return func(dst, sum []float64, scale float64, in se.Input) (slope float64, err error) {
		rule := family.Tune(in.Claimed, in.Noise)
		for i, x := range sum {
			f, err := rule.Apply(scale * x)
			if err != nil {
				return 0, err
			}
			dst[i], slope = f.Value, slope+f.Slope
		}
		return slope / float64(len(sum)), nil
	}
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
