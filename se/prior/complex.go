package prior

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// A Form is a way in which estimating a complex entry comes down to a real problem.
type Form int

const (
	// Parts means that √2·Re X and √2·Im X are independent, with one real law.
	Parts Form = iota
	// TurnedParts means that they are once X is turned by 45°.
	TurnedParts
	// RealPart means that X is real, and so sees half of the noise.
	RealPart
	// Magnitude means that X is circular. An estimate has the phase of its input R,
	// and the real prior describes sizes along R: its posterior is that at |R|, and
	// its expectations are over |R|.
	Magnitude
	// Forms is the number of forms.
	Forms
)

// NoiseShare returns the variance of the real problem's noise, over that of the complex one.
func (f Form) NoiseShare() float64 {
	if f == RealPart {
		return 0.5
	}
	return 1
}

// A plane is what makes a prior complex.
type plane struct {
	reduced [Forms]*Prior // nil where it has no such form
	phases  int           // of PSK, or 0
}

// inPlane returns a complex prior that shares the law and the table of a real one.
func inPlane(base *Prior, p plane) *Prior {
	complexPrior := *base
	complexPrior.plane = &p
	return &complexPrior
}

// Complex reports whether X is. Its noise is then circular, and every variance is
// that of a whole entry. Of its [Law], only the moments describe X itself: use
// [Prior.SampleComplex], and [Prior.Reduce] for the rest.
func (p *Prior) Complex() bool { return p.plane != nil }

// Reduce returns the real prior that stands for a complex one in the given form, if it has that form.
func (p *Prior) Reduce(form Form) (reduced *Prior, ok bool) {
	if p.plane == nil {
		return nil, false
	}
	return p.plane.reduced[form], p.plane.reduced[form] != nil
}

func (p *plane) equal(q *plane) bool {
	if p == nil || q == nil {
		return p == q
	}
	return p.phases == q.phases && slices.EqualFunc(p.reduced[:], q.reduced[:], (*Prior).Equal)
}

// Circular returns the complex prior whose components are circular Gaussians, with
// the weights and variances of a real mixture. Their means must be zero.
func Circular(p *Prior) (*Prior, error) {
	m := p.mixture()
	if p.Complex() || m == nil || slices.ContainsFunc(m, func(c Component) bool { return c.Mean != 0 }) {
		return nil, errors.New("only a mixture of Gaussians with zero means has a circular form")
	}
	var shape plane
	shape.reduced[Magnitude] = build(ray{components: p.canonical.widestFirst()})
	if len(*p.canonical) > 1 {
		return inPlane(shape.reduced[Magnitude], shape), nil
	}
	shape.reduced[Parts] = p
	return inPlane(p, shape), nil
}

// MaxQAM is the largest order of [QAM].
const MaxQAM = 1024

// QAM returns the prior on a square constellation of unit power, whose order is a power of four.
func QAM(order int) (*Prior, error) {
	for levels := 2; levels*levels <= MaxQAM; levels *= 2 {
		if levels*levels != order {
			continue
		}
		part, err := PAM(levels)
		if err != nil {
			return nil, err
		}
		return inPlane(part, plane{reduced: [Forms]*Prior{Parts: part}}), nil
	}
	return nil, fmt.Errorf("order is %d; give 4, 16, 64, 256 or 1024", order)
}

// SampleComplex draws X, which is real unless the prior is [Prior.Complex].
func (p *Prior) SampleComplex(rng *rand.Rand) complex128 {
	if p.plane == nil {
		return complex(p.Sample(rng), 0)
	}
	if p.plane.phases > 0 {
		return phasePoint(rng.IntN(p.plane.phases), p.plane.phases)
	}
	if part, ok := p.Reduce(Parts); ok {
		return complex(part.Sample(rng)/math.Sqrt2, part.Sample(rng)/math.Sqrt2)
	}
	sine, cosine := math.Sincos(2 * math.Pi * rng.Float64())
	size := p.Sample(rng)
	return complex(size*cosine, size*sine)
}
