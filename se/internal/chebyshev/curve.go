// Package chebyshev replaces costly smooth functions of one or two variables
// by piecewise Chebyshev series.
//
// A piece is fitted when it is first needed, and kept only if it matches the
// function at points that the fit did not use. Otherwise it is halved, and
// where halving does not help the function itself is called. The pieces do not
// depend on the order of use, so neither do the values. Tables are safe for
// concurrent use, and reading one takes no lock.
package chebyshev

import (
	"math"
	"sync/atomic"
)

// order is the number of terms in a series.
const order = 16

// probes are where a fit is checked: near both ends, and off every node.
var probes = [...]float64{-0.9999, -0.37, 0.61, 0.9999}

// cosines[k][j] is the polynomial T_k at node j.
var cosines = func() (c [order][order]float64) {
	for k := range order {
		for j := range order {
			c[k][j] = math.Cos(math.Pi * float64(k*(2*j+1)%(4*order)) / (2 * order))
		}
	}
	return c
}()

// A series holds Chebyshev coefficients on [−1, 1].
type series [order]float64

// interpolate turns values at the nodes into coefficients.
func interpolate(values *series) (s series) {
	base := values[order/2] // removing it keeps rounding relative to the variation
	for k := range order {
		for j, v := range values {
			s[k] += (v - base) * cosines[k][j] * (2.0 / order)
		}
	}
	s[0] = s[0]/2 + base
	return s
}

// at sums the series by Clenshaw's recurrence, run on the even and the odd
// terms side by side to halve its latency.
func (s *series) at(x float64) float64 {
	step := 4*x*x - 2 // 2·T₂(x)
	var even, even2, odd, odd2 float64
	for k := order - 2; k > 0; k -= 2 {
		even, even2 = (s[k]-even2)+step*even, even
		odd, odd2 = (s[k+1]-odd2)+step*odd, odd
	}
	return s[0] + (step/2*even - even2 + x*(s[1]+(step-1)*odd-odd2))
}

// A Curve tabulates a function of one variable.
type Curve struct {
	f         func(x float64) (float64, error)
	tolerance func(x, y float64) float64
	lo, width float64
	roots     []atomic.Pointer[piece]
}

// A piece is a series, two halves, or neither where f is called directly.
type piece struct {
	series *series
	halves *[2]atomic.Pointer[piece]
}

// NewCurve tabulates f on [lo, hi), starting from pieces of the given width.
// tolerance gives the absolute error allowed where f(x) = y. f may be +Inf.
func NewCurve(f func(x float64) (float64, error), lo, hi, width float64, tolerance func(x, y float64) float64) *Curve {
	return &Curve{f, tolerance, lo, width, make([]atomic.Pointer[piece], int((hi-lo)/width))}
}

// At returns f(x), from the table wherever it covers x.
func (c *Curve) At(x float64) (float64, error) {
	index := math.Floor((x - c.lo) / c.width)
	if !(index >= 0 && index < float64(len(c.roots))) {
		return c.f(x)
	}
	slot, half := &c.roots[int(index)], c.width/2
	mid := c.lo + index*c.width + half
	for {
		p := slot.Load()
		if p == nil {
			var err error
			if p, err = c.fit(mid, half); err != nil {
				return 0, err
			}
			slot.Store(p) // a racing goroutine stores an equal piece
		}
		switch {
		case p.series != nil:
			return p.series.at((x - mid) / half), nil
		case p.halves == nil:
			return c.f(x)
		}
		half /= 2
		if x < mid {
			slot, mid = &p.halves[0], mid-half
		} else {
			slot, mid = &p.halves[1], mid+half
		}
	}
}

func (c *Curve) fit(mid, half float64) (*piece, error) {
	rejected := &piece{}
	if half > c.width/128 {
		rejected.halves = new([2]atomic.Pointer[piece])
	}
	var values series
	infinite := 0
	for j, node := range cosines[1] {
		y, err := c.f(mid + half*node)
		if err != nil {
			return nil, err
		}
		if values[j] = y; math.IsInf(y, 1) {
			infinite++
		}
	}
	if infinite == order {
		return &piece{}, nil
	}
	s := interpolate(&values)
	for _, probe := range probes {
		x := mid + half*probe
		y, err := c.f(x)
		if err != nil {
			return nil, err
		}
		if infinite > 0 || !(math.Abs(s.at(probe)-y) <= c.tolerance(x, s[0])) {
			return rejected, nil
		}
	}
	return &piece{series: &s}, nil
}
