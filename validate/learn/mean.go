package learn

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
)

// An equation is one row of a matrix, or an average of rows, with its measurement.
type equation struct{ row, measurement []float64 }

func (d *Data) row(i int) []float64 {
	width := len(d.Matrix) / d.Rows
	return d.Matrix[i*width : (i+1)*width]
}

func (d *Data) equation(i int) equation {
	return equation{d.row(i), d.Measurements[i*d.parts() : (i+1)*d.parts()]}
}

func (d *Data) zeroEquation() equation {
	return equation{make([]float64, d.Cols*d.parts()), make([]float64, d.parts())}
}

// add adds a multiple of another equation, in place.
func (e equation) add(factor float64, other equation) {
	floats.AddScaled(e.row, factor, other.row)
	floats.AddScaled(e.measurement, factor, other.measurement)
}

// residual returns the measurement less the row times an estimate.
func (e equation) residual(estimate []float64) complex128 {
	parts := len(e.measurement)
	residual := field.At(e.measurement, 0, parts)
	for i := 0; i < len(e.row); i += parts {
		residual -= field.At(e.row, i, parts) * field.At(estimate, i, parts)
	}
	return residual
}

// uncertainty returns the variance of the row times an estimate whose errors are independent.
func (e equation) uncertainty(variances []float64) (sum float64) {
	for i, a := range e.row {
		sum += a * a * variances[i/len(e.measurement)]
	}
	return sum
}

// meanEquation returns the average of the node's equations.
func (d *Data) meanEquation() equation {
	mean := d.zeroEquation()
	for i := range d.Rows {
		mean.add(1/float64(d.Rows), d.equation(i))
	}
	return mean
}

// addToAll adds a multiple of an equation to each of the node's own, in place.
func (d *Data) addToAll(factor float64, e equation) {
	for i := range d.Rows {
		d.equation(i).add(factor, e)
	}
}

// meanExcess returns the size of the rows' common part, over the largest singular value that
// an i.i.d. matrix would have without it. Entries that have a mean make it large.
func (d *Data) meanExcess(mean equation) float64 {
	rows, cols := float64(d.Rows), float64(d.Cols)
	commonPower := floats.Dot(mean.row, mean.row) * rows
	variance := (floats.Dot(d.Matrix, d.Matrix) - commonPower) / (rows * cols)
	const rounding = 1e-13 // of that difference, relative to its terms
	if d.Rows <= 2 || !(variance*rows*cols > rounding*commonPower) {
		return 0
	}
	return math.Sqrt(commonPower/variance) / (math.Sqrt(rows) + math.Sqrt(cols))
}

// leastShrunkExcess is the meanExcess from which the mean is shrunk.
const leastShrunkExcess = 1.5

// A shrunkMean records that the mean of a node's equations was divided by a factor. The noise
// along it shrinks too, so the run gives that one equation less weight than it deserves.
type shrunkMean struct {
	node, rows int
	factor     float64
	// mean is the equation before it was shrunk.
	mean equation
}

// shrinkMeans shrinks the mean at each linear node where it stands out, in place.
func shrinkMeans(nodes []Data) (shrunk []shrunkMean) {
	for l := range nodes {
		d := &nodes[l]
		if !channel.IsLinear(d.Channel) {
			continue
		}
		mean := d.meanEquation()
		if factor := d.meanExcess(mean); factor > leastShrunkExcess {
			d.addToAll(1/factor-1, mean)
			shrunk = append(shrunk, shrunkMean{node: l, rows: d.Rows, factor: factor, mean: mean})
		}
	}
	return shrunk
}

// unshrinkMeans undoes shrinkMeans.
func unshrinkMeans(nodes []Data, shrunk []shrunkMean) {
	for _, s := range shrunk {
		nodes[s.node].addToAll(1-1/s.factor, s.mean)
	}
}

// mostWeighedMeans bounds the size of the linear system in weighMeans. Beyond it, only the first nodes' means are used.
const mostWeighedMeans = 256

// weighMeans gives the shrunk equations the weight that the run withheld from them. It is
// the linear MMSE update of an estimate whose errors are independent, with the run's variances.
func weighMeans(r *gamp.Recovery, shrunk []shrunkMean, noises []float64) {
	if len(shrunk) == 0 {
		return
	}
	shrunk = shrunk[:min(len(shrunk), mostWeighedMeans)]
	parts := len(shrunk[0].mean.measurement)
	count, n := parts*len(shrunk), len(r.Estimate)
	deviation := func(i int) float64 { return math.Sqrt(r.Variance[i/parts] / float64(parts)) }

	// Each real equation, whitened, in units in which the errors have unit variance.
	rows, residuals := mat.NewDense(count, n, nil), mat.NewVecDense(count, nil)
	for k, s := range shrunk {
		withheld := float64(s.rows) * (1 - 1/(s.factor*s.factor))
		weight := math.Sqrt(float64(parts) * withheld / noises[s.node])
		residual := s.mean.residual(r.Estimate)
		for part, turn := range []complex128{1, 1i}[:parts] {
			row := rows.RawRowView(k*parts + part)
			for i := 0; i < n; i += parts {
				field.Set(row, i, parts, complex(weight*deviation(i), 0)*turn*cmplx.Conj(field.At(s.mean.row, i, parts)))
			}
			residuals.SetVec(k*parts+part, weight*real(residual*cmplx.Conj(turn)))
		}
	}
	var svd mat.SVD
	if !svd.Factorize(rows, mat.SVDThin) { // the residuals are judged afterwards in any case
		return
	}
	var left, right mat.Dense
	svd.UTo(&left)
	svd.VTo(&right)
	step, removed := make([]float64, n), make([]float64, len(r.Variance))
	for k, value := range svd.Values(nil) {
		along := mat.Dot(left.ColView(k), residuals) * value / (value*value + 1)
		for i := range step {
			v := right.At(i, k)
			step[i] += deviation(i) * along * v
			removed[i/parts] += v * v * value * value / (value*value + 1) / float64(parts)
		}
	}
	floats.Add(r.Estimate, step)
	for j := range r.Variance {
		r.Variance[j] *= math.Abs(1 - removed[j]) // which rounding can take just below 0
	}
}
