package arrayfile

import (
	"fmt"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// readDelimited reads a matrix from delimited text.
func readDelimited(s input.Source, wanted rank, notes *input.Notes) ([]Array, error) {
	if err := checkTextMemory(s); err != nil {
		return nil, err
	}
	text, err := textfile.FromSource(s)
	if err != nil {
		return nil, err
	}
	t, err := textfile.ParseTable(s.WithoutInfinities(textfile.FromCodePage(text, notes)))
	if err != nil {
		return nil, err
	}
	matrix, err := readTable(t, wanted, s.Selector, notes)
	if err != nil {
		return nil, t.ExplainBracketedPairs(err)
	}
	if wanted == vectorRank {
		if matrix.Rows > 1 && matrix.Cols > 1 {
			return nil, fmt.Errorf("%w, or pick one column by its heading, as in FILE:NAME", errNotVector(matrix.Rows, matrix.Cols))
		}
		matrix.Rows *= matrix.Cols
		matrix.Cols = 1
	}
	return []Array{matrix}, nil
}

// readTable reads the columns that a selection names, or all of them if it is empty.
func readTable(t *textfile.Table, wanted rank, selection string, notes *input.Notes) (Array, error) {
	t.JoinComplexNumbers()
	guessed := t.ChooseDelimiter()
	if guessed && t.Delimiter == textfile.Comma {
		if err := resolveDecimalCommas(t, wanted == vectorRank, notes); err != nil {
			return Array{}, err
		}
	}
	var layout layout
	var err error
	if selection == "" {
		layout, err = findLayout(t, notes)
	} else {
		layout, err = findColumns(t, selection, notes)
	}
	if err != nil {
		return Array{}, err
	}
	return readNumbers(t, layout, notes)
}
