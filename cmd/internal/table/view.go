package table

import (
	"slices"
	"strings"

	pretty "github.com/jedib0t/go-pretty/v6/table"
	prettytext "github.com/jedib0t/go-pretty/v6/text"

	"example.com/dgamp/cmd/internal/pattern"
)

// A View is a short table for a person, with what it means.
type View struct {
	Columns []string
	Rows    [][]string
	// Summary holds paragraphs. One that is indented is a command, and is not wrapped.
	Summary []string
	// Legend says how to read the table. It comes last, after the summary and the notes.
	Legend string
	// Unwrapped keeps each cell and each paragraph on one line, however long.
	Unwrapped bool
}

// Paragraphs returns all that stands below the table, with the given notes in their place.
func (v *View) Paragraphs(notes []string) []string {
	paragraphs := slices.Concat(v.Summary, notes)
	if v.Legend != "" {
		paragraphs = append(paragraphs, v.Legend)
	}
	return paragraphs
}

// Add appends a row.
func (v *View) Add(cells ...string) { v.Rows = append(v.Rows, cells) }

// Say appends a paragraph to the summary.
func (v *View) Say(paragraph string) { v.Summary = append(v.Summary, paragraph) }

// Widths, in characters.
const (
	pageWidth = 100
	// maxTextWidth leaves a row's numbers room on the page beside a column of prose.
	maxTextWidth = 56
)

var numeric = pattern.New(`^[-+]?(\d|inf$)|^(exact|none|…|)$`)

// Render returns the view, with the notes below it.
func (v *View) Render(notes []string) []byte {
	var out strings.Builder
	if len(v.Rows) > 0 {
		out.WriteString(v.grid())
	}
	for _, paragraph := range v.Paragraphs(notes) {
		paragraph = Printable(paragraph)
		if !v.Unwrapped && !strings.HasPrefix(paragraph, " ") {
			paragraph = prettytext.WrapSoft(paragraph, pageWidth)
		}
		out.WriteString(paragraph + "\n")
	}
	return trailingSpace().ReplaceAll([]byte(out.String()), nil)
}

var trailingSpace = pattern.New(`(?m) +$`)

func (v *View) grid() string {
	writer := pretty.NewWriter()
	style := pretty.StyleLight
	style.Format.Header = prettytext.FormatDefault // upper case would turn δ into Δ
	style.Options.DrawBorder = false
	style.Options.SeparateColumns = false
	writer.SetStyle(style)
	row := func(cells []string) (row pretty.Row) {
		for _, cell := range cells {
			row = append(row, Printable(cell))
		}
		return row
	}
	writer.AppendHeader(row(v.Columns))
	configs := make([]pretty.ColumnConfig, len(v.Columns))
	for i := range configs {
		configs[i] = pretty.ColumnConfig{Number: i + 1, Align: prettytext.AlignRight, AlignHeader: prettytext.AlignRight}
	}
	for _, cells := range v.Rows {
		writer.AppendRow(row(cells))
		for i, cell := range cells {
			switch {
			case v.Unwrapped:
				configs[i] = pretty.ColumnConfig{Number: i + 1}
			case !numeric().MatchString(cell):
				configs[i] = pretty.ColumnConfig{Number: i + 1, WidthMax: maxTextWidth, WidthMaxEnforcer: prettytext.WrapSoft}
			}
		}
	}
	writer.SetColumnConfigs(configs)
	return writer.Render() + "\n\n"
}
