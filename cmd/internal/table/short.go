package table

import "example.com/dgamp/cmd/internal/pattern"

var decimal = pattern.New(`^-?(\d+(\.\d+)?(e[-+]\d+)?|inf)$`)

// shortCell returns a cell of a view. A number keeps the digits that it is shown with.
func shortCell(shown string) Value {
	if decimal().MatchString(shown) {
		return Value{kind: rounded, text: shown}
	}
	return String(shown)
}

// Encode returns the view's rows as CSV, Markdown or LaTeX.
func (v *View) Encode(format Format) ([]byte, error) {
	encoder := Encoder{Format: format, Header: Header{Columns: v.Columns}}
	out, err := encoder.Begin()
	if err != nil {
		return nil, err
	}
	for i, texts := range v.Rows {
		row := make([]Value, len(v.Columns))
		for k, shown := range texts {
			row[k] = shortCell(shown)
		}
		out = encoder.AppendRow(out, row, i == 0)
	}
	return append(out, encoder.Finish(Footer{Complete: true})...), nil
}
