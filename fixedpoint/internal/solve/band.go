package solve

import "gonum.org/v1/gonum/floats"

// A band is a square matrix whose entries are zero beyond reach of the diagonal.
type band struct {
	size, reach int
	data        []float64
}

// stride is the distance in data from an entry to the one below it.
func (b *band) stride() int { return min(2*b.reach, b.size) }

func (b *band) allocate() {
	if b.data == nil {
		b.data = make([]float64, b.size*(b.stride()+1))
	}
}

// row returns a slice that is indexed by the column. Only the columns within reach belong to the row.
func (b *band) row(i int) []float64 { return b.data[i*b.stride():] }

// factor sets b to the LU factors of diagonal·I − j, without pivoting. If j has no
// negative entry, the pivots are all positive just when diagonal exceeds j's spectral
// radius. It reports whether they are.
func (b *band) factor(diagonal float64, j *band) bool {
	b.allocate()
	floats.ScaleTo(b.data, -1, j.data)
	for i := range b.size {
		b.row(i)[i] += diagonal
	}
	for k := range b.size {
		pivot, end := b.row(k), min(k+b.reach+1, b.size)
		if !(pivot[k] > 0) {
			return false
		}
		for i := k + 1; i < end; i++ {
			row := b.row(i)
			row[k] /= pivot[k]
			floats.AddScaled(row[k+1:end], -row[k], pivot[k+1:end])
		}
	}
	return true
}

// solve sets x to the solution for the right-hand side r, given the factors. x may be r.
func (b *band) solve(x, r []float64) {
	for i := range b.size {
		first := max(i-b.reach, 0)
		x[i] = r[i] - floats.Dot(b.row(i)[first:i], x[first:i])
	}
	for i := b.size - 1; i >= 0; i-- {
		row, end := b.row(i), min(i+b.reach+1, b.size)
		x[i] = (x[i] - floats.Dot(row[i+1:end], x[i+1:end])) / row[i]
	}
}
