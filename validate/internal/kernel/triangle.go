package kernel

// A Symmetry is the factor between an entry of a matrix and its mirror image.
type Symmetry float64

// The symmetries of the real and the imaginary part of a Hermitian matrix.
const (
	Symmetric     Symmetry = 1
	Antisymmetric Symmetry = -1
)

// A Triangle stores a square matrix A with a [Symmetry] in about half the memory: each
// block of rows as far as the end of the block on the diagonal.
type Triangle struct {
	size     int
	symmetry Symmetry
	entries  []float64
	rows     [][]float64 // in whole blocks, so there may be more than size
}

// lineEntries is the number of entries in a cache line. Every row starts on one.
const lineEntries = 8

// NewTriangle returns a matrix of zeros.
func NewTriangle(size int, symmetry Symmetry) *Triangle {
	t := &Triangle{size: size, symmetry: symmetry, rows: make([][]float64, roundUp(size, height))}
	length := func(i int) int { return min(roundUp(i+1, height), size) }
	total := 0
	for i := range t.rows {
		total += roundUp(length(i), lineEntries)
	}
	t.entries = make([]float64, total)
	rest := t.entries
	for i := range t.rows {
		t.rows[i] = rest[:length(i):length(i)]
		rest = rest[roundUp(length(i), lineEntries):]
	}
	return t
}

// Row returns what is stored of row i, which reaches at least to the diagonal.
func (t *Triangle) Row(i int) []float64 { return t.rows[i] }

// An Update adds Scale·(X·Yᵀ ± Y·Xᵀ) to a matrix, with the sign that keeps its symmetry.
type Update struct {
	Scale float64
	X, Y  []float64
}

// A Product asks for Dst = A·X.
type Product struct {
	Dst, X []float64
}

// UpdateRow applies the updates to row i alone, as far as the diagonal.
func (t *Triangle) UpdateRow(i int, updates []Update) {
	row := t.rows[i][:i+1]
	for _, u := range updates {
		Combine(row, 1, row, u.Scale*u.X[i], u.Y[:i+1])
		Combine(row, 1, row, u.Scale*float64(t.symmetry)*u.Y[i], u.X[:i+1])
	}
}

// UpdateAndMultiply applies the updates to the first size rows and columns, and then takes
// the products with those. It fetches them from memory once, and leaves later rows as they are.
func (t *Triangle) UpdateAndMultiply(size int, updates []Update, products []Product) {
	mirror := float64(t.symmetry)
	for first := 0; first < size; first += height {
		end := min(first+height, size)
		block := [height][]float64(t.rows[first:])
		for _, u := range updates {
			active.addOuter(block, weights(u.Scale, u.X[first:end]), u.Y[:end], weights(u.Scale*mirror, u.Y[first:end]), u.X[:end])
		}
		for _, p := range products {
			// No earlier block has added to this one's entries, so overwriting them counts the diagonal block once.
			dots := active.double.addDots(p.Dst[:end], block, weights(mirror, p.X[first:end]), block, p.X[:end])
			copy(p.Dst[first:end], dots[:])
		}
	}
}

// weights returns scale·x, filled up with zeros.
func weights(scale float64, x []float64) (w [height]float64) {
	for r, entry := range x {
		w[r] = scale * entry
	}
	return w
}

// addOuterPortable adds s·xᵀ + t·yᵀ to a.
func addOuterPortable(a [height][]float64, s [height]float64, x []float64, t [height]float64, y []float64) {
	y = y[:len(x)]
	for r, row := range a {
		row = row[:len(x)]
		for j, entry := range row {
			row[j] = entry + s[r]*x[j] + t[r]*y[j]
		}
	}
}
