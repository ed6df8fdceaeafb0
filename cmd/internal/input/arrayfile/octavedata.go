package arrayfile

import (
	"fmt"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// octaveData reads the lines of numbers under one heading of Octave's text format.
type octaveData struct {
	lines     *textfile.LineReader
	isComplex bool
	visit     visitor
	marks     textfile.DecimalMarks
}

// openOctaveData passes over the file up to and including the heading's last line.
func openOctaveData(s input.Source, lastLine int, isComplex bool, visit visitor) (*octaveData, error) {
	lines, err := textfile.NewLineReader(s, textfile.MaxLineBytes)
	if err != nil {
		return nil, err
	}
	for lines.Number < lastLine {
		if _, more := lines.Next(); !more {
			return nil, lines.EndError("the variable's numbers")
		}
	}
	return &octaveData{lines: lines, isComplex: isComplex, visit: visit}, nil
}

// nextFields returns those of the next line of data, or nil where the variable ends.
func (d *octaveData) nextFields() []string {
	for {
		text, more := d.lines.Next()
		content := textfile.WithoutComment(text)
		switch {
		case content != "":
			return strings.Fields(content)
		case !more || octaveKeyword().MatchString(text):
			return nil
		}
	}
}

// nextRow returns the next line of data, which must have so many fields.
func (d *octaveData) nextRow(width int) ([]string, error) {
	fields := d.nextFields()
	switch {
	case len(fields) == 0 && d.lines.Err() != nil:
		return nil, d.lines.Err()
	case len(fields) == 0:
		return nil, fmt.Errorf("line %d: the variable ends with fewer numbers than its heading promises, so the file is truncated or was edited; save it again", d.lines.Number)
	case len(fields) != width:
		return nil, fmt.Errorf("line %d has %d values, but the variable's heading implies %d; save it again", d.lines.Number, len(fields), width)
	}
	return fields, nil
}

// checkEnd makes sure that no numbers follow those that the heading promised.
func (d *octaveData) checkEnd() error {
	if len(d.nextFields()) > 0 {
		return fmt.Errorf("line %d is beyond the numbers that the variable's heading promises; save it again", d.lines.Number)
	}
	if err := d.lines.Err(); err != nil {
		return err
	}
	return d.marks.Check(textfile.Spaces)
}

// visitEntry reads a real number, or a complex one such as (1,2).
func (d *octaveData) visitEntry(at position, field string) error {
	parts := []string{field}
	if d.isComplex {
		re, im, _ := strings.Cut(strings.TrimPrefix(field, "("), ",")
		im, isClosed := strings.CutSuffix(im, ")")
		if !isClosed {
			return fmt.Errorf("line %d: %s is not a complex number such as (1,2); save the file again", d.lines.Number, input.Quote(field))
		}
		parts = []string{re, im}
	}
	for part, text := range parts {
		value, err := textfile.ParseNumber(text)
		if err != nil {
			return fmt.Errorf("line %d: %w", d.lines.Number, err)
		}
		d.marks.Observe(textfile.Cell{Line: d.lines.Number, Text: text})
		at.part = part
		if err := d.visit(at, value); err != nil {
			return err
		}
	}
	return nil
}

// visitLine reads an entry that has a line to itself.
func (d *octaveData) visitLine(at position) error {
	fields, err := d.nextRow(1)
	if err != nil {
		return err
	}
	return d.visitEntry(at, fields[0])
}

func (d *octaveData) scanByRow(shape stackShape) error {
	for row := range shape.rows {
		fields, err := d.nextRow(shape.cols)
		if err != nil {
			return err
		}
		for col, field := range fields {
			if err := d.visitEntry(position{row: row, col: col}, field); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *octaveData) scanByColumn(shape stackShape) error {
	var at position
	for range shape.entries() {
		if err := d.visitLine(at); err != nil {
			return err
		}
		at = rowIndexFirst(shape, at)
	}
	return nil
}

func (d *octaveData) scanDiagonal(shape stackShape) error {
	for i := range min(shape.rows, shape.cols) {
		if err := d.visitLine(position{row: i, col: i}); err != nil {
			return err
		}
	}
	return nil
}

// scanSparse reads lines of a row, a column and a value.
func (d *octaveData) scanSparse(shape stackShape, nonzeros int) error {
	for range nonzeros {
		fields, err := d.nextRow(3)
		if err != nil {
			return err
		}
		at, err := parsePosition(fields[0], fields[1], shape.rows, shape.cols)
		if err != nil {
			return fmt.Errorf("line %d: %w", d.lines.Number, err)
		}
		if err := d.visitEntry(at, fields[2]); err != nil {
			return err
		}
	}
	return nil
}

// parsePosition reads a row and a column, which count from 1, in a matrix of the given sizes.
func parsePosition(rowText, colText string, rows, cols int) (position, error) {
	row, rowErr := strconv.Atoi(rowText)
	col, colErr := strconv.Atoi(colText)
	if rowErr != nil || colErr != nil || row < 1 || row > rows || col < 1 || col > cols {
		return position{}, fmt.Errorf("%s is not a place in a matrix of %d×%d; count rows and columns from 1", input.Quote(rowText+" "+colText), rows, cols)
	}
	return position{row: row - 1, col: col - 1}, nil
}
