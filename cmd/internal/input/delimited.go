package input

// readDelimited reads a matrix from delimited text.
func readDelimited(s source, wanted rank, notes *notes) ([]Array, error) {
	if err := s.affordText(); err != nil {
		return nil, err
	}
	text, err := s.text()
	if err != nil {
		return nil, err
	}
	if err := refuseOctave(text); err != nil {
		return nil, err
	}
	t, err := parseTable(fromCodePage(text, notes))
	if err != nil {
		return nil, err
	}
	matrix, err := t.matrix(wanted, notes)
	if err != nil {
		return nil, t.blamePairs(err)
	}
	if wanted == vectorRank {
		if matrix.Rows > 1 && matrix.Cols > 1 {
			return nil, errNotVector(matrix.Rows, matrix.Cols)
		}
		matrix.Rows *= matrix.Cols
		matrix.Cols = 1
	}
	return []Array{matrix}, nil
}

func (t *table) matrix(wanted rank, notes *notes) (Array, error) {
	t.closeUpComplex()
	guessed := t.delimit()
	if guessed && t.delimiter == comma {
		if err := settleLoneCommas(t, wanted == vectorRank, notes); err != nil {
			return Array{}, err
		}
	}
	layout, err := findLayout(t, notes)
	if err != nil {
		return Array{}, err
	}
	return readNumbers(t, layout, notes)
}
