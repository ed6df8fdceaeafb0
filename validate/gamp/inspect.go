package gamp

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/validate/sensing"
)

// NewNode returns a node that holds a matrix, given row by row, and takes the
// variance of its entries from them. The caller fills in the measurements, the
// channel and the noise. doubts lists the ways in which the matrix is far from
// zero-mean and i.i.d., as the algorithm and its state evolution assume.
func NewNode(rows, cols int, data []float64, precision sensing.Precision) (node Node, doubts []string, err error) {
	if node.Matrix, err = sensing.FromRows(rows, cols, data, precision); err != nil {
		return node, nil, err
	}
	rowPower, colPower := make([]float64, rows), make([]float64, cols)
	sum, fourth := 0.0, 0.0
	for i := range rows {
		for j, x := range data[i*cols : (i+1)*cols] {
			sum, fourth = sum+x, fourth+x*x*x*x
			rowPower[i] += x * x
			colPower[j] += x * x
		}
	}
	m, n := float64(rows), float64(cols)
	node.EntryVariance = floats.Sum(rowPower) / (m * n)
	if !(node.EntryVariance > 1e-60 && node.EntryVariance < 1e60) {
		return node, nil, errors.New("the matrix is zero, or its entries are beyond 1e±30")
	}
	// An i.i.d. matrix's singular values end at edge.
	mean, edge := sum/(m*n), math.Sqrt(node.EntryVariance)*(math.Sqrt(m)+math.Sqrt(n))
	if math.Abs(mean)*math.Sqrt(m*n) > max(edge/2, 5*math.Sqrt(node.EntryVariance)) {
		doubts = append(doubts, fmt.Sprintf("its entries have mean %.3g, against a root mean square of %.3g", mean, math.Sqrt(node.EntryVariance)))
	}
	scatter := min(fourth/(m*n)/(node.EntryVariance*node.EntryVariance)-1, 20) // of one squared entry
	for _, side := range []struct {
		name   string
		powers []float64
		terms  float64
	}{{"rows", rowPower, n}, {"columns", colPower, m}} {
		if spread := stat.PopStdDev(side.powers, nil) / stat.Mean(side.powers, nil); spread > 0.1+2*math.Sqrt(scatter/side.terms) {
			doubts = append(doubts, fmt.Sprintf("the power of its %s varies by %.0f%%", side.name, 100*spread))
		}
	}
	if ratio := spectralNorm(node.Matrix) / edge; math.Abs(ratio-1) > 0.1+1/math.Pow(min(m, n), 2.0/3) {
		doubts = append(doubts, fmt.Sprintf("its largest singular value is %.3g times an i.i.d. matrix's", ratio))
	}
	return node, doubts, nil
}

// spectralNorm estimates the largest singular value by power iteration, to a few percent.
func spectralNorm(a sensing.Matrix) float64 {
	_, cols := a.Dims()
	x, back := make([]float64, cols), make([]float64, cols)
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range back {
		back[i] = rng.NormFloat64()
	}
	for range 30 {
		floats.ScaleTo(x, 1/floats.Norm(back, 2), back)
		a.Pass(back, x, func(int, []float64) {})
	}
	return math.Sqrt(floats.Norm(back, 2))
}
