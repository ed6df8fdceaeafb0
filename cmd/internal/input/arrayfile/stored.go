package arrayfile

import "example.com/dgamp/cmd/internal/input"

// A Stored is a matrix in a file whose entries have not been read. It lets a caller
// go through a sparse matrix without making it full.
type Stored struct {
	source   input.Source
	variable variable
	wanted   requirement
}

// A Search says which matrix to take from a file that holds several, when the user has named none.
type Search struct {
	// Noun says what is wanted, and completes "the only …".
	Noun string
	// Fits reports whether a matrix of this shape could be meant. Vectors never are.
	Fits func(rows, cols int) bool
	// MaxEntries is the most that [Stored.Full] reads.
	MaxEntries int
}

// Find returns the matrix that the source's selector names, or else the only one that fits.
// found is false if the file is in no array format, and so may be text.
func Find(s input.Source, search Search, notes *input.Notes) (m Stored, found bool, err error) {
	variables, isListed, err := listVariables(s)
	if err != nil || !isListed {
		return Stored{}, false, err
	}
	fits := func(shape stackShape) bool {
		return shape.depth == 1 && !shape.isVector() && search.Fits(shape.rows, shape.cols)
	}
	wanted := requirement{rank: matrixRank, limit: search.MaxEntries, tests: []shapeTest{{noun: search.Noun, fits: fits}}}
	v, err := choose(variables, s.Selector, wanted, notes)
	return Stored{source: s, variable: v, wanted: wanted}, true, err
}

// IsComplex reports whether the file says that the entries are complex.
func (m Stored) IsComplex() bool { return m.variable.isComplex }

// IsSparse reports whether the file lists only some of the entries.
func (m Stored) IsSparse() bool { return m.variable.isSparse }

// Order returns the number of rows of a square matrix. isSquare is false for any other shape.
func (m Stored) Order() (order int, isSquare bool) {
	shape, ok := m.variable.shape()
	return shape.rows, ok && shape.rows == shape.cols
}

// DescribeShape returns the sizes for a message, as in 3×4.
func (m Stored) DescribeShape() string { return formatSizes(m.variable.sizes) }

// Full reads all the entries.
func (m Stored) Full(notes *input.Notes) (Array, error) {
	return onlyArray(m.variable.read(m.source, m.wanted, notes))
}

// EachNonzero passes each stored number of a real matrix that is not 0 to visit, with its row and
// column from 0. A sparse file may give one entry as several terms, which the caller must add up.
func (m Stored) EachNonzero(visit func(row, col int, value float64) error) error {
	shape, _ := m.variable.shape()
	return m.variable.scan(shape, func(at position, value float64) error {
		switch {
		case !isFinite(value):
			return shape.errNotFinite(at, value)
		case value == 0:
			return nil
		}
		return visit(at.row, at.col, value)
	})
}

// Annotate adds the variable's name to an error, unless the user gave that name.
func (m Stored) Annotate(err error) error { return m.variable.annotate(err, m.source.Selector) }
