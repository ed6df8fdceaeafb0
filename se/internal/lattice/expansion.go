package lattice

import (
	"math"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/internal/normal"
)

// The coefficients of an [Expansion] are sums over the multiples of expansionStep, up to ExpansionReach.
const (
	maxTerms      = 256
	expansionStep = 0.0625
	// ExpansionReach is the distance, in standard deviations, beyond which an expansion takes its function to be 0.
	ExpansionReach = 8.5
	// ExpansionSmooth is the least distance from the real axis to a pole at which the first coefficients are good to 1e-14.
	ExpansionSmooth = 0.33
	halfPoints      = int(ExpansionReach/expansionStep) + 1
)

// An Expansion holds a function of a standard normal variable as a sum of orthonormal
// Hermite polynomials. By Mehler's formula, E[f(U)·g(V)] = Σ ρᵏ·fₖ·gₖ if U and V have the
// correlation ρ. That pays where each function is in many such products.
type Expansion struct {
	terms [maxTerms]float64
	rest  float64 // the mean square that the terms leave out
}

// hermiteWeights[k][i] is the k-th polynomial at the i-th point from 0 up, times that point's weight.
var hermiteWeights = sync.OnceValue(func() *[maxTerms][halfPoints]float64 {
	table := new([maxTerms][halfPoints]float64)
	for i := range halfPoints {
		u := float64(i) * expansionStep
		before, now := 0.0, expansionStep*normal.Density(u)
		if i == 0 { // it is its own mirror image
			now /= 2
		}
		for k := range maxTerms {
			table[k][i] = now
			before, now = now, (u*now-math.Sqrt(float64(k))*before)/math.Sqrt(float64(k+1))
		}
	}
	return table
})

// Set makes e the expansion of a function. fill is as for a [Factor].
func (e *Expansion) Set(fill func(points []float64)) {
	const rounding = 2e-15 // of a mean square, and so of the rest
	var values [2 * halfPoints]float64
	above, below := values[:halfPoints], values[halfPoints:]
	for i := range above {
		above[i], below[i] = float64(i)*expansionStep, -float64(i)*expansionStep
	}
	fill(values[:])
	weights := hermiteWeights()
	power := 0.0
	for i, weight := range weights[0] {
		power += weight * (above[i]*above[i] + below[i]*below[i])
		above[i], below[i] = above[i]+below[i], above[i]-below[i]
	}
	byParity := [2][]float64{above, below}
	for k := range e.terms {
		e.terms[k] = floats.Dot(weights[k][:], byParity[k%2])
	}
	e.rest = max(power-floats.Dot(e.terms[:], e.terms[:]), rounding*power)
}

// Moment returns E[U·f(U)].
func (e *Expansion) Moment() float64 { return e.terms[1] }

// Powers holds those of a correlation.
type Powers struct {
	values [maxTerms]float64
	count  int // of those that are not negligible
}

// NewPowers returns those of the given correlation.
func NewPowers(correlation float64) (p Powers) {
	const negligible = 1e-18
	correlation = max(min(correlation, 1), -1) // it is beyond these only by rounding
	for power := 1.0; p.count < maxTerms && math.Abs(power) > negligible; p.count++ {
		p.values[p.count] = power
		power *= correlation
	}
	return p
}

// Product returns E[f(U)·g(V)] at that correlation, and a bound on what the missing terms would add.
func (p *Powers) Product(f, g *Expansion) (product, bound float64) {
	var even, odd float64
	for k := 0; k < p.count; k += 2 {
		even += p.values[k] * f.terms[k] * g.terms[k]
		odd += p.values[k+1] * f.terms[k+1] * g.terms[k+1]
	}
	return even + odd, math.Sqrt(f.rest*g.rest) * math.Abs(p.values[maxTerms-1])
}

// A Store keeps expansions by key. The zero value is ready, and it is safe for concurrent use.
type Store[Key comparable] struct {
	mu      sync.Mutex
	series  map[Key]func() []Expansion
	size    atomic.Int64
	emptied bool
}

// maxStored is the number of expansions, of about 250 MB, at which a [Store] is emptied.
const maxStored = 120_000

// Get returns the expansions of a key, from expand if it does not have them.
func (s *Store[Key]) Get(key Key, expand func(Key) []Expansion) []Expansion {
	s.mu.Lock()
	series, found := s.series[key]
	if !found {
		if s.series == nil || s.size.Load() > maxStored {
			s.emptied = s.series != nil
			s.series = map[Key]func() []Expansion{}
			s.size.Store(0)
		}
		series = sync.OnceValue(func() []Expansion {
			made := expand(key)
			s.size.Add(int64(len(made)))
			return made
		})
		s.series[key] = series
	}
	s.mu.Unlock()
	return series()
}

// Overflowed reports whether more has been asked for than the store can hold. Between calls of
// [Store.Get], that does not depend on their order.
func (s *Store[Key]) Overflowed() bool { return s.emptied || s.size.Load() > maxStored }
