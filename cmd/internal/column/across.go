package column

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/formula"
	"example.com/dgamp/cmd/internal/table"
)

// The functions that look at other rows.
const (
	atName    = "at"
	fallsName = "falls"
	risesName = "rises"
)

// LooksAcrossRows reports whether a formula needs a [Frame].
func LooksAcrossRows(f *formula.Formula) bool {
	return slices.ContainsFunc(f.Calls(), func(name string) bool { return name == atName || name == fallsName || name == risesName })
}

// in evaluates a function in another row of the frame. It gives NaN if there is no such row.
func (r *Row) in(other int, function func(*Row) float64) float64 {
	if other < 0 {
		return math.NaN()
	}
	if r.visited != nil {
		*r.visited = append(*r.visited, other)
	}
	own := r.index
	r.frame.Seek(r, other)
	value := function(r)
	r.frame.Seek(r, own)
	return value
}

// compileArgument compiles an argument that must be a number in each row.
func (r *Reader) compileArgument(argument formula.Argument) (func(*Row) float64, error) {
	if argument.Kind == formula.TextArgument {
		return nil, argument.Errorf("a column or a number is needed here, without quotes")
	}
	compiled, err := r.Compile(argument.Formula)
	if err != nil {
		return nil, err
	}
	return func(row *Row) float64 {
		value, err := compiled.Function.Value(row)
		if errors.Is(err, formula.ErrNaN) { // the caller would take it for a missing value
			row.fault = err
		}
		return value
	}, nil
}

// bindColumnAndKey checks the first two arguments of at, falls and rises.
func (r *Reader) bindColumnAndKey(name string, arguments []formula.Argument) (value func(*Row) float64, k *key, err error) {
	if r.keys == nil {
		return nil, nil, fmt.Errorf("%s compares rows, and this formula sees only one", name)
	}
	value, err = r.compileArgument(arguments[0])
	if err != nil {
		return nil, nil, err
	}
	given := arguments[1]
	column, unknown := r.find(given.Word)
	if given.Kind == formula.NameArgument && unknown == nil {
		if i := slices.Index(r.schema.Keys, r.schema.Columns[column]); i >= 0 {
			return value, r.keys[i], nil
		}
	}
	return nil, nil, given.Errorf("this must be a column that tells the rows apart: %s", list(r.schema.Keys))
}

// bindAt defines at(COLUMN, KEY, VALUE).
func (r *Reader) bindAt(arguments []formula.Argument) (term formula.Term[*Row], err error) {
	if len(arguments) != 3 {
		return term, errors.New(`at takes a column, a key and a value, as in at(mse, protocol, "cp")`)
	}
	value, k, err := r.bindColumnAndKey(atName, arguments)
	if err != nil {
		return term, err
	}
	wanted, err := r.keyValue(k, arguments[2])
	term.Value = func(row *Row) float64 { return row.in(row.frame.rowAt(row.index, k, wanted(row)), value) }
	return term, err
}

// keyValue compiles the VALUE of at. One that no row will have is refused, if that is known in advance.
func (r *Reader) keyValue(k *key, argument formula.Argument) (func(*Row) float64, error) {
	if k.isText {
		code, err := r.wordCode(k, argument)
		return func(*Row) float64 { return code }, err
	}
	if grid := r.schema.Grid[k.name]; argument.Kind == formula.NumberArgument && grid != nil {
		grid = slices.Sorted(slices.Values(grid))
		i, found := search(grid, argument.Number)
		if !found {
			nearest := slices.MinFunc(grid, func(a, b float64) int { return cmp.Compare(math.Abs(a-argument.Number), math.Abs(b-argument.Number)) })
			return nil, argument.Errorf("no row has %s = %g; the nearest value is %g", k.name, argument.Number, nearest)
		}
		r.Pinned = append(r.Pinned, Coordinate{Key: k.name, Value: table.Float(grid[i])})
	}
	return r.compileArgument(argument)
}

func (r *Reader) wordCode(k *key, argument formula.Argument) (float64, error) {
	column := slices.Index(r.schema.Columns, k.name)
	if argument.Kind != formula.TextArgument {
		return 0, argument.Errorf("the values of %s are words, so this needs quotes, as in %q", k.name, r.exampleWord(column))
	}
	meant, err := r.wordsFor(column, argument.Word)
	if err != nil {
		return 0, argument.Errorf("%w", err)
	}
	if len(meant) > 1 {
		return 0, argument.Errorf("%q could mean %s; write one of those", argument.Word, strings.Join(meant, " or "))
	}
	return k.code(meant[0]), nil
}

// trend defines falls(COLUMN, KEY) or rises. operator compares a row's value with that of the row before.
func (r *Reader) trend(name, operator string) func([]formula.Argument) (formula.Term[*Row], error) {
	return func(arguments []formula.Argument) (term formula.Term[*Row], err error) {
		if len(arguments) != 2 {
			return term, fmt.Errorf("%s takes a column and a key, as in %[1]s(mse, delta)", name)
		}
		value, k, err := r.bindColumnAndKey(name, arguments)
		if err != nil {
			return term, err
		}
		label := cmp.Or(arguments[0].Word, "the value")
		labelBefore := label + " in the row before"
		tolerance := Accuracy(r.schema, label)
		term.Judge = func(row *Row) formula.Outcome {
			now := value(row)
			before := now
			if other := row.frame.rowBefore(row.index, k); other != noRow {
				before = row.in(other, value)
			}
			excess := change(before, now)
			if name == risesName {
				excess = -excess
			}
			excess -= tolerance.Allowance(now, before)
			return formula.Outcome{Holds: excess <= 0, Excess: excess, Operator: operator, Left: now, Right: before, LeftText: label, RightText: labelBefore}
		}
		return term, nil
	}
}

// change returns to − from, which is 0 between equal infinities.
func change(from, to float64) float64 {
	if from == to {
		return 0
	}
	return to - from
}
