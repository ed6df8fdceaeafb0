package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/output"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
)

// A result is what a command has to show. Only the parts that are asked for are made.
type result struct {
	columns []string
	rows    iter.Seq[[]table.Value]
	view    func() table.View
	array   func() table.Array
	figure  func() (*chart.Figure, error)
}

// A sink is where a result goes.
type sink struct {
	formatName, path, plotPath string
	bare                       bool
	encoder                    table.Encoder

	// mu lets an interrupt close the files between two writes.
	mu            sync.Mutex
	writer        io.Writer
	file, plot    *output.File
	begun, closed bool
}

var (
	formatNames = []string{"table", "csv", "json", "markdown", "latex"}
	extensions  = map[string]table.Format{
		".txt": table.Text, ".csv": table.CSV, ".json": table.JSON, ".md": table.Markdown, ".markdown": table.Markdown, ".tex": table.LaTeX, ".npy": table.NPY,
	}
)

func (s *sink) defineFlags(flags *pflag.FlagSet, c *command) {
	flags.StringVar(&s.formatName, "format", "", "`NAME` is table (short, for a person), or csv, json, markdown or latex (every row)")
	kinds := ".csv, .json, .md, .tex or .txt"
	if c.arrays {
		kinds = ".npy, " + kinds
	}
	flags.StringVarP(&s.path, "output", "o", "", "write to `FILE`, in the format of its extension: "+kinds)
	if c.plots {
		flags.StringVar(&s.plotPath, "plot", "", "also draw the result in `FILE`.png, .svg or .pdf")
		flags.BoolVar(&s.bare, "bare-plot", false, "leave the title and the caption out of the plot, for a paper that has its own")
	}
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func (s *sink) chooseFormat(c *command) (table.Format, error) {
	byName := table.Format(s.formatName)
	byPath, known := extensions[extension(s.path)]
	switch {
	case s.formatName != "" && !slices.Contains(formatNames, s.formatName):
		return "", fmt.Errorf("--format %s: %w", s.formatName, scenario.Unknown("format", s.formatName, formatNames))
	case byPath == table.NPY && !c.arrays:
		return "", fmt.Errorf("-o %s: only covariance and recover write .npy; use .csv or .json", s.path)
	case slices.Contains(chart.Extensions, extension(s.path)):
		return "", fmt.Errorf("-o %s: that is a picture; use --plot for it, and -o for .csv, .json, .md or .tex", s.path)
	case known && byName != "" && byName != byPath && byPath != table.Text:
		return "", fmt.Errorf("--format %s conflicts with -o %s; drop --format, or change the extension", byName, s.path)
	case byName != "":
		return byName, nil
	case known:
		return byPath, nil
	case s.path != "":
		return "", fmt.Errorf("-o %s: the extension names no format; end it in .csv, .json, .md, .tex or .txt, or add --format", s.path)
	}
	return table.Text, nil
}

// open finds out, before any work, whether the result can be written.
func (s *sink) open(j *job) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.encoder.Format, err = s.chooseFormat(j.command); err != nil {
		return err
	}
	if s.writer = j.stdout; s.path != "" {
		if s.file, err = output.Create(s.path); err != nil {
			s.file = nil
			return fmt.Errorf("-o %s: cannot write there: %w; give a file in a writable directory", s.path, err)
		}
		s.writer = s.file
	}
	if s.plotPath != "" {
		if !slices.Contains(chart.Extensions, extension(s.plotPath)) {
			return fmt.Errorf("--plot %s: the extension names no picture format; end it in .png, .svg or .pdf", s.plotPath)
		}
		if s.plot, err = output.Create(s.plotPath); err != nil {
			s.plot = nil
			return fmt.Errorf("--plot %s: cannot write there: %w; give a file in a writable directory", s.plotPath, err)
		}
	}
	return nil
}

// protect refuses to write over a file that the job reads.
func (s *sink) protect(inputs []string) error {
	for _, input := range inputs {
		for _, path := range []string{s.path, s.plotPath} {
			if input != "" && path != "" && output.Same(path, input) {
				return fmt.Errorf("%s is both read and written; give the result another name", path)
			}
		}
	}
	return nil
}

// wantsRows reports whether the format has every row.
func (s *sink) wantsRows() bool {
	return s.encoder.Format != table.Text && s.encoder.Format != table.NPY
}

var errClosed = errors.New("the output is closed")

// write writes whole rows.
func (s *sink) write(data []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errClosed
	}
	_, err := s.writer.Write(data)
	s.begun = err == nil && s.wantsRows()
	return err
}

// begin writes what comes before the rows.
func (j *job) begin(columns []string) error {
	settings, err := json.Marshal(j.settings)
	if err != nil || !j.out.wantsRows() {
		return err
	}
	j.out.encoder.Header = table.Header{Program: version, Command: j.settings.Command, Scenario: settings, Columns: columns}
	start, err := j.out.encoder.Begin()
	if err != nil {
		return err
	}
	return j.out.write(start)
}

// emit writes a whole result.
func (j *job) emit(r result) error {
	err := j.begin(r.columns)
	if err == nil && j.out.wantsRows() {
		err = j.writeRows(r.rows)
	}
	if err != nil {
		return err
	}
	return j.finish(r)
}

func (j *job) writeRows(rows iter.Seq[[]table.Value]) error {
	var chunk []byte
	first := true
	for row := range rows {
		if chunk, first = j.out.encoder.AppendRow(chunk, row, first), false; len(chunk) > 1<<16 {
			if err := errors.Join(j.ctx.Err(), j.out.write(chunk)); err != nil {
				return err
			}
			chunk = chunk[:0]
		}
	}
	return j.out.write(chunk)
}

// finish writes what comes after the rows, and then the plot.
func (j *job) finish(r result) error {
	s := &j.out
	var end bytes.Buffer
	switch s.encoder.Format {
	case table.Text:
		view := r.view()
		end.Write(view.Render(j.notes))
	case table.NPY:
		if err := r.array().Write(&end); err != nil {
			return err
		}
	default:
		end.Write(s.encoder.End(j.notes, true))
	}
	if err := s.conclude(end.Bytes(), ""); err != nil {
		return err
	}
	if s.encoder.Format != table.Text && s.encoder.Format != table.JSON {
		for _, note := range j.notes {
			j.warnf("%s", note)
		}
	}
	if s.plot == nil {
		return nil
	}
	figure, err := r.figure()
	if err != nil {
		return fmt.Errorf("--plot %s: %w", s.plotPath, err)
	}
	if slices.Contains(j.notes, weightedNote) {
		figure.Caption += " " + weightedNote
	}
	if s.bare {
		figure.Title, figure.Caption = "", ""
	}
	if err := figure.Write(s.plot, extension(s.plotPath)); err != nil {
		return err
	}
	return s.plot.Commit("")
}

// conclude writes the last bytes, and puts a file in its place.
func (s *sink) conclude(end []byte, suffix string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errClosed
	}
	s.closed = true
	_, err := s.writer.Write(end)
	if err == nil && s.file != nil {
		err = s.file.Commit(suffix)
	}
	return err
}

// abandon removes what was not committed. The rows written before an interrupt
// are kept, but never in place of an earlier file.
func (s *sink) abandon(j *job) (err error) {
	s.mu.Lock()
	partial, file, plot := s.begun && !s.closed && j.ctx.Err() != nil, s.file, s.plot
	s.mu.Unlock()
	if partial {
		suffix := ""
		if file != nil && file.Existed {
			suffix = ".partial"
		}
		if err = s.conclude(s.encoder.End(nil, false), suffix); err == nil && file != nil {
			j.warnf("the rows so far are in %s%s", s.path, suffix)
		}
	}
	for _, f := range []*output.File{file, plot} {
		if f != nil {
			f.Discard()
		}
	}
	return err
}
