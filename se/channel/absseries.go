package channel

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/internal/lattice"
	"example.com/dgamp/se/internal/normal"
)

// This file is the fastest path of the covariances under abs. Given s = z + w, a score is a function
// of one normal variable. Its Hermite expansion is made once, and serves every pair that the estimate is in.

// A Memory keeps what the covariances of one recursion share. The zero value is ready, and it is safe
// for concurrent use.
type Memory struct {
	series   lattice.Store[seriesKey]
	outgrown bool
}

// Review gives up the expansions if they no longer fit, since making them again for each
// pair would cost more than it saves. It must not run beside [Memory.Covariance].
func (m *Memory) Review() {
	if m.series.Overflowed() {
		m.series, m.outgrown = lattice.Store[seriesKey]{}, true
	}
}

// A seriesKey identifies the expansions of one estimate on one lattice of s.
type seriesKey struct {
	given unfolding
	// sd is that of s, and width the lattice's finest scale in units of it.
	sd, width float64
}

// Covariance is the function [Covariance], made faster by what earlier calls have left in the memory.
func (m *Memory) Covariance(ch Channel, noise float64, a, b Estimate, errorCovariance, tol float64) (float64, error) {
	if ch == (abs{}) && !m.outgrown {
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

func (m *Memory) absCovariance(noise float64, a, b Estimate, errorCovariance, tol float64) (float64, bool) {
	const widthRatio, narrowest = 16, 1e-12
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
	seriesA := m.series.Get(seriesKey{givenA, math.Sqrt(totalA), width}, seriesKey.expand)
	seriesB := m.series.Get(seriesKey{givenB, sd, width}, seriesKey.expand)
	if seriesA == nil || seriesB == nil {
		return 0, false
	}
	powers := lattice.NewPowers(givenA.correlation(givenB, errorCovariance+noise, totalB))
	var halves [2]float64
	truncation := 0.0
	for i := range seriesA {
		product, bound := powers.Product(&seriesA[i], &seriesB[i])
		halves[i%2] += product
		truncation += bound
	}
	return halves[0] + halves[1], truncation <= tol/2 && math.Abs(halves[0]-halves[1]) <= evenAllowance*tol
}

// expand returns the score's expansion at each point of the lattice, times the root of that point's weight.
// It returns nil if the score is too steep, as it is when the assumed variance is far too small.
func (key seriesKey) expand() []lattice.Expansion {
	series := make([]lattice.Expansion, int(math.Asinh(seriesReach/key.width)/seriesStep)+1)
	for i := range series {
		u := key.width * math.Sinh(float64(i)*seriesStep)
		weight := seriesStep * math.Hypot(key.width, u) * normal.Density(u)
		if i > 0 { // it stands for −u too
			weight *= 2
		}
		score := key.given.score(key.sd*u, u*u/2, 0)
		if score.Smooth < lattice.ExpansionSmooth {
			return nil
		}
		series[i].Set(func(points []float64) {
			score.Fill(points)
			floats.Scale(math.Sqrt(weight), points)
		})
	}
	return series
}
