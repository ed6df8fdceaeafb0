package channel

import (
	"iter"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/internal/lattice"
	"example.com/dgamp/se/internal/normal"
)

// This file is the fastest path of the covariances under abs. Given s = z + w, a score is a function
// of one normal variable. Its Hermite expansion is made once, and serves every pair that the estimate is in.

// A Memory keeps what the covariances of one recursion share. The zero value is ready, and it is safe
// for concurrent use. A covariance is the same whether or not its parts were remembered.
type Memory struct {
	mu     sync.Mutex
	series map[seriesKey]func() []lattice.Expansion
}

// maxRemembered bounds a [Memory] to about 200 MB.
const maxRemembered = 1200

// A seriesKey identifies the expansions of one estimate on one lattice of s.
type seriesKey struct {
	given unfolding
	// sd is that of s, and width the lattice's finest scale in units of it.
	sd, width float64
}

// Covariance is the function [Covariance], made faster by what earlier calls have left in the memory.
func (m *Memory) Covariance(ch Channel, noise float64, a, b Estimate, errorCovariance, tol float64) (float64, error) {
	if ch == (abs{}) {
		if covariance, met := m.absCovariance(noise, a, b, errorCovariance, tol); met {
			return covariance, nil
		}
	}
	return Covariance(ch, noise, a, b, errorCovariance, tol)
}

// The lattice is u = width·sinh(i·seriesStep), for s = sd·u.
const (
	seriesStep  = 0.1
	seriesReach = 8.3
)

// sLattice yields the points u ≥ 0 of the lattice, with the weights of an even function.
func sLattice(width float64) iter.Seq2[float64, float64] {
	return func(yield func(u, weight float64) bool) {
		for i := 0.0; ; i++ {
			u := width * math.Sinh(i*seriesStep)
			weight := min(1+i, 2) * seriesStep * math.Hypot(width, u) * normal.Density(u)
			if u > seriesReach || !yield(u, weight) {
				return
			}
		}
	}
}

func (m *Memory) absCovariance(noise float64, a, b Estimate, errorCovariance, tol float64) (float64, bool) {
	const widthRatio, narrowest = 4, 1e-12
	// The error on the whole lattice is about the square of that on its even points.
	const evenAllowance = 1000
	totalA, totalB := a.inputVariance(noise), b.inputVariance(noise)
	givenA, givenB := newUnfolding(a, noise, totalA), newUnfolding(b, noise, totalB)
	sd := math.Sqrt(totalB)
	width := min(givenA.width()/sd, givenB.width()/sd, 1)
	if !givenA.regular() || !givenB.regular() || !(width > narrowest) {
		return 0, false
	}
	width = math.Pow(widthRatio, math.Floor(math.Log(width)/math.Log(widthRatio))) // so that many pairs share it
	seriesA, seriesB := m.expand(seriesKey{givenA, math.Sqrt(totalA), width}), m.expand(seriesKey{givenB, sd, width})
	var powers lattice.Powers
	powers.Set(max(min((errorCovariance+noise-givenA.miss*givenB.miss*totalB)/givenA.sd/givenB.sd, 1), -1))
	var halves [2]float64
	truncation := 0.0
	for i := range seriesA {
		halves[i%2] += powers.Product(&seriesA[i], &seriesB[i])
		truncation += math.Sqrt(seriesA[i].Rest*seriesB[i].Rest) * math.Abs(powers[len(powers)-1])
	}
	return halves[0] + halves[1], truncation <= tol/2 && math.Abs(halves[0]-halves[1]) <= evenAllowance*tol
}

// expand returns the score's expansion at each point of the lattice, times the root of that point's weight.
func (m *Memory) expand(key seriesKey) []lattice.Expansion {
	m.mu.Lock()
	series, found := m.series[key]
	if !found {
		series = sync.OnceValue(key.expand)
		if m.series == nil || len(m.series) == maxRemembered {
			m.series = map[seriesKey]func() []lattice.Expansion{}
		}
		m.series[key] = series
	}
	m.mu.Unlock()
	return series()
}

func (key seriesKey) expand() (series []lattice.Expansion) {
	for u, weight := range sLattice(key.width) {
		score := key.given.score(key.sd*u, 0, 0).Fill
		series = append(series, lattice.Expansion{})
		series[len(series)-1].Set(func(points []float64) {
			score(points)
			floats.Scale(math.Sqrt(weight), points)
		})
	}
	return slices.Clone(series) // without the spare room
}
