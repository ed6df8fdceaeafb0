package sink

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"

	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/view"
)

// Write writes a whole result.
func (s *Sink) Write(ctx context.Context, r *view.Result) error {
	if err := s.Begin(r); err != nil {
		return err
	}
	for _, target := range s.rowTargets() {
		if err := target.writeRows(ctx, r.Rows); err != nil {
			return err
		}
	}
	return s.Finish(ctx, r)
}

// rowTargets returns the sinks that take every row: this one, its JSON copy, both or neither.
func (s *Sink) rowTargets() (targets []*Sink) {
	if s.WantsRows() {
		targets = append(targets, s)
	}
	if s.jsonCopy != nil {
		targets = append(targets, s.jsonCopy)
	}
	return targets
}

// Begin writes what comes before the rows.
func (s *Sink) Begin(r *view.Result) error {
	for _, target := range s.rowTargets() {
		if err := target.begin(r); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sink) begin(r *view.Result) error {
	settings, err := json.Marshal(r.Settings)
	if err != nil {
		return err
	}
	s.encoder.Header = table.Header{Program: s.options.Program, Command: r.Settings.Name, Scenario: settings, Columns: r.Columns}
	if s.encoder.Format == table.MAT {
		s.workspace = table.NewWorkspace(s.encoder.Header)
		return s.gather(nil)
	}
	start, err := s.encoder.Begin()
	if err != nil {
		return err
	}
	return s.write(start)
}

// chunkBytes is about how much is written at a time.
const chunkBytes = 1 << 16

func (s *Sink) writeRows(ctx context.Context, rows iter.Seq[[]table.Value]) error {
	if s.workspace != nil {
		return s.gatherRows(ctx, rows)
	}
	var chunk []byte
	first := true
	for row := range rows {
		chunk = s.encoder.AppendRow(chunk, row, first)
		first = false
		if len(chunk) < chunkBytes {
			continue
		}
		if err := errors.Join(ctx.Err(), s.write(chunk)); err != nil {
			return err
		}
		chunk = chunk[:0]
	}
	return s.write(chunk)
}

func (s *Sink) gatherRows(ctx context.Context, rows iter.Seq[[]table.Value]) error {
	for row := range rows {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.workspace.Add(row)
	}
	return nil
}

// Encode formats count rows from the given index, after Begin and on any
// goroutine. The functions that it returns write them, and must be called in order.
func (s *Sink) Encode(first, count int, appendRow func(row []table.Value, index int) []table.Value) (write func() error) {
	var writes []func() error
	for _, target := range s.rowTargets() {
		writes = append(writes, target.encode(first, count, appendRow))
	}
	return func() error {
		for _, write := range writes {
			if err := write(); err != nil {
				return err
			}
		}
		return nil
	}
}

func (s *Sink) encode(first, count int, appendRow func(row []table.Value, index int) []table.Value) (write func() error) {
	if s.workspace != nil {
		var cells, row []table.Value
		for index := first; index < first+count; index++ {
			row = appendRow(row[:0], index)
			cells = append(cells, row...)
		}
		return func() error { return s.gather(cells) }
	}
	buffer, reused := s.chunks.Get().(*[]byte)
	if !reused {
		buffer = new([]byte)
	}
	chunk := (*buffer)[:0] // local, so that workers share no cache line
	var row []table.Value
	for index := first; index < first+count; index++ {
		row = appendRow(row[:0], index)
		chunk = s.encoder.AppendRow(chunk, row, index == 0)
	}
	*buffer = chunk
	return func() error {
		defer s.chunks.Put(buffer)
		return s.write(*buffer)
	}
}

// Finish writes what comes after the rows, and then the plot.
func (s *Sink) Finish(ctx context.Context, r *view.Result) error {
	if s.jsonCopy != nil {
		if err := s.jsonCopy.Finish(ctx, r); err != nil {
			return err
		}
	}
	end, err := s.ending(r)
	if err != nil {
		return err
	}
	if err := s.conclude(end, ""); err != nil {
		return err
	}
	for _, note := range s.unseenNotes(r) {
		s.warn(note)
	}
	if s.plot == nil {
		return nil
	}
	return s.draw(ctx, r)
}

// WriteReport writes the report, if one was asked for.
func (s *Sink) WriteReport(report []byte) error {
	if s.report == nil {
		return nil
	}
	if _, err := s.report.Write(report); err != nil {
		return err
	}
	return s.report.Commit("")
}

// shortEnding returns the short table in the format. What it says of itself is told as notes are.
func (s *Sink) shortEnding(r *view.Result) ([]byte, error) {
	short := r.Table()
	if s.jsonCopy == nil { // a program that reads the copy would take these for warnings
		for _, paragraph := range short.Paragraphs(nil) {
			s.warn(table.Printable(paragraph))
		}
	}
	return short.Encode(s.encoder.Format)
}

func (s *Sink) ending(r *view.Result) ([]byte, error) {
	if s.options.Short && s.encoder.Format != table.Text {
		return s.shortEnding(r)
	}
	switch s.encoder.Format {
	case table.Text:
		short := r.Table()
		return short.Render(r.Notes), nil
	case table.NPY:
		var array bytes.Buffer
		err := r.Array().Write(&array)
		return array.Bytes(), err
	default:
		return s.afterRows(table.Footer{Complete: true, Notes: r.StoredNotes(), Verdict: r.Verdict, Summary: r.Summary, Expectations: r.Expectations}, r.Array)
	}
}

// afterRows returns the rest of a format that has every row. array may be nil.
func (s *Sink) afterRows(footer table.Footer, array func() table.Array) ([]byte, error) {
	switch {
	case s.workspace == nil:
		return s.encoder.Finish(footer), nil
	case array == nil:
		return s.workspace.Encode(footer, nil)
	}
	return s.workspace.Encode(footer, new(array()))
}

// unseenNotes returns those that the format has no room for, and warnings that
// nobody may read where they are.
func (s *Sink) unseenNotes(r *view.Result) []string {
	switch {
	case s.jsonCopy != nil: // it has the notes
		return r.Warnings
	case s.encoder.Format == table.Text && s.file == nil:
		return nil
	case s.encoder.Format == table.Text || s.encoder.Format == table.JSON || s.encoder.Format == table.MAT:
		return r.Warnings
	}
	return r.Notes
}

func (s *Sink) draw(ctx context.Context, r *view.Result) error {
	figure, err := r.Draw(ctx, s.options.Look, s.warn)
	if err != nil {
		return fmt.Errorf("--plot %s: %w", s.options.Plot, err)
	}
	if err := figure.Write(s.plot, extension(s.options.Plot)); err != nil {
		return err
	}
	return s.plot.Commit("")
}
