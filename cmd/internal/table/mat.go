package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"example.com/dgamp/cmd/internal/matfile"
)

// MaxMATRows bounds the rows that a job may promise to a [Workspace]. They then
// take some 40 MB a column here, and MATLAB needs ten times that for text.
const MaxMATRows = 4_000_000

// A Workspace gathers rows for a MAT-file, which stores them column by column.
// It is safe for concurrent use.
type Workspace struct {
	header  Header
	mu      sync.Mutex
	columns []column
}

// NewWorkspace returns one with no rows.
func NewWorkspace(header Header) *Workspace {
	return &Workspace{header: header, columns: make([]column, len(header.Columns))}
}

// Add appends whole rows, whose cells follow one another.
func (w *Workspace) Add(cells []Value) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for i, v := range cells {
		w.columns[i%len(w.columns)].add(v)
	}
}

// Encode returns the file. array is nil if the result has none.
func (w *Workspace) Encode(footer Footer, array *Array) ([]byte, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	var variables []matfile.Field
	var names []string
	for i, heading := range w.header.Columns {
		names = append(names, matfile.Name(heading))
		variables = append(variables, matfile.Field{Name: names[i], Value: w.columns[i].value()})
	}
	if array != nil {
		variables = append(variables, matfile.Field{Name: "array", Value: array.matValue()})
	}
	scenario, scenarioErr := structOf(w.header.Scenario)
	summary, summaryErr := structOf(footer.Summary)
	if err := errors.Join(scenarioErr, summaryErr); err != nil {
		return nil, err
	}
	// These have a struct of their own, since there are columns named command and verdict.
	about := matfile.Struct(
		matfile.Field{Name: VersionKey, Value: matfile.Number(Version)},
		matfile.Field{Name: "program_version", Value: matfile.Text(w.header.Program)},
		matfile.Field{Name: "command", Value: matfile.Text(w.header.Command)},
		matfile.Field{Name: "columns", Value: matfile.Texts(names)},
		matfile.Field{Name: "complete", Value: matfile.Logicals(footer.Complete)},
		matfile.Field{Name: "verdict", Value: matfile.Text(footer.Verdict)},
		matfile.Field{Name: "summary", Value: summary},
	)
	variables = append(variables,
		matfile.Field{Name: "scenario", Value: scenario},
		matfile.Field{Name: "notes", Value: matfile.Texts(footer.Notes)},
		matfile.Field{Name: "about", Value: about})
	file, err := matfile.Encode("dgamp "+w.header.Program, variables)
	if err != nil {
		return nil, fmt.Errorf("%w; write .csv or .json instead", err)
	}
	return file, nil
}

// A column holds each cell as its kind and a number: its value, NaN if it has
// none, or the index of its text.
type column struct {
	kinds   []kind
	numbers []float64
	texts   []matfile.Value
	indexOf map[string]int
	// hasText counts empty text too, so that a column has one type in every result.
	hasText bool
}

func (c *column) add(v Value) {
	x := v.number + 0 // which turns −0 into 0
	switch v.kind {
	case empty:
		x = math.NaN()
	case text:
		x = float64(c.intern(v.text))
	}
	c.kinds = append(c.kinds, v.kind)
	c.numbers = append(c.numbers, x)
	c.hasText = c.hasText || v.kind == text || v.missing == text
}

func (c *column) intern(text string) int {
	index, ok := c.indexOf[text]
	if ok {
		return index
	}
	if c.indexOf == nil {
		c.indexOf = make(map[string]int)
	}
	c.indexOf[text] = len(c.texts)
	c.texts = append(c.texts, matfile.Text(text))
	return len(c.texts) - 1
}

// value returns cells if there is text, a logical column if every row has a truth
// value, and otherwise doubles.
func (c *column) value() matfile.Value {
	switch {
	case c.hasText:
		return c.cells()
	case len(c.kinds) > 0 && !slices.ContainsFunc(c.kinds, func(k kind) bool { return k != boolean }):
		truths := make([]bool, len(c.numbers))
		for i, x := range c.numbers {
			truths[i] = x != 0
		}
		return matfile.Logicals(truths...)
	}
	return matfile.Numbers([]int{len(c.numbers), 1}, c.numbers)
}

func (c *column) cells() matfile.Value {
	noText := matfile.Text("")
	return matfile.Cells(len(c.kinds), func(i int) matfile.Value {
		switch c.kinds[i] {
		case empty:
			return noText
		case text:
			return c.texts[int(c.numbers[i])]
		}
		return matfile.Number(c.numbers[i])
	})
}

// matValue returns a vector as a column, and a stack with its matrices in (:,:,k).
func (a Array) matValue() matfile.Value {
	rows, cols := a.Shape[0], 1
	sizes := []int{rows, cols}
	if len(a.Shape) > 1 {
		stacked := len(a.Shape) - 2
		rows, cols = a.Shape[stacked], a.Shape[stacked+1]
		sizes = append([]int{rows, cols}, a.Shape[:stacked]...)
	}
	parts := make([][]float64, 1, 2)
	if a.Complex {
		parts = append(parts, nil)
	}
	entries := len(a.Data) / len(parts)
	for part := range parts {
		parts[part] = make([]float64, entries)
		for i := range entries {
			matrix, row, col := i/cols/rows, i/cols%rows, i%cols
			parts[part][(matrix*cols+col)*rows+row] = a.Data[len(parts)*i+part]
		}
	}
	return matfile.Numbers(sizes, parts...)
}
