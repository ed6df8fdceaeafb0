package input

import "fmt"

// Array is a matrix of finite numbers, with at least one entry.
type Array struct {
	Rows, Cols int
	Data       []float64 // row by row
	Single     bool      // the file held float32
	Notes      []string  // for the user to see
}

// ReadMatrix reads a .npy file or delimited text. A one-dimensional .npy array
// is a column.
func ReadMatrix(path string) (Array, error) { return readArray(path, parseMatrix) }

// ReadVector is ReadMatrix for one row or one column, and returns a column.
func ReadVector(path string) (Array, error) { return readArray(path, parseVector) }

func readArray(path string, parse func([]byte, *notes) (Array, error)) (Array, error) {
	a, notes, err := load(path, parse)
	a.Notes = notes
	return a, err
}

func parseMatrix(contents []byte, notes *notes) (Array, error) {
	return parseArray(contents, false, notes)
}

func parseVector(contents []byte, notes *notes) (Array, error) {
	a, err := parseArray(contents, true, notes)
	if err != nil {
		return Array{}, err
	}
	if a.Rows > 1 && a.Cols > 1 {
		return Array{}, fmt.Errorf("the file has %d rows and %d columns, but a vector is one row or one column; save the values alone", a.Rows, a.Cols)
	}
	a.Rows, a.Cols = len(a.Data), 1
	return a, nil
}

func parseArray(contents []byte, vector bool, notes *notes) (Array, error) {
	if isNPY(contents) {
		return parseNPY(contents, maxEntries)
	}
	t, err := parseTable(contents, notes)
	if err != nil {
		return Array{}, err
	}
	if guessed := t.delimit(); guessed && t.delimiter == comma {
		if err := settleLoneCommas(t, vector, notes); err != nil {
			return Array{}, err
		}
	}
	layout, err := findLayout(t, notes)
	if err != nil {
		return Array{}, err
	}
	return readNumbers(t, layout, notes)
}
