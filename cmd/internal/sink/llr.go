package sink

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"example.com/dgamp/cmd/internal/matfile"
	"example.com/dgamp/cmd/internal/output"
	"example.com/dgamp/cmd/internal/table"
)

// llrFormats are those that a file of soft bits can have.
var llrFormats = []table.Format{table.NPY, table.CSV, table.MAT}

// createLLRs returns the file of the soft bits, or nil if none is asked for.
func (s *Sink) createLLRs() (*output.File, error) {
	path := s.options.LLRs
	switch {
	case path == "":
		return nil, nil
	case !slices.Contains(llrFormats, formatOfPath(path)):
		return nil, fmt.Errorf("--llr %s: the extension names no format for them; end it in .npy, .csv or .mat", path)
	case apart([]string{path}, []string{s.options.Path}) != nil:
		return nil, fmt.Errorf("-o and --llr both name %s; give each its own file", path)
	}
	return s.create("--llr", path)
}

// WriteLLRs writes the soft bits, which are entries × bits or entries × vectors × bits.
func (s *Sink) WriteLLRs(llrs table.Array) error {
	if s.llrs == nil {
		return nil
	}
	var err error
	switch formatOfPath(s.options.LLRs) {
	case table.CSV:
		err = writeLLRTable(s.llrs, llrs)
	case table.MAT:
		err = writeLLRVariable(s.llrs, llrs, s.options.Program)
	default:
		err = llrs.Write(s.llrs)
	}
	if err != nil {
		return err
	}
	return s.llrs.Commit("")
}

// writeLLRVariable writes a MAT-file with the one variable llr, whose first index runs fastest.
func writeLLRVariable(w io.Writer, llrs table.Array, program string) error {
	entries, vectors, bits := sizesOfLLRs(llrs)
	byColumn := make([]float64, len(llrs.Data))
	for i, ratio := range llrs.Data {
		j, k, bit := i/bits/vectors, i/bits%vectors, i%bits
		byColumn[(bit*vectors+k)*entries+j] = ratio
	}
	file, err := matfile.Encode("dgamp "+program, []matfile.Field{{Name: "llr", Value: matfile.Numbers(llrs.Shape, byColumn)}})
	if err == nil {
		_, err = w.Write(file)
	}
	return err
}

func sizesOfLLRs(llrs table.Array) (entries, vectors, bits int) {
	entries, bits = llrs.Shape[0], llrs.Shape[len(llrs.Shape)-1]
	return entries, len(llrs.Data) / entries / bits, bits
}

// writeLLRTable writes a row for each entry of each vector, in the order of the estimate's table.
func writeLLRTable(w io.Writer, llrs table.Array) error {
	entries, vectors, bits := sizesOfLLRs(llrs)
	isBlock := vectors > 1
	columns := []string{"index"}
	if isBlock {
		columns = slices.Insert(columns, 0, "vector")
	}
	for bit := range bits {
		columns = append(columns, fmt.Sprintf("llr_%d", bit+1))
	}
	encoder := table.Encoder{Format: table.CSV, Header: table.Header{Columns: columns}}
	line, err := encoder.Begin()
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(w)
	for i := range vectors * entries {
		k, j := i/entries, i%entries
		row := []table.Value{table.Int(j + 1)}
		if isBlock {
			row = slices.Insert(row, 0, table.Int(k+1))
		}
		for _, ratio := range llrs.Data[(j*vectors+k)*bits:][:bits] {
			row = append(row, table.Float(ratio))
		}
		line = encoder.AppendRow(line, row, i == 0)
		if _, err := buffered.Write(line); err != nil {
			return err
		}
		line = line[:0]
	}
	return buffered.Flush()
}
