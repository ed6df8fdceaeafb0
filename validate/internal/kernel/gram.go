package kernel

import "gonum.org/v1/gonum/floats"

// cachedBytes is how much of a table is kept in cache while it is used again and again.
const cachedBytes = 256 << 10

// Rows returns the table of some consecutive rows, which shares their memory.
func (t *Table[T]) Rows(from, to int) *Table[T] {
	part := *t
	part.data = t.data[from*t.cols : to*t.cols]
	return &part
}

// CachedRows returns the number of rows, in whole blocks, that stay in cache.
func (t *Table[T]) CachedRows() int {
	const entryBytes = 8
	return height * max(cachedBytes/(entryBytes*height*t.cols), 2)
}

// A Vectors sets dst to the entries of vector i from the given one on.
type Vectors func(dst []float64, i, from int)

// Row is the [Vectors] of the rows.
func (t *Table[T]) Row(dst []float64, i, from int) { t.load(dst, t.data[i*t.cols+from:][:len(dst)]) }

// At returns the entry in row i and column j.
func (t *Table[T]) At(i, j int) float64 { return float64(t.data[i*t.cols+j]) }

const (
	// PanelDepth is the number of entries that a panel holds of each of panelWidth vectors,
	// entry by entry. Two panels fit in the second-level cache many times over.
	PanelDepth = 256
	panelWidth = 24
	// tileRows is the number of a panel's vectors that a kernel multiplies by another panel at once.
	tileRows = 8
)

// A tile holds the products of some vectors with those of a panel.
type tile = [tileRows][panelWidth]float64

// tilePortable sets dst to the products of the first vectors of panel a with those of panel b.
func tilePortable(dst *tile, a, b []float64) {
	for r := 0; r < tileRows; r += 2 {
		for c := 0; c < panelWidth; c += 3 {
			var s0, s1, s2, t0, t1, t2 float64
			for k := 0; k < len(b); k += panelWidth {
				x, y := a[k+r:k+r+2], b[k+c:k+c+3]
				s0 += x[0] * y[0]
				s1 += x[0] * y[1]
				s2 += x[0] * y[2]
				t0 += x[1] * y[0]
				t1 += x[1] * y[1]
				t2 += x[1] * y[2]
			}
			dst[r][c], dst[r][c+1], dst[r][c+2] = s0, s1, s2
			dst[r+1][c], dst[r+1][c+1], dst[r+1][c+2] = t0, t1, t2
		}
	}
}

// panels holds a stretch of every vector.
type panels struct {
	entries, stretch []float64
	count            int // of vectors
}

func newPanels(count, length int) *panels {
	depth := min(length, PanelDepth)
	return &panels{entries: make([]float64, roundUp(count, panelWidth)*depth), stretch: make([]float64, depth), count: count}
}

// holding returns the panel of vector i, from that vector's first entry on.
func (p *panels) holding(i int) []float64 {
	size := panelWidth * len(p.stretch)
	return p.entries[i/panelWidth*size:][i%panelWidth : size]
}

// load takes the entries from … to of the vectors. The rest of the last panel is left as it is.
func (p *panels) load(vectors Vectors, from, to int) {
	p.stretch = p.stretch[:to-from]
	for i := range p.count {
		vectors(p.stretch, i, from)
		panel := p.holding(i)
		for k, entry := range p.stretch {
			panel[k*panelWidth] = entry
		}
	}
}

// SetProducts sets entry (i, j) to the product of vector i of left with vector j of right,
// which have the given length. A nil right is left. It takes [PanelDepth] numbers of
// memory for each vector.
func (t *Triangle) SetProducts(length int, left, right Vectors) {
	clear(t.entries)
	a := newPanels(t.size, length)
	b := a
	if right != nil {
		b = newPanels(t.size, length)
	}
	for from := 0; from < length; from += PanelDepth {
		to := min(from+PanelDepth, length)
		a.load(left, from, to)
		if right != nil {
			b.load(right, from, to)
		}
		t.addProducts(a, b)
	}
}

// addProducts relies on a panel's being a whole number of blocks, so that
// no block on the diagonal reaches into the next panel.
func (t *Triangle) addProducts(a, b *panels) {
	products := new(tile)
	for left := 0; left < t.size; left += panelWidth {
		for top := left; top < t.size; top += tileRows {
			active.tile(products, a.holding(top), b.holding(left))
			for r, row := range t.rows[top:min(top+tileRows, t.size)] {
				part := row[left:min(left+panelWidth, len(row))]
				floats.Add(part, products[r][:len(part)])
			}
		}
	}
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }
