package kernel

// cachedBytes is how much of a table is kept in cache while it is used again and again.
const cachedBytes = 256 << 10

// Rows returns the table of some consecutive rows, which shares their memory.
func (t *Table[T]) Rows(from, to int) *Table[T] {
	part := *t
	part.data = t.data[from*t.cols : to*t.cols]
	return &part
}

// Row sets dst to row i.
func (t *Table[T]) Row(dst []float64, i int) {
	for j, entry := range t.data[i*t.cols : (i+1)*t.cols] {
		dst[j] = float64(entry)
	}
}

// CachedRows returns the number of rows, in whole blocks, that stay in cache.
func (t *Table[T]) CachedRows() int {
	const entryBytes = 8
	return height * max(cachedBytes/(entryBytes*height*t.cols), 2)
}

// RowProducts sets the lower triangle of dst, a square row-major matrix, to that of A·Aᵀ.
func (t *Table[T]) RowProducts(dst []float64) {
	rows, cols := t.Dims()
	mustMatch(len(dst), rows*rows)
	row := make([]float64, cols)
	for from := 0; from < rows; from += t.CachedRows() {
		for i := from; i < rows; i++ {
			t.Row(row, i)
			to := min(from+t.CachedRows(), i+1)
			t.Rows(from, to).Mul(dst[i*rows+from:i*rows+to], row)
		}
	}
}

// ColumnProducts sets dst, a square row-major matrix, to Aᵀ·A.
func (t *Table[T]) ColumnProducts(dst []float64) {
	rows, cols := t.Dims()
	mustMatch(len(dst), cols*cols)
	clear(dst)
	column := make([]float64, t.CachedRows())
	for from := 0; from < rows; from += len(column) {
		count := min(len(column), rows-from)
		part := t.Rows(from, from+count)
		for j := range cols {
			for i := range count {
				column[i] = float64(part.data[i*cols+j])
			}
			part.AddTransposed(dst[j*cols:(j+1)*cols], column[:count])
		}
	}
}
