package gamp

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/sensing"
)

// entryRange bounds the variance of a matrix's entries, and its reciprocal.
const entryRange = 1e60

// NewNode returns a node that holds a matrix, given row by row, and takes the
// variance of its entries from them. The caller fills in the measurements, the
// channel and the noise. doubts lists the ways in which the matrix is far from
// zero-mean and i.i.d., as the algorithm and its state evolution assume.
func NewNode(rows, cols int, data []float64, precision sensing.Precision) (node Node, doubts []string, err error) {
	return nodeOf(rows, cols, 1, data, precision)
}

// NewComplexNode is [NewNode] for a complex matrix, each of whose entries is two numbers of data.
func NewComplexNode(rows, cols int, data []float64, precision sensing.Precision) (node Node, doubts []string, err error) {
	return nodeOf(rows, cols, 2, data, precision)
}

func nodeOf(rows, cols, parts int, data []float64, precision sensing.Precision) (node Node, doubts []string, err error) {
	build := sensing.FromRows
	if parts == 2 {
		build = sensing.FromComplexRows
	}
	node.Matrix, err = build(rows, cols, data, precision)
	if err != nil {
		return node, nil, err
	}
	entries := describeEntries(rows, cols, parts, data)
	node.EntryVariance = entries.variance / float64(parts)
	if !(entries.variance > 1/entryRange && entries.variance < entryRange) {
		return node, nil, errors.New("the matrix is zero, or its entries are beyond 1e±30")
	}
	return node, entries.doubts(spectralNorm(node.Matrix)), nil
}

// entryStatistics describe the entries of a matrix.
type entryStatistics struct {
	mean, variance, fourth float64 // moments about 0
	rowPower, columnPower  []float64
}

func describeEntries(rows, cols, parts int, data []float64) entryStatistics {
	s := entryStatistics{rowPower: make([]float64, rows), columnPower: make([]float64, cols)}
	var sum complex128
	for i := range rows {
		for j := range cols {
			x := field.At(data, (i*cols+j)*parts, parts)
			square := real(x)*real(x) + imag(x)*imag(x)
			sum += x
			s.fourth += square * square
			s.rowPower[i] += square
			s.columnPower[j] += square
		}
	}
	count := float64(rows) * float64(cols)
	s.mean = math.Copysign(cmplx.Abs(sum), real(sum)) / count
	s.fourth /= count
	s.variance = floats.Sum(s.rowPower) / count
	return s
}

const (
	// harmless is a relative departure from an i.i.d. matrix that does not matter.
	harmless = 0.1
	// meanErrors and powerErrors are the numbers of standard errors that chance may explain.
	meanErrors, powerErrors = 5, 2
	// mostScatter bounds the relative variance of a squared entry, so that a few
	// huge entries cannot excuse the unevenness that they make.
	mostScatter = 20
	// faint is a share of the mean column power. With manyRows or more, chance does not make a column so weak.
	faint, manyRows = 0.05, 32
)

// doubts lists how a matrix of the given spectral norm is unlike an i.i.d. one.
func (s entryStatistics) doubts(norm float64) (doubts []string) {
	m, n := float64(len(s.rowPower)), float64(len(s.columnPower))
	deviation := math.Sqrt(s.variance)
	// An i.i.d. matrix's singular values end at edge. A mean adds one large singular value.
	edge := deviation * (math.Sqrt(m) + math.Sqrt(n))
	if math.Abs(s.mean)*math.Sqrt(m*n) > max(edge/2, meanErrors*deviation) {
		doubts = append(doubts, fmt.Sprintf("its entries have mean %.3g, against a root mean square of %.3g", s.mean, deviation))
	}
	scatter := min(s.fourth/(s.variance*s.variance)-1, mostScatter)
	checkPowers := func(name string, powers []float64, terms float64) {
		spread := stat.PopStdDev(powers, nil) / stat.Mean(powers, nil)
		if spread > harmless+powerErrors*math.Sqrt(max(scatter, 0)/terms) {
			doubts = append(doubts, fmt.Sprintf("the power of its %s varies by %.0f%%", name, 100*spread))
		}
	}
	checkPowers("rows", s.rowPower, n)
	checkPowers("columns", s.columnPower, m)
	if faintest := floats.MinIdx(s.columnPower); m >= manyRows && s.columnPower[faintest] < faint*m*s.variance {
		doubts = append(doubts, fmt.Sprintf("its column %d is all but zero", faintest+1))
	}
	edgeWidth := math.Pow(min(m, n), -2.0/3) // the scale of the Tracy–Widom law
	if math.Abs(norm/edge-1) > harmless+edgeWidth {
		doubts = append(doubts, fmt.Sprintf("its largest singular value is %.3g times an i.i.d. matrix's", norm/edge))
	}
	return doubts
}

// powerIterations give the largest singular value to a few percent.
const powerIterations = 30

// spectralNorm estimates the largest singular value.
func spectralNorm(a sensing.Matrix) float64 {
	_, cols := a.Dims()
	x, back := make([]float64, cols), make([]float64, cols)
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range back {
		back[i] = rng.NormFloat64()
	}
	for range powerIterations {
		floats.ScaleTo(x, 1/floats.Norm(back, 2), back)
		a.Pass(back, x, func(int, []float64) {})
	}
	return math.Sqrt(floats.Norm(back, 2))
}
