// Package column evaluates formulas on the named columns of a result.
//
// A [Reader] compiles formulas against a result's schema, and copies from each
// row the numbers that they need. A [Frame] holds those numbers for all the
// rows, for formulas that compare one row with another.
package column

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/formula"
	"example.com/dgamp/cmd/internal/table"
)

// A Row is what a formula is evaluated on. Each goroutine needs its own.
type Row struct {
	values []float64 // one for each of the Reader's slots
	// frame and index are set for a row of a Frame. visited, if set, collects the other rows that are read.
	frame   *Frame
	index   int
	visited *[]int
	// fault is set when an evaluation asks for the dB value of a negative number.
	fault error
}

// A Function is a compiled formula.
type Function struct {
	*formula.Function[*Row]
}

// Judge evaluates a condition. An error wraps formula.ErrMissing or formula.ErrNaN.
func (f Function) Judge(row *Row) (formula.Outcome, error) {
	row.fault = nil
	outcome, err := f.Function.Judge(row)
	return outcome, row.explain(err)
}

// Value evaluates a formula, with the errors of Judge.
func (f Function) Value(row *Row) (float64, error) {
	row.fault = nil
	value, err := f.Function.Value(row)
	return value, row.explain(err)
}

// explain replaces an error about a missing value if that value was in fact NaN.
func (r *Row) explain(err error) error {
	if err != nil && r.fault != nil {
		return r.fault
	}
	return err
}

// A Reader gives formulas the columns of one result. Once its formulas are
// compiled, it is safe for concurrent use.
type Reader struct {
	schema table.Schema
	slots  []slot
	// keys is set if formulas may look across rows.
	keys []*key
	// Pinned lists the constant values of keys that formulas look up.
	Pinned []Coordinate
	// Matched lists the column of each comparison with quoted text, in the order of compiling.
	Matched []string
}

// A slot is one number that is taken from each row.
type slot struct {
	column int
	// convert turns a cell of text into a number. It is nil for a numeric column.
	convert func(word string) float64
}

// NewReader returns a reader for formulas that see one row at a time.
func NewReader(schema table.Schema) *Reader { return &Reader{schema: schema} }

// Compile gives a formula's names their meaning.
func (r *Reader) Compile(f *formula.Formula) (Function, error) {
	for name, value := range r.schema.Constants {
		if _, err := r.find(name); errors.Is(err, errUnknown) {
			f = f.With(name, value)
		}
	}
	compiled, err := formula.Compile(f, r.scope())
	return Function{compiled}, err
}

// CompileCondition is Compile for a formula that must hold or fail.
func (r *Reader) CompileCondition(f *formula.Formula) (Function, error) {
	compiled, err := r.Compile(f)
	if err == nil && !compiled.IsCondition() {
		err = errors.New("that is a number, not a condition; compare it with something, as in mse_db <= -30")
	}
	return compiled, err
}

func (r *Reader) scope() formula.Scope[*Row] {
	return formula.Scope[*Row]{Name: r.number, Match: r.match, Functions: []formula.Definition[*Row]{
		{Name: atName, Bind: r.bindAt},
		{Name: fallsName, Bind: r.trend(fallsName, "<=")},
		{Name: risesName, Bind: r.trend(risesName, ">=")},
		{Name: "known", Bind: r.bindKnown},
	}}
}

// Load makes a Row hold the given cells.
func (r *Reader) Load(row *Row, cells []table.Value) { row.values = r.Append(row.values[:0], cells) }

// Append appends the numbers that the formulas need from a row's cells.
func (r *Reader) Append(values []float64, cells []table.Value) []float64 {
	for _, s := range r.slots {
		cell := &cells[s.column]
		switch {
		case s.convert == nil:
			values = append(values, cell.Number())
		case cell.Word() == "":
			values = append(values, math.NaN())
		default:
			values = append(values, s.convert(cell.Word()))
		}
	}
	return values
}

// Reads reports whether some formula reads the named column.
func (r *Reader) Reads(column string) bool {
	return slices.ContainsFunc(r.slots, func(s slot) bool { return r.schema.Columns[s.column] == column })
}

// addSlot returns the index of a slot. Formulas share the slot of a numeric column.
func (r *Reader) addSlot(s slot) int {
	same := func(other slot) bool { return other.column == s.column && other.convert == nil && s.convert == nil }
	if i := slices.IndexFunc(r.slots, same); i >= 0 {
		return i
	}
	r.slots = append(r.slots, s)
	return len(r.slots) - 1
}

func slotValue(index int) func(*Row) float64 {
	return func(row *Row) float64 { return row.values[index] }
}

func (r *Reader) isText(column int) bool {
	_, isText := r.schema.Words[r.schema.Columns[column]]
	return isText
}

// number resolves the name of a numeric column, or of one in dB.
func (r *Reader) number(name string) (func(*Row) float64, error) {
	column, err := r.find(name)
	if linear, inDB := strings.CutSuffix(name, dbSuffix); inDB && errors.Is(err, errUnknown) && !isInDB(linear) {
		if _, unknown := r.find(linear); !errors.Is(unknown, errUnknown) {
			return r.decibels(linear)
		}
	}
	if err != nil {
		return nil, err
	}
	if r.isText(column) {
		return nil, fmt.Errorf("%s holds text, not numbers; compare it with a quoted word, as in %[1]s == %q", name, r.exampleWord(column))
	}
	return slotValue(r.addSlot(slot{column: column})), nil
}

func (r *Reader) exampleWord(column int) string {
	if words := r.schema.Words[r.schema.Columns[column]]; len(words) > 0 {
		return words[0]
	}
	return "ok"
}

func (r *Reader) decibels(name string) (func(*Row) float64, error) {
	linear, err := r.number(name)
	return func(row *Row) float64 {
		x := linear(row)
		if x < 0 {
			row.fault = fmt.Errorf("%s is %.6g, so %[1]s_db %[3]w", name, x, formula.ErrNaN)
		}
		return dbPerDoubling * math.Log2(x) // unlike Log10, it is right for subnormal numbers
	}, err
}

const dbPerDoubling = 10 * math.Ln2 / math.Ln10

// match resolves NAME == "TEXT".
func (r *Reader) match(name, text string) (func(*Row) float64, error) {
	column, err := r.find(name)
	if err != nil {
		return nil, err
	}
	if !r.isText(column) {
		return nil, fmt.Errorf("%s holds numbers, so it cannot be compared with quoted text", name)
	}
	r.Matched = append(r.Matched, r.schema.Columns[column])
	meant, err := r.wordsFor(column, text)
	convert := func(word string) float64 {
		if slices.Contains(meant, word) {
			return 1
		}
		return 0
	}
	return slotValue(r.addSlot(slot{column: column, convert: convert})), err
}

// wordsFor returns the values of a column that a quoted text stands for. The
// name of a component, such as soft, stands for it with any keys.
func (r *Reader) wordsFor(column int, text string) ([]string, error) {
	name := r.schema.Columns[column]
	words := r.schema.Words[name]
	if words == nil {
		return []string{text}, nil
	}
	if i := slices.IndexFunc(words, func(word string) bool { return strings.EqualFold(word, text) }); i >= 0 {
		return words[i : i+1], nil
	}
	var meant []string
	for _, word := range words {
		if family, _, _ := strings.Cut(word, ":"); strings.EqualFold(family, text) {
			meant = append(meant, word)
		}
	}
	if meant == nil {
		return nil, fmt.Errorf("%s is never %q here; it is one of %s", name, text, strings.Join(words, ", "))
	}
	return meant, nil
}

// bindKnown defines known(COLUMN), which holds where a column has a value.
func (r *Reader) bindKnown(arguments []formula.Argument) (term formula.Term[*Row], err error) {
	if len(arguments) != 1 || arguments[0].Kind != formula.NameArgument {
		return term, errors.New("known takes the name of one column, as in known(mse)")
	}
	column, err := r.find(arguments[0].Word)
	if err != nil {
		return term, arguments[0].Errorf("%w", err)
	}
	presence := slot{column: column}
	if r.isText(column) {
		presence.convert = func(string) float64 { return 1 }
	}
	value := slotValue(r.addSlot(presence))
	term.Judge = func(row *Row) formula.Outcome {
		if math.IsNaN(value(row)) {
			return formula.Outcome{Excess: 1}
		}
		return formula.Outcome{Holds: true, Excess: -1, Left: 1}
	}
	return term, nil
}
