package input

import "fmt"

// readDelimited reads a matrix from delimited text.
func readDelimited(s source, wanted rank, notes *notes) ([]Array, error) {
	if err := s.checkTextMemory(); err != nil {
		return nil, err
	}
	text, err := s.text()
	if err != nil {
		return nil, err
	}
	t, err := parseTable(fromCodePage(text, notes))
	if err != nil {
		return nil, err
	}
	matrix, err := t.matrix(wanted, s.selector, notes)
	if err != nil {
		return nil, t.explainBracketedPairs(err)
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

// matrix reads the columns that a selection names, or all of them if it is empty.
func (t *table) matrix(wanted rank, selection string, notes *notes) (Array, error) {
	t.joinComplexNumbers()
	guessed := t.chooseDelimiter()
	if guessed && t.delimiter == comma {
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
