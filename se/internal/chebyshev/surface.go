package chebyshev

import (
	"math"
	"sync/atomic"
)

const (
	// finestPatch is the side, relative to the first, at which a patch is no longer quartered.
	finestPatch = 1.0 / 8
	// negligibleTerm is the part of the tolerance below which a coefficient is dropped.
	negligibleTerm = 1.0 / 32
)

// An Axis is the range [Lo, Hi) of one variable, and the width of its first pieces.
type Axis struct {
	Lo, Hi, Width float64
}

func (a Axis) count() int { return int((a.Hi - a.Lo) / a.Width) }

// A Surface tabulates a function of two variables.
type Surface struct {
	f         func(x, y float64) (float64, error)
	x, y      Axis
	tolerance float64
	roots     []atomic.Pointer[patch]
	sampler   sampler[patch]
}

// A patch is a series in y for each term in x, four quarters, or neither where
// f is called directly.
type patch struct {
	terms    []series
	quarters *[4]atomic.Pointer[patch]
}

// NewSurface tabulates f to an absolute tolerance.
func NewSurface(f func(x, y float64) (float64, error), x, y Axis, tolerance float64) *Surface {
	return &Surface{f: f, x: x, y: y, tolerance: tolerance, roots: make([]atomic.Pointer[patch], x.count()*y.count())}
}

// At returns f(x, y), from the table wherever it covers the point.
func (s *Surface) At(x, y float64) (float64, error) {
	u, v := (x-s.x.Lo)/s.x.Width, (y-s.y.Lo)/s.y.Width
	if !(u >= 0 && u < float64(s.x.count()) && v >= 0 && v < float64(s.y.count())) {
		return s.f(x, y)
	}
	slot := &s.roots[int(u)*s.y.count()+int(v)]
	half := 0.5
	midU, midV := float64(int(u))+half, float64(int(v))+half
	for {
		p := slot.Load()
		if p == nil {
			var err error
			p, err = s.fill(slot, midU, midV, half)
			if err != nil {
				return 0, err
			}
		}
		switch {
		case p.terms != nil:
			return p.at((u-midU)/half, (v-midV)/half), nil
		case p.quarters == nil:
			return s.f(x, y)
		}
		half /= 2
		quarter := 0
		if u >= midU {
			quarter += 2
			midU += half
		} else {
			midU -= half
		}
		if v >= midV {
			quarter++
			midV += half
		} else {
			midV -= half
		}
		slot = &p.quarters[quarter]
	}
}

func (p *patch) at(x, y float64) float64 {
	var alongX series
	p.section(&alongX, y)
	return alongX.at(x)
}

// section stores in alongX, which must be zero, the series in x at the given y.
func (p *patch) section(alongX *series, y float64) {
	var t series
	t[0], t[1] = 1, y
	for k := 2; k < order; k++ {
		t[k] = 2*y*t[k-1] - t[k-2]
	}
	for i := range p.terms {
		c := &p.terms[i]
		alongX[i] = (c[0] + c[1]*t[1] + (c[2]*t[2] + c[3]*t[3])) + (c[4]*t[4] + c[5]*t[5] + (c[6]*t[6] + c[7]*t[7])) +
			((c[8]*t[8] + c[9]*t[9] + (c[10]*t[10] + c[11]*t[11])) + (c[12]*t[12] + c[13]*t[13] + (c[14]*t[14] + c[15]*t[15])))
	}
}

// place returns a point of the square: first the grid of nodes, and then that of probes.
func place(i int) (x, y float64) {
	if i < order*order {
		return point(i % order), point(i / order)
	}
	i -= order * order
	return probes[i%len(probes)], probes[i/len(probes)]
}

func (s *Surface) fill(slot *atomic.Pointer[patch], midU, midV, half float64) (*patch, error) {
	sample := func(i int) (float64, error) {
		a, b := place(i)
		return s.f(s.x.Lo+(midU+half*a)*s.x.Width, s.y.Lo+(midV+half*b)*s.y.Width)
	}
	fit := func(values []float64) *patch {
		p := s.fit(values)
		switch {
		case s.matches(p, values):
			return p
		case 2*half <= finestPatch:
			return &patch{}
		}
		return &patch{quarters: new([4]atomic.Pointer[patch])}
	}
	return s.sampler.fill(slot, order*order+len(probes)*len(probes), sample, fit)
}

// matches reports whether p has the given values at the probes.
func (s *Surface) matches(p *patch, values []float64) bool {
	for i := order * order; i < len(values); i++ {
		if !(math.Abs(p.at(place(i))-values[i]) <= s.tolerance) {
			return false
		}
	}
	return true
}

// fit interpolates the values at the nodes, and drops the terms in x that are negligible.
func (s *Surface) fit(values []float64) *patch {
	terms := make([]series, order)
	for j := range order {
		for i, c := range interpolate((*series)(values[j*order:])) {
			terms[i][j] = c
		}
	}
	needed := 1
	for i := range terms {
		terms[i] = interpolate(&terms[i])
		for _, c := range terms[i] {
			if math.Abs(c) > negligibleTerm*s.tolerance {
				needed = i + 1
			}
		}
	}
	return &patch{terms: terms[:needed]}
}
