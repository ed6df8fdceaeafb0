// Package sink sends a result where it was asked for: to standard output or a
// file, and to a plot. No file is damaged or left behind, however the work ends.
package sink

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"sync"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/output"
	"example.com/dgamp/cmd/internal/table"
)

// A Sink is where one result goes.
type Sink struct {
	options Options
	warn    func(text string)
	encoder table.Encoder
	chunks  sync.Pool // of *[]byte
	// workspace takes the rows in place of the encoder, if the format is MAT.
	workspace *table.Workspace
	// jsonCopy is given the result too, if Options.JSONCopy is set.
	jsonCopy *Sink

	// mu lets an interrupt close the files between two writes.
	mu                       sync.Mutex
	writer                   io.Writer
	file, plot, report, llrs *output.File
	// hasRows is set while the output ends in a whole row, and closed once nothing may follow.
	hasRows, closed bool
}

// Open finds out, before any work, whether the result can be written. warn is
// given the notes that the format has no room for.
func Open(options Options, stdout io.Writer, warn func(text string)) (*Sink, error) {
	format, err := options.chooseFormat()
	if err != nil {
		return nil, err
	}
	if err := options.checkShort(format); err != nil {
		return nil, err
	}
	if options.Plot != "" && !slices.Contains(chart.Extensions, extension(options.Plot)) {
		return nil, fmt.Errorf("--plot %s: the extension names no picture format; end it in .png, .svg or .pdf", options.Plot)
	}
	s := &Sink{options: options, warn: warn, encoder: table.Encoder{Format: format}, writer: stdout}
	s.file, err = s.create("-o", options.Path)
	if err != nil {
		return nil, err
	}
	if s.file != nil {
		s.writer = s.file
	}
	s.plot, err = s.create("--plot", options.Plot)
	if err != nil {
		return nil, errors.Join(err, s.Close(false))
	}
	s.report, err = s.create("--junit", options.Report)
	if err != nil {
		return nil, errors.Join(err, s.Close(false))
	}
	s.llrs, err = s.createLLRs()
	if err != nil {
		return nil, errors.Join(err, s.Close(false))
	}
	if options.JSONCopy == "" {
		return s, nil
	}
	copyOptions := Options{Format: string(table.JSON), Path: options.JSONCopy, Program: options.Program}
	s.jsonCopy, err = Open(copyOptions, io.Discard, func(string) {}) // s gives the warnings
	if err != nil {
		return nil, errors.Join(err, s.Close(false))
	}
	return s, nil
}

// RemoveLeftovers removes the temporary files that killed runs of this job left. The result's
// path may have changed since, so it also looks beside the checkpoint and in the working directory.
func (s *Sink) RemoveLeftovers() {
	directories := []string{".", filepath.Dir(s.options.Checkpoint)}
	for _, f := range s.files() {
		directories = append(directories, f.Directory())
	}
	slices.Sort(directories)
	for _, directory := range slices.Compact(directories) {
		output.Owner(s.options.Checkpoint).RemoveLeftovers(directory)
	}
}

// files returns those of the result, the plot, the report and the soft bits, where there are any.
func (s *Sink) files() []*output.File {
	return slices.DeleteFunc([]*output.File{s.file, s.plot, s.report, s.llrs}, func(f *output.File) bool { return f == nil })
}

// create returns nil for no path.
func (s *Sink) create(flag, path string) (*output.File, error) {
	if path == "" {
		return nil, nil
	}
	file, err := output.Create(path, output.Owner(s.options.Checkpoint))
	if err != nil {
		return nil, fmt.Errorf("%s %s: cannot write there: %w; give a file in a writable directory", flag, path, err)
	}
	return file, nil
}

// partialSuffix names the rows of an interrupted job, beside an earlier result.
const partialSuffix = ".partial"

// Protect refuses to write over a file that the job reads. ownResult is one that
// may be replaced by a JSON result, since it is that result's scenario.
func (s *Sink) Protect(inputs []string, ownResult string) error {
	if apart([]string{s.options.Report}, []string{s.options.Path}) != nil {
		return fmt.Errorf("-o and --junit both name %s; give each its own file", s.options.Path)
	}
	written := []string{s.options.Plot, s.options.JSONCopy, s.options.Report, s.options.LLRs}
	if s.options.Path != "" {
		written = append(written, s.options.Path+partialSuffix)
	}
	if s.encoder.Format != table.JSON {
		inputs = append(slices.Clip(inputs), ownResult)
	}
	if err := apart([]string{ownResult}, written); err != nil {
		return err
	}
	return apart(inputs, append(written, s.options.Path))
}

func apart(read, written []string) error {
	for _, input := range read {
		for _, path := range written {
			if input != "" && path != "" && output.Same(path, input) {
				return fmt.Errorf("%s is both read and written; give the result another name", path)
			}
		}
	}
	return nil
}

// WantsRows reports whether the format has every row.
func (s *Sink) WantsRows() bool {
	return !s.options.Short && s.encoder.Format != table.Text && s.encoder.Format != table.NPY
}

// Expect refuses, before the work, more rows than the format can take.
func (s *Sink) Expect(rows int) error {
	if s.encoder.Format == table.MAT && rows > table.MaxMATRows {
		return fmt.Errorf("-o %s: a MAT-file is put together in memory, so it takes at most %d rows, and not %d; write .csv, which MATLAB's readtable opens",
			s.options.Path, table.MaxMATRows, rows)
	}
	return nil
}

var errClosed = errors.New("the output is closed")

// write writes whole rows.
func (s *Sink) write(data []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errClosed
	}
	_, err := s.writer.Write(data)
	s.hasRows = err == nil
	return err
}

// gather is write for a workspace.
func (s *Sink) gather(cells []table.Value) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errClosed
	}
	s.workspace.Add(cells)
	s.hasRows = true
	return nil
}

// conclude writes the last bytes, and puts a file in its place.
func (s *Sink) conclude(end []byte, suffix string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errClosed
	}
	s.closed = true
	if _, err := s.writer.Write(end); err != nil || s.file == nil {
		return err
	}
	return s.file.Commit(suffix)
}

// Close removes what was not committed. After an interrupt the rows so far are
// kept, but never in place of an earlier file. It may be called while the work goes on.
func (s *Sink) Close(interrupted bool) (err error) {
	s.mu.Lock()
	keepRows := interrupted && s.hasRows && !s.closed
	s.mu.Unlock()
	if keepRows {
		err = s.keepRows()
	}
	for _, f := range s.files() {
		f.Discard()
	}
	if s.jsonCopy != nil {
		err = errors.Join(err, s.jsonCopy.Close(false))
	}
	return err
}

func (s *Sink) keepRows() error {
	suffix := ""
	if s.file != nil && s.file.Existed {
		suffix = partialSuffix
	}
	end, err := s.afterRows(table.Footer{}, nil)
	if err != nil {
		return err
	}
	err = s.conclude(end, suffix)
	if err == nil && s.file != nil {
		s.warn("the rows so far are in " + s.options.Path + suffix)
	}
	return err
}
