package table

import "encoding/json"

// A Header is what a JSON result says before its rows.
type Header struct {
	Version  int             `json:"format_version"`
	Program  string          `json:"program_version"`
	Command  string          `json:"command"`
	Scenario json.RawMessage `json:"scenario"`
	Columns  []string        `json:"columns"`
}

// A Footer is what a JSON result says after its rows.
type Footer struct {
	// Complete is false if the rows were cut short.
	Complete bool            `json:"complete"`
	Verdict  string          `json:"verdict,omitempty"`
	Summary  json.RawMessage `json:"summary,omitempty"`
	// Expectations has the verdict on each of the user's.
	Expectations []Expectation `json:"expectations,omitempty"`
	Notes        []string      `json:"notes"`
}

// An Expectation is the verdict on a formula that must hold in every row.
type Expectation struct {
	Formula string `json:"formula"`
	Verdict string `json:"verdict"`
	Rows    int    `json:"rows"`
	Failing int    `json:"failing"`
	Missing int    `json:"missing"`
	// Witness names a row in which it does not hold, and Command shows that row again.
	Witness string `json:"witness,omitempty"`
	Command string `json:"command,omitempty"`
}

// An Encoder turns rows into bytes. It has no state, so rows can be encoded in
// parallel and joined in order.
type Encoder struct {
	Format Format
	Header Header
}

// Begin returns what comes before the rows.
func (e *Encoder) Begin() ([]byte, error) {
	headings := make([]Value, len(e.Header.Columns))
	for i, name := range e.Header.Columns {
		headings[i] = String(name)
	}
	switch e.Format {
	case JSON:
		return beginJSON(e.Header)
	case Markdown:
		return beginMarkdown(headings), nil
	case LaTeX:
		return beginLaTeX(headings), nil
	default:
		return appendCSVRow(nil, headings, nil), nil
	}
}

// AppendRow appends a row. first is set for the first row of the table.
func (e *Encoder) AppendRow(out []byte, row []Value, first bool) []byte {
	switch e.Format {
	case JSON:
		return appendJSONRow(out, row, e.Header.Columns, first)
	case Markdown:
		return appendMarkdownRow(out, row)
	case LaTeX:
		return appendLaTeXRow(out, row)
	default:
		return appendCSVRow(out, row, e.Header.Columns)
	}
}

// Finish returns what comes after the rows.
func (e *Encoder) Finish(footer Footer) []byte {
	switch e.Format {
	case JSON:
		return endJSON(footer)
	case LaTeX:
		return []byte(endLaTeX)
	default:
		return nil
	}
}

func appendCells(out []byte, row []Value, separator string, appendCell func([]byte, Value) []byte) []byte {
	for i, v := range row {
		if i > 0 {
			out = append(out, separator...)
		}
		out = appendCell(out, v)
	}
	return out
}
