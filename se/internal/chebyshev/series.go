// Package chebyshev replaces costly smooth functions of one or two variables
// by piecewise Chebyshev series.
//
// A piece is fitted when it is first needed, and kept only if it matches the
// function at points that the fit did not use. Otherwise it is halved, and
// where halving does not help the function itself is called. The pieces do not
// depend on the order of use, so neither do the values. Tables are safe for
// concurrent use, and reading one takes no lock.
package chebyshev

import "math"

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

// point returns a place in [−1, 1]: first the nodes, and then the probes.
func point(i int) float64 {
	if i < order {
		return cosines[1][i]
	}
	return probes[i-order]
}
