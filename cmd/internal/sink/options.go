package sink

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/view"
)

// Options say where a result goes, and in what form.
type Options struct {
	// Format is one of [FormatNames]. Path is a file, or empty for standard output.
	Format, Path string
	// Short puts the short table in the format, in place of every row.
	Short bool
	// Plot is a picture's file, and Look how it is drawn.
	Plot string
	Look view.PlotOptions
	// Arrays is set if the result can be a .npy file.
	Arrays bool
	// JSONCopy, if set, is a file that gets the same result as JSON too.
	JSONCopy string
	// Report is the file of a JUnit report, if there is one.
	Report string
	// LLRs is the file of recover's soft bits, if there is one.
	LLRs string
	// Checkpoint is the job's checkpoint file, if it has one.
	Checkpoint string
	// Program is dgamp's version.
	Program string
}

// A format is a way to write a result, with the extensions that ask for it.
type format struct {
	table.Format
	extensions []string
}

var formats = []format{
	{Format: table.Text, extensions: []string{".txt"}},
	{Format: table.CSV, extensions: []string{".csv"}},
	{Format: table.JSON, extensions: []string{".json"}},
	{Format: table.Markdown, extensions: []string{".md", ".markdown"}},
	{Format: table.LaTeX, extensions: []string{".tex"}},
	{Format: table.MAT, extensions: []string{".mat"}},
	{Format: table.NPY, extensions: []string{".npy"}},
}

// FormatNames lists those that can be asked for by name. An array needs a file.
func FormatNames() (names []string) {
	for _, f := range formats {
		if f.Format != table.NPY {
			names = append(names, string(f.Format))
		}
	}
	return names
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// formatOfPath returns the format that a file's extension names, or "".
func formatOfPath(path string) table.Format {
	for _, f := range formats {
		if slices.Contains(f.extensions, extension(path)) {
			return f.Format
		}
	}
	return ""
}

func (o Options) formatByName() (table.Format, error) {
	if o.Format == "" {
		return "", nil
	}
	names := scenario.Vocabulary{What: "format", Words: FormatNames(), Synonyms: []scenario.Synonym{
		{Other: "md", Word: string(table.Markdown)}, {Other: "tex", Word: string(table.LaTeX)}, {Other: "text", Word: string(table.Text)},
		{Other: "matlab", Word: string(table.MAT)},
	}}
	name, err := names.Parse(o.Format)
	if err != nil {
		return "", fmt.Errorf("--format %s: %w", o.Format, err)
	}
	return table.Format(name), nil
}

// checkShort refuses a format that the short table does not have.
func (o Options) checkShort(format table.Format) error {
	if !o.Short || slices.Contains([]table.Format{table.Text, table.CSV, table.Markdown, table.LaTeX}, format) {
		return nil
	}
	return fmt.Errorf("--short: a %s result is always whole; use latex, markdown or csv, or drop --short", format)
}

func (o Options) chooseFormat() (table.Format, error) {
	byName, err := o.formatByName()
	byPath := formatOfPath(o.Path)
	switch {
	case err != nil:
		return "", err
	case byPath == table.NPY && !o.Arrays:
		return "", fmt.Errorf("-o %s: only covariance and recover write .npy; use .csv or .json", o.Path)
	case byName == table.MAT && o.Path == "":
		return "", errors.New("--format mat: a MAT-file is binary; give -o FILE.mat")
	case slices.Contains(chart.Extensions, extension(o.Path)):
		return "", fmt.Errorf("-o %s: that is a picture; use --plot for it, and -o for .csv, .json, .md or .tex", o.Path)
	case byName != "" && byPath != "" && byName != byPath && byPath != table.Text:
		return "", fmt.Errorf("--format %s conflicts with -o %s; drop --format, or change the extension", byName, o.Path)
	case byName != "":
		return byName, nil
	case byPath != "":
		return byPath, nil
	case o.Path != "":
		return "", fmt.Errorf("-o %s: the extension names no format; end it in .csv, .json, .mat, .md, .tex or .txt, or add --format", o.Path)
	}
	return table.Text, nil
}
