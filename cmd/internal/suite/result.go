package suite

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/table"
)

// A Result is the part of a JSON result that is compared.
type Result struct {
	Command string
	Columns []string
	// Rows has a cell for each of the Columns.
	Rows [][]table.Value
	// Complete is false if the work was interrupted.
	Complete bool
	// Notes and Summary are not compared.
	Notes   []string
	Summary json.RawMessage
	// openEnded is set if the number of iterations was left to the recursion.
	openEnded bool
}

// ParseResult reads a JSON result of any release.
func ParseResult(data []byte) (*Result, error) {
	var file struct {
		Version  json.RawMessage `json:"format_version"`
		Command  string          `json:"command"`
		Scenario struct {
			Iters json.RawMessage `json:"iters"`
		} `json:"scenario"`
		Columns  []string          `json:"columns"`
		Rows     []json.RawMessage `json:"rows"`
		Complete bool              `json:"complete"`
		Notes    []string          `json:"notes"`
		Summary  json.RawMessage   `json:"summary"`
	}
	err := json.Unmarshal(data, &file)
	switch {
	case errors.As(err, new(*json.SyntaxError)):
		return nil, fmt.Errorf("it is not whole JSON: %w", err)
	case file.Version == nil || file.Command == "" && file.Rows == nil || file.Command == "test" || file.Command == "overlay":
		return nil, errNoTests
	}
	if err := cmp.Or(table.CheckVersion(file.Version), err); err != nil {
		return nil, err
	}
	if file.Columns == nil || file.Rows == nil {
		return nil, errors.New("the result has no columns or no rows; save it again with -o FILE.json")
	}
	r := &Result{Command: file.Command, Columns: file.Columns, Complete: file.Complete, Notes: file.Notes, Summary: file.Summary, openEnded: file.Scenario.Iters == nil}
	for i, object := range file.Rows {
		row, err := parseRow(object, r.Columns)
		if err != nil {
			return nil, fmt.Errorf("row %d: %w", i+1, err)
		}
		r.Rows = append(r.Rows, row)
	}
	return r, nil
}

func parseRow(object json.RawMessage, columns []string) ([]table.Value, error) {
	var cells map[string]json.RawMessage
	if err := json.Unmarshal(object, &cells); err != nil {
		return nil, errors.New("it is not an object")
	}
	row := make([]table.Value, len(columns))
	for i, name := range columns {
		var ok bool
		if row[i], ok = parseCell(cells[name]); !ok {
			return nil, fmt.Errorf("its %s is absent, or is neither a number nor a text", name)
		}
	}
	return row, nil
}

func parseCell(cell json.RawMessage) (value table.Value, ok bool) {
	switch string(cell) {
	case "null":
		return table.Value{}, true
	case "true", "false":
		return table.Bool(string(cell) == "true"), true
	case `"inf"`:
		return table.Float(math.Inf(1)), true
	case `"-inf"`:
		return table.Float(math.Inf(-1)), true
	}
	if bytes.HasPrefix(cell, []byte(`"`)) {
		var text string
		err := json.Unmarshal(cell, &text)
		return table.String(text), err == nil
	}
	number, err := strconv.ParseFloat(string(cell), 64)
	return table.Float(number), err == nil
}

// arguments returns the command that makes the result again, from its file.
func (r *Result) arguments(file string) []string {
	args := []string{r.Command, "--scenario", file}
	// Where a recursion counts as converged depends on rounding, so it runs just as far as it did.
	if t := slices.Index(r.Columns, "t"); r.Command == "evolve" && r.openEnded && t >= 0 && len(r.Rows) > 0 {
		args = append(args, "--iters", r.Rows[len(r.Rows)-1][t].Format(-1))
	}
	return args
}
