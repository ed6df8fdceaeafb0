package gamp

import (
	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/internal/field"
)

// A Learner revises what each node believes, from that node's own input and residuals.
type Learner interface {
	// Restart forgets all that was learned, before a run with the given damping.
	Restart(damping float64)
	// Prior returns the prior with which node l denoises an input, which is x, times
	// any [Problem.Scales], plus noise of the given variance. Nil keeps the previous prior.
	Prior(l int, input []float64, noise float64) (*prior.Prior, error)
	// Noise returns the variance that node l believes next. power and slope are as in [Run.Residual].
	Noise(l int, believed, power, slope float64) float64
	// Settled reports whether the noises stand still. An estimate of symbols can do so long before them.
	Settled() bool
}

// learn lets the problem's learner see what has reached node l.
func (r *Run) learn(l int, got reception) error {
	node := &r.nodes[l]
	floats.ScaleTo(r.scratch, got.scale, got.sum)
	learned, err := r.problem.Learner.Prior(l, r.scratch, got.assumedNoise)
	if err != nil {
		return err
	}
	power, slope := r.Residual(l)
	node.NoiseVariance = r.problem.Learner.Noise(l, node.NoiseVariance, power, slope)
	if learned == nil {
		return nil
	}
	revised := r.problem
	revised.Prior, revised.Denoiser = learned, nil
	node.inner, err = newInnerModule(&revised)
	return err
}

// An innerModule is a node's denoiser, for whole vectors and for single entries.
type innerModule struct {
	prior   *prior.Prior
	vectors denoiser
	entries entryDenoiser
	rows    rowDenoiser // used only if the prior is joint
}

func newInnerModule(p *Problem) (m innerModule, err error) {
	m.prior = p.Prior
	m.entries, err = p.entryDenoiser()
	switch {
	case p.Prior.Vectors() > 1:
		m.rows, err = newRowDenoiser(p)
		m.vectors = m.rows.denoise
	case p.Scales == nil:
		m.vectors = newDenoiser(p, m.entries)
	default:
		m.vectors = byScaledEntry(m.entries, p.Scales)
	}
	return m, err
}

// inUnitsOf returns the law of an input once it is divided by a scale.
func inUnitsOf(in se.Input, scale float64) se.Input {
	return se.Input{Gain: in.Gain, Noise: in.Noise / (scale * scale), Claimed: in.Claimed / (scale * scale)}
}

// byScaledEntry denoises a signal whose entries have been multiplied by the scales.
func byScaledEntry(family entryDenoiser, scales []float64) denoiser {
	return func(dst, sum []float64, scale float64, in se.Input) (float64, error) {
		parts, slopes := len(sum)/len(scales), 0.0
		for j, own := range scales {
			value, slope, err := family(inUnitsOf(in, own))(complex(scale/own, 0) * field.At(sum, j*parts, parts))
			if err != nil {
				return 0, err
			}
			field.Set(dst, j*parts, parts, complex(own, 0)*value)
			slopes += slope
		}
		return slopes / float64(len(scales)), nil
	}
}
