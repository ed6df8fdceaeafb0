package table

import "math"

// A Schema describes the rows of a result. It is known before the work starts, so
// formulas on the columns can be checked then.
type Schema struct {
	Columns []string
	// Keys are the columns that tell the rows apart. Most combinations of their values have a row.
	Keys []string
	// Words has an entry for each column of text. It lists the possible values, or is nil for free text.
	Words map[string][]string
	// Grid has the values of each numeric key, where they are known in advance.
	Grid map[string][]float64
	// Count is the number of rows if that is known in advance, and otherwise 0.
	Count int
	// Hint says which flags would add more columns.
	Hint string
	// Constants are further names that formulas may use. A column of the same name comes first.
	Constants map[string]float64

	// Accuracy is the relative error of the numbers, if it is larger than usual.
	Accuracy float64
	// Commentary lists the columns that only explain or judge the others. A later release may change them.
	Commentary []string
	// MayGrow is set if a later release may add rows, such as those of a new claim.
	MayGrow bool
}

// Number returns a cell's number, which is 1 or 0 for true or false. It is NaN for text and for an empty cell.
func (v Value) Number() float64 {
	if v.kind == empty || v.kind == text {
		return math.NaN()
	}
	return v.number
}

// Word returns a cell's text. It is empty for any other kind of cell.
func (v Value) Word() string {
	if v.kind != text {
		return ""
	}
	return v.text
}

// Format returns a cell for a message, with at most so many significant digits.
func (v Value) Format(digits int) string { return string(v.appendPlain(nil, digits)) }
