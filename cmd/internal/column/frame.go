package column

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"example.com/dgamp/cmd/internal/table"
)

// A Coordinate is the value of one key column.
type Coordinate struct {
	Key   string
	Value table.Value
}

// A Place identifies a row by its keys.
type Place []Coordinate

// placeDigits is enough to tell the values of a grid apart.
const placeDigits = 8

// String returns a place as in "delta = 0.2, protocol = cp".
func (p Place) String() string {
	parts := make([]string, len(p))
	for i, c := range p {
		parts[i] = c.Key + " = " + c.Value.Format(placeDigits)
	}
	return strings.Join(parts, ", ")
}

// PlaceOf returns the keys among a row's cells.
func PlaceOf(schema table.Schema, cells []table.Value) (place Place) {
	for _, name := range schema.Keys {
		place = append(place, Coordinate{Key: name, Value: cells[slices.Index(schema.Columns, name)]})
	}
	return place
}

// A key is a key column. One of text is stored as the index of its word.
type key struct {
	name   string
	slot   int
	isText bool

	mu    sync.Mutex
	words []string

	// values are those that occur, in rising order. stride is the step between two of them in the Frame's grid.
	values []float64
	stride int
}

// code returns the number that stands for a word.
func (k *key) code(word string) float64 {
	k.mu.Lock()
	defer k.mu.Unlock()
	i := slices.Index(k.words, word)
	if i < 0 {
		i = len(k.words)
		k.words = append(k.words, word)
	}
	return float64(i)
}

func (k *key) coordinate(value float64) Coordinate {
	if k.isText {
		return Coordinate{Key: k.name, Value: table.String(k.words[int(value)])}
	}
	return Coordinate{Key: k.name, Value: table.Float(value)}
}

// A Frame holds what a Reader's formulas need of every row, so that they can look across rows.
type Frame struct {
	*Reader
	data []float64 // a row after a row
	// The keys span a grid. cellOf has each row's cell in that grid, and rowIn each cell's row.
	cellOf, rowIn []int32
}

// These stand in rowIn for a cell without a row, and for one with several rows that differ.
const (
	noRow     = -1
	ambiguous = -2
)

// NewFrame returns a frame without formulas or rows.
func NewFrame(schema table.Schema) *Frame {
	r := &Reader{schema: schema, keys: []*key{}}
	for _, name := range schema.Keys {
		s := slot{column: slices.Index(schema.Columns, name)}
		k := &key{name: name, isText: r.isText(s.column), words: slices.Clone(schema.Words[name])}
		if k.isText {
			s.convert = k.code
		}
		k.slot = r.addSlot(s)
		r.keys = append(r.keys, k)
	}
	return &Frame{Reader: r}
}

// maxNumbers bounds a frame to 800 MB.
const maxNumbers = 100_000_000

// CheckSize refuses a result that has too many rows to hold. Call it after the formulas are compiled.
func (f *Frame) CheckSize() error {
	if most := maxNumbers / max(len(f.slots), 1); f.schema.Count > most {
		return fmt.Errorf("at, falls and rises keep their columns in memory, so they take at most %d rows here, and not %d; use a coarser grid", most, f.schema.Count)
	}
	return nil
}

// Add appends rows, as [Reader.Append] returned them.
func (f *Frame) Add(values []float64) {
	if f.data == nil {
		f.data = make([]float64, 0, f.schema.Count*len(f.slots))
	}
	f.data = append(f.data, values...)
}

// Len returns the number of rows.
func (f *Frame) Len() int { return len(f.data) / len(f.slots) }

func (f *Frame) values(row int) []float64 { return f.data[row*len(f.slots) : (row+1)*len(f.slots)] }

// Index arranges the rows by their keys. Call it after the last Add, and before Seek.
func (f *Frame) Index() {
	f.cellOf = make([]int32, f.Len())
	cells := 1
	for _, k := range slices.Backward(f.keys) {
		k.stride = cells
		f.indexKey(k)
		cells *= len(k.values)
	}
	f.rowIn = slices.Repeat([]int32{noRow}, cells)
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	for row, cell := range f.cellOf {
		switch earlier := f.rowIn[cell]; {
		case earlier == noRow:
			f.rowIn[cell] = int32(row)
		case earlier != ambiguous && !slices.EqualFunc(f.values(int(earlier)), f.values(row), same):
			f.rowIn[cell] = ambiguous
		}
	}
}

// indexKey finds the values of a key, and adds its share to each row's cell.
func (f *Frame) indexKey(k *key) {
	ranks := map[float64]int{}
	previous := math.NaN() // most keys keep their value for many rows
	for row := range f.cellOf {
		if value := f.values(row)[k.slot]; value != previous {
			ranks[value] = 0
			previous = value
		}
	}
	k.values = slices.Sorted(maps.Keys(ranks))
	for rank, value := range k.values {
		ranks[value] = rank
	}
	previous, offset := math.NaN(), 0
	for row := range f.cellOf {
		if value := f.values(row)[k.slot]; value != previous {
			offset = ranks[value] * k.stride
			previous = value
		}
		f.cellOf[row] += int32(offset)
	}
}

// Seek makes a Row the frame's index-th.
func (f *Frame) Seek(row *Row, index int) {
	row.frame, row.index, row.values = f, index, f.values(index)
}

// Place returns the keys of the index-th row.
func (f *Frame) Place(index int) (place Place) {
	for _, k := range f.keys {
		place = append(place, k.coordinate(f.values(index)[k.slot]))
	}
	return place
}

// Consulted returns the places of the other rows that a formula reads for the index-th.
func (f *Frame) Consulted(function Function, index int) (places []Place) {
	var visited []int
	row := &Row{visited: &visited}
	f.Seek(row, index)
	function.Raw()(row)
	slices.Sort(visited)
	for _, other := range slices.Compact(visited) {
		if other != index {
			places = append(places, f.Place(other))
		}
	}
	return places
}

// locate returns the rank of a row's value of a key, and the cell that differs only in having rank 0.
func (f *Frame) locate(row int, k *key) (rank, firstCell int) {
	cell := int(f.cellOf[row])
	rank = cell / k.stride % len(k.values)
	return rank, cell - rank*k.stride
}

// rowAt returns the row that differs from the given one only in having a value of a key.
func (f *Frame) rowAt(row int, k *key, value float64) int {
	rank, found := search(k.values, value)
	if !found {
		return noRow
	}
	_, first := f.locate(row, k)
	return int(f.rowIn[first+rank*k.stride])
}

// rowBefore returns the row that differs from the given one only in having the next lower value of a key.
func (f *Frame) rowBefore(row int, k *key) int {
	rank, first := f.locate(row, k)
	for rank--; rank >= 0; rank-- {
		if before := f.rowIn[first+rank*k.stride]; before != noRow {
			return int(before)
		}
	}
	return noRow
}

// search finds a value among rising ones, allowing for the rounding of a sum such as 0.1 + 0.2.
func search(values []float64, value float64) (index int, found bool) {
	const rounding = 1e-12
	index, found = slices.BinarySearch(values, value)
	if found {
		return index, true
	}
	for i := max(index-1, 0); i <= index && i < len(values); i++ {
		if math.Abs(values[i]-value) <= rounding*min(math.Abs(value), math.Abs(values[i])) {
			return i, true
		}
	}
	return 0, false
}
