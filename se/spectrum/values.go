package spectrum

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// zeroShare is the singular value, as a share of the largest, below which it is
// the rounding error of a zero.
const zeroShare = 0.1 / MaxCondition

// FromValues returns the spectrum in which each of the given singular values is
// equally likely. Those below 1e-13 of the largest count as zero.
func FromValues(singular []float64) (*Spectrum, error) {
	for i, value := range singular {
		if !(value >= 0 && value <= math.MaxFloat64) {
			return nil, fmt.Errorf("singular value %d is %g; they must be finite and not negative", i+1, value)
		}
	}
	if len(singular) == 0 || slices.Max(singular) == 0 {
		return nil, errors.New("there is no singular value above 0")
	}
	largest := slices.Max(singular)
	var squares []float64
	for _, value := range singular {
		if share := value / largest; share >= zeroShare {
			squares = append(squares, share*share)
		}
	}
	slices.Sort(squares)
	floats.Scale(float64(len(squares))/floats.SumCompensated(squares), squares)
	return &Spectrum{law: newAtoms(squares), nonzero: float64(len(squares)) / float64(len(singular))}, nil
}

// FromMatrix returns the spectrum of a matrix. The prediction then holds for that
// matrix if its singular vectors look random to the signal.
func FromMatrix(a mat.Matrix) (*Spectrum, error) {
	singular, err := ValuesOf(a)
	if err != nil {
		return nil, err
	}
	return FromValues(singular)
}

// ValuesOf returns the singular values of a matrix, largest first. For a large one,
// SingularValues in package sensing is several times faster.
func ValuesOf(a mat.Matrix) ([]float64, error) {
	rows, cols := a.Dims()
	for i := range rows {
		for j := range cols {
			if x := a.At(i, j); math.IsNaN(x) || math.IsInf(x, 0) {
				return nil, fmt.Errorf("the entry in row %d, column %d is %g", i+1, j+1, x)
			}
		}
	}
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDNone) {
		return nil, errors.New("the singular values did not converge")
	}
	return svd.Values(nil), nil
}

// atoms is the law of a list of values. Where many lie on one panel of ln μ, the
// points of a polynomial that interpolates any integrand there stand in for them.
type atoms struct {
	values, weights []float64
	sorted          []float64 // the list itself
}

func newAtoms(sorted []float64) *atoms {
	a := &atoms{sorted: sorted}
	weight := 1 / float64(len(sorted))
	for rest := sorted; len(rest) > 0; {
		count, _ := slices.BinarySearch(rest, rest[0]*math.Exp(panelWidth))
		a.addPanel(rest[:count], weight)
		rest = rest[count:]
	}
	return a
}

// flatPanel is a width in ln μ over which every integrand is straight, to rounding.
const flatPanel = 1e-8

// addPanel adds values that each have the given weight.
func (a *atoms) addPanel(values []float64, weight float64) {
	const points = panelDegree + 1
	count := float64(len(values))
	least := values[0]
	width := math.Log(values[len(values)-1] / least)
	switch {
	case width < flatPanel:
		a.values = append(a.values, floats.SumCompensated(values)/count)
		a.weights = append(a.weights, weight*count)
		return
	case len(values) <= points:
		a.values = append(a.values, values...)
		a.weights = append(a.weights, slices.Repeat([]float64{weight}, len(values))...)
		return
	}
	// The sums of the Chebyshev polynomials over the values give the weights at their roots.
	var sums [points]float64
	for _, mu := range values {
		t := 2*math.Log(mu/least)/width - 1
		before, now := t, 1.0
		for k := range sums {
			sums[k] += now
			before, now = now, 2*t*now-before
		}
	}
	for j := range points {
		angle := math.Pi * middle(j, points)
		sum := sums[0]
		for k := 1; k < points; k++ {
			sum += 2 * sums[k] * math.Cos(float64(k)*angle)
		}
		a.values = append(a.values, least*math.Exp(width*(1+math.Cos(angle))/2))
		a.weights = append(a.weights, weight*sum/points)
	}
}

func (a *atoms) resolvent(x, _ float64) (passed, inverse float64, err error) {
	for i, mu := range a.values {
		share := a.weights[i] / (x + mu)
		passed += share * mu
		inverse += share
	}
	return passed, inverse, nil
}

func (a *atoms) moments(x, _ float64) (m Moments, err error) {
	for i, mu := range a.values {
		m.add(a.weights[i], mu, x)
	}
	return m, nil
}

func (a *atoms) quantiles(dst []float64, _ float64) {
	for i := range dst {
		dst[i] = a.sorted[int(middle(i, len(dst))*float64(len(a.sorted)))]
	}
}
