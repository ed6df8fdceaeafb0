package arrayfile

import (
	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// readDelimited reads a matrix from delimited text.
func readDelimited(s input.Source, wanted requirement, notes *input.Notes) ([]Array, error) {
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
	matrix, err := readTable(t, wanted.rank, s.Selector, notes)
	if err != nil {
		return nil, t.ExplainBracketedPairs(err)
	}
	if wanted.rank == vectorRank {
		matrix, err = wanted.tableAsVectors(matrix)
	}
	return []Array{matrix}, err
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
