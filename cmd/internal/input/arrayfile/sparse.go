package arrayfile

// A coordinateList is a sparse matrix as the row, the column and the value of each entry.
type coordinateList struct {
	rows, cols *numberStream
	values     entryParts
	count      int
	origin     int // the index of the first row and column
}

func (m coordinateList) scan(shape stackShape, visit visitor) error {
	for range m.count {
		row, err := m.rows.nextIndex(m.origin, m.origin+shape.rows-1)
		if err != nil {
			return err
		}
		col, err := m.cols.nextIndex(m.origin, m.origin+shape.cols-1)
		if err != nil {
			return err
		}
		if err := m.values.visitNext(position{row: row - m.origin, col: col - m.origin}, visit); err != nil {
			return err
		}
	}
	return nil
}

// compressedColumns is a sparse matrix as each entry's row and value, column by
// column. starts counts the entries before each column, and then all of them.
type compressedColumns struct {
	starts, rows *numberStream
	values       entryParts
}

func (m compressedColumns) scan(shape stackShape, visit visitor) error {
	if m.starts.remaining != shape.cols+1 {
		return errDamaged(errWrongCount)
	}
	done, err := m.starts.nextIndex(0, 0)
	if err != nil {
		return err
	}
	for col := range shape.cols {
		end, err := m.starts.nextIndex(done, maxIndex)
		if err != nil {
			return err
		}
		for ; done < end; done++ {
			row, err := m.rows.nextIndex(0, shape.rows-1)
			if err != nil {
				return err
			}
			if err := m.values.visitNext(position{row: row, col: col}, visit); err != nil {
				return err
			}
		}
	}
	return nil
}

// scanTransposed is scan for a matrix that is stored row by row.
func (m compressedColumns) scanTransposed(shape stackShape, visit visitor) error {
	shape.rows, shape.cols = shape.cols, shape.rows
	return m.scan(shape, func(at position, value float64) error {
		at.row, at.col = at.col, at.row
		return visit(at, value)
	})
}
