package prior

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// MaxVectors is the most signals that [Joint] takes.
const MaxVectors = 1024

// ErrNotJoint means that a prior has no form in which several signals share a support.
var ErrNotJoint = errors.New("signals can share a support only under a mixture of Gaussians with zero means, such as bg")

// Joint returns the prior of several signals that share a support. A row holds the entries of
// all the signals at one index. Each row picks one component of p, and its entries are drawn
// from that component independently. p must be a mixture of Gaussians with zero means, real or
// circular. With one vector the result is p itself.
//
// The error of a row's posterior mean has a covariance that is a multiple of the identity, so
// state evolution is that of one signal with another MMSE. Every variance, MSE and SNR is that
// of one entry. The [Law] describes the size of a row, which is the root mean square of its
// entries: its posterior is that at the size of the input, and its expectations are over that size.
func Joint(p *Prior, vectors int) (*Prior, error) {
	if vectors < 1 || vectors > MaxVectors {
		return nil, fmt.Errorf("%d signals that share a support; give 1 to %d", vectors, MaxVectors)
	}
	single := p.Single()
	if vectors == 1 {
		return single, nil
	}
	components := mixture(single.Gaussians())
	if components == nil || !components.hasZeroMeans() {
		return nil, ErrNotJoint
	}
	law := &rowLaw{ray: ray{components: components.canonical().widestFirst()}, single: single, vectors: vectors, size: newRowSize(vectors * single.parts())}
	joint := build(law)
	if single.Complex() {
		joint = inPlane(joint, plane{reduced: [Forms]*Prior{Magnitude: joint}})
	}
	joint.alarm = p.alarm.forDimensions(law.size.dimensions)
	return joint, nil
}

// Vectors returns the number of signals that share a support. It is 1 unless the prior is from [Joint].
func (p *Prior) Vectors() int {
	if law, ok := p.Law.(*rowLaw); ok {
		return law.vectors
	}
	return 1
}

// Single returns the prior of one of those signals alone.
func (p *Prior) Single() *Prior {
	if law, ok := p.Law.(*rowLaw); ok {
		return law.single
	}
	return p
}

// parts returns the real numbers in an entry.
func (p *Prior) parts() int {
	if p.Complex() {
		return 2
	}
	return 1
}

// RowLength returns the real numbers in a row: one for each vector, or two if the prior is complex.
func (p *Prior) RowLength() int { return p.Vectors() * p.parts() }

// SampleRow draws one entry of each signal into a slice of [Prior.RowLength]. A complex entry has its parts side by side.
func (p *Prior) SampleRow(row []float64, rng *rand.Rand) {
	law, joint := p.Law.(*rowLaw)
	if !joint {
		entry := p.SampleComplex(rng)
		copy(row, []float64{real(entry), imag(entry)})
		return
	}
	deviation := math.Sqrt(law.components.pick(rng).Variance / float64(p.parts()))
	clear(row)
	for i := 0; deviation > 0 && i < len(row); i++ {
		row[i] = deviation * rng.NormFloat64()
	}
}

// Statistic returns all that a denoiser or a [Detector] needs to know of a row. With one
// vector that is the entry itself, and with several it is the size of the row.
func (p *Prior) Statistic(row []float64) complex128 {
	switch vectors := p.Vectors(); {
	case vectors > 1:
		squares := 0.0
		for _, x := range row {
			squares += x * x
		}
		return complex(math.Sqrt(squares/float64(vectors)), 0)
	case p.Complex():
		return complex(row[0], row[1])
	}
	return complex(row[0], 0)
}

func (m mixture) hasZeroMeans() bool {
	return !slices.ContainsFunc(m, func(c Component) bool { return c.Mean != 0 })
}

// A rowLaw is a ray in more dimensions: that of a row whose entries share a component.
type rowLaw struct {
	ray
	single  *Prior
	vectors int
	size    rowSize
}

// Sample draws the size of a row.
func (l *rowLaw) Sample(rng *rand.Rand) float64 {
	variance, squares := l.components.pick(rng).Variance, 0.0
	for range l.size.dimensions {
		x := rng.NormFloat64()
		squares += x * x
	}
	return math.Sqrt(variance * squares / float64(l.size.dimensions))
}

func (l *rowLaw) SameLaw(other Law) bool {
	same, ok := other.(*rowLaw)
	return ok && l.vectors == same.vectors && l.size == same.size && l.ray.SameLaw(same.ray)
}

// Observe measures each component's density from that of the widest. In many dimensions the log densities
// are large, and their differences would otherwise lose digits.
func (l *rowLaw) Observe(noise float64) Observation {
	o := noisyRow{noisyRay: noisyRay{noise: noise, rings: make([]ring, len(l.components))}, law: l}
	widest, half := l.components[0].Variance, l.size.half()
	for k, c := range l.components {
		spread := c.Variance + noise
		narrower := (widest - c.Variance) / spread
		o.rings[k] = ring{
			logPeak: math.Log(c.Weight) + half*math.Log1p(narrower), precision: half * narrower / (widest + noise),
			gain: c.Variance / spread, loss: noise / spread,
		}
	}
	return o
}

// A noisyRow is a rowLaw seen through noise.
type noisyRow struct {
	noisyRay
	law *rowLaw
}

// Density is that of the size of the input.
func (o noisyRow) Density(r float64) (float64, error) {
	density := 0.0
	for _, c := range o.law.components {
		deviation := math.Sqrt(c.Variance + o.noise)
		density += c.Weight * o.law.size.density(r/deviation) / deviation
	}
	return density, nil
}
