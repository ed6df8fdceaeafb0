package kernel

import (
	"slices"
	"unsafe"
)

// A Table is a row-major matrix A that can grow by rows. Its entries are stored
// as T, but its products are computed in float64, so storage is the only place
// where float32 costs precision. It is not safe for concurrent use.
type Table[T Float] struct {
	data    []T
	cols    int
	kernels *blockKernels[T]
	store   func(dst []T, src []float64)
	load    func(dst []float64, src []T)
	draw    func(n *Normal, dst []T)
	z       [height]float64 // what Sweep hands to its callback
}

// NewSingle returns the table whose rows, of length cols, are in data. It keeps
// data, and grows into its spare capacity.
func NewSingle(cols int, data []float32) *Table[float32] {
	return &Table[float32]{data: data, cols: cols, kernels: &active.single, store: narrow, load: widen, draw: (*Normal).fillSingle}
}

// NewDouble is NewSingle for float64 storage.
func NewDouble(cols int, data []float64) *Table[float64] {
	store := func(dst []float64, src []float64) { copy(dst, src) }
	return &Table[float64]{data: data, cols: cols, kernels: &active.double, store: store, load: store, draw: (*Normal).Fill}
}

// Dims returns the size of A.
func (t *Table[T]) Dims() (rows, cols int) { return len(t.data) / t.cols, t.cols }

// Reset removes every row and keeps the memory.
func (t *Table[T]) Reset() { t.data = t.data[:0] }

// Append adds a row, rounded to T.
func (t *Table[T]) Append(row []float64) {
	mustMatch(len(row), t.cols)
	end := len(t.data)
	t.data = slices.Grow(t.data, t.cols)[:end+t.cols]
	t.store(t.data[end:], row)
}

// drawnAtOnce is the most entries that one call draws. Assembly cannot be
// preempted, so one long call would hold off an interrupt.
const drawnAtOnce = 1 << 16

// Draw replaces every entry by a standard normal number.
func (t *Table[T]) Draw(n *Normal) {
	for part := range slices.Chunk(t.data, drawnAtOnce) {
		t.draw(n, part)
	}
}

// Mul sets z to A·x.
func (t *Table[T]) Mul(z, x []float64) {
	mustMatch(len(z)*t.cols, len(t.data))
	mustMatch(len(x), t.cols)
	for first := 0; first < len(z); first += height {
		dots := t.kernels.dots(t.block(first), x)
		copy(z[first:], dots[:])
	}
}

// AddTransposed adds Aᵀ·w to y.
func (t *Table[T]) AddTransposed(y, w []float64) {
	mustMatch(len(w)*t.cols, len(t.data))
	mustMatch(len(y), t.cols)
	for first := 0; first < len(w); first += height {
		var weights [height]float64
		copy(weights[:], w[first:])
		t.kernels.add(y, t.block(first), weights)
	}
}

// Sweep computes z = A·x and adds Aᵀ·w to y, fetching A from memory once. It
// calls respond on consecutive blocks of z, with the index of the first entry,
// and respond overwrites them with those of w.
//
// If y is x, each block's z includes what the blocks before it have added, as
// in the modified Gram–Schmidt process.
func (t *Table[T]) Sweep(y, x []float64, respond func(first int, z []float64)) {
	mustMatch(len(x), t.cols)
	mustMatch(len(y), t.cols)
	rows, _ := t.Dims()
	if rows == 0 {
		return
	}
	block := t.block(0)
	t.z = t.kernels.dots(block, x)
	first := 0
	for ; first+height < rows; first += height {
		respond(first, t.z[:])
		next := t.block(first + height)
		t.z = t.kernels.addDots(y, block, t.z, next, x)
		block = next
	}
	respond(first, t.z[:rows-first])
	clear(t.z[rows-first:])
	t.kernels.add(y, block, t.z)
}

// block returns the rows from first on, repeating the last to fill the block.
func (t *Table[T]) block(first int) (rows [height][]T) {
	for r := range rows {
		start := min((first+r)*t.cols, len(t.data)-t.cols)
		rows[r] = t.data[start : start+t.cols]
	}
	return rows
}

// Read fetches A from memory and does nothing with it. The time that this
// takes is the floor for a product.
func (t *Table[T]) Read() {
	start := unsafe.SliceData(t.data)
	active.read(unsafe.Slice((*byte)(unsafe.Pointer(start)), len(t.data)*int(unsafe.Sizeof(*start))))
}
