package spectrum

import (
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// MaxCondition is the largest κ. Beyond it a singular value is a rounding error of the largest.
const MaxCondition = 1e12

var orthogonal = &Spectrum{law: &atoms{values: []float64{1}, weights: []float64{1}, sorted: []float64{1}}, nonzero: 1}

// Orthogonal returns the spectrum whose singular values are all equal: that of a
// matrix with orthogonal rows, or if it is tall, columns.
func Orthogonal() *Spectrum { return orthogonal }

// Conditioned returns the spectrum whose singular values are uniform in the
// logarithm, with the largest κ times the smallest.
func Conditioned(kappa float64) (*Spectrum, error) {
	if !(kappa >= 1 && kappa <= MaxCondition) {
		return nil, fmt.Errorf("κ is %g; give a condition number from 1 to %g", kappa, MaxCondition)
	}
	if kappa == 1 {
		return orthogonal, nil
	}
	width := 2 * math.Log(kappa)
	return &Spectrum{law: logUniform{least: width / math.Expm1(width), width: width}, nonzero: 1}, nil
}

// logUniform has ln μ uniform over the given width. Since the mean is 1, the largest μ is least + width.
type logUniform struct{ least, width float64 }

func (u logUniform) resolvent(x, _ float64) (passed, inverse float64, err error) {
	passed = math.Log1p(u.width/(x+u.least)) / u.width
	if passed < 0.5 { // so 1 − passed keeps its digits
		return passed, (1 - passed) / x, nil
	}
	held := math.Log1p(x/u.least*u.width/(x+u.least+u.width)) / u.width
	return passed, held / x, nil
}

// Every integrand has its poles π from the real axis of ln μ. So on a panel of
// width 2, a rule that is exact to degree n errs by about 6.4⁻ⁿ.
const (
	panelWidth  = 2.0
	panelDegree = 22
)

var legendre = sync.OnceValues(func() (nodes, weights []float64) {
	nodes, weights = make([]float64, panelDegree/2), make([]float64, panelDegree/2)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
})

func (u logUniform) moments(x, _ float64) (m Moments, err error) {
	nodes, weights := legendre()
	panels := math.Ceil(u.width / panelWidth)
	for panel := 0.0; panel < panels; panel++ {
		for i, node := range nodes {
			m.add(weights[i]/panels, u.at((panel+node)/panels), x)
		}
	}
	return m, nil
}

// at returns the μ that the given share of them are below.
func (u logUniform) at(share float64) float64 { return u.least * math.Exp(share*u.width) }

func (u logUniform) quantiles(dst []float64, _ float64) {
	for i := range dst {
		dst[i] = u.at(middle(i, len(dst)))
	}
}
