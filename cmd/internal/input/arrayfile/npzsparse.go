package arrayfile

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"example.com/dgamp/cmd/internal/input"
)

// isSparseMatrix reports whether scipy.sparse.save_npz wrote the archive.
func (z npz) isSparseMatrix() bool {
	return z.member("format") != nil && z.member("shape") != nil && z.member("data") != nil
}

func (z npz) sparseMatrix() (variable, error) {
	format, err := z.sparseFormat()
	if err != nil {
		return variable{}, err
	}
	var scan func(*sparseStreams, stackShape, visitor) error
	switch format {
	case "csc":
		scan = func(r *sparseStreams, shape stackShape, visit visitor) error {
			return r.scanCompressed(compressedColumns.scan, shape, visit)
		}
	case "csr":
		scan = func(r *sparseStreams, shape stackShape, visit visitor) error {
			return r.scanCompressed(compressedColumns.scanTransposed, shape, visit)
		}
	case "coo":
		scan = (*sparseStreams).scanCoordinates
	default:
		return variable{}, fmt.Errorf("the sparse matrix is in SciPy's %s format, which is not read; save its .tocsr()", input.Quote(format))
	}
	sizes, err := z.sparseSizes()
	if err != nil {
		return variable{}, err
	}
	data, err := openMember(z.member("data"))
	if err != nil {
		return variable{}, err
	}
	v := variable{sizes: sizes, isComplex: data.kind.isComplex, isSingle: data.kind.single, isSparse: true}
	v.scan = func(shape stackShape, visit visitor) error {
		streams := &sparseStreams{archive: z}
		if err := scan(streams, shape, visit); err != nil {
			return err
		}
		return streams.finish()
	}
	return v, nil
}

// sparseFormat reads three letters, which are stored as bytes or as UTF-32.
func (z npz) sparseFormat() (string, error) {
	const longest = 64
	file, err := inflate(z.member("format"))
	if err != nil {
		return "", err
	}
	if _, err := readNPYHeader(file); err != nil {
		return "", err
	}
	letters, err := io.ReadAll(io.LimitReader(file, longest))
	if err != nil {
		return "", errDamaged(err)
	}
	return strings.ReplaceAll(string(letters), "\x00", ""), nil
}

func (z npz) sparseSizes() ([]int, error) {
	streams := &sparseStreams{archive: z}
	stream := streams.indices("shape")
	if streams.err != nil {
		return nil, streams.err
	}
	if stream.remaining != int(matrixRank) {
		return nil, errors.New("the sparse array is not a matrix; reshape it, or save its .toarray() with numpy.save")
	}
	sizes := make([]int, matrixRank)
	for i := range sizes {
		size, err := stream.nextIndex(0, maxIndex)
		if err != nil {
			return nil, err
		}
		sizes[i] = size
	}
	return sizes, streams.finish()
}

// sparseStreams opens the arrays of a sparse matrix side by side, so that none is held in memory.
type sparseStreams struct {
	archive npz
	opened  []npyArray
	err     error // the first in opening one
}

// values opens an array. After an error, it returns a placeholder.
func (r *sparseStreams) values(name string) entryParts {
	a, err := r.open(name)
	if err == nil {
		r.opened = append(r.opened, a)
		return a.values()
	}
	if r.err == nil {
		r.err = fmt.Errorf("the sparse matrix's %s: %w", name, err)
	}
	return entryParts{new(numberStream)}
}

func (r *sparseStreams) indices(name string) *numberStream { return r.values(name)[0] }

func (r *sparseStreams) open(name string) (npyArray, error) {
	member := r.archive.member(name)
	if member == nil {
		return npyArray{}, errDamaged(errors.New("it is missing"))
	}
	a, err := openMember(member)
	if err != nil {
		return npyArray{}, err
	}
	if a.fortran || a.kind.isComplex && name != "data" {
		return npyArray{}, errDamaged(errors.New("it is not as SciPy writes it"))
	}
	return a, a.checkLength()
}

func (r *sparseStreams) finish() error {
	for _, a := range r.opened {
		if err := finish(a.file); err != nil {
			return err
		}
	}
	return nil
}

func (r *sparseStreams) scanCompressed(scan func(compressedColumns, stackShape, visitor) error, shape stackShape, visit visitor) error {
	m := compressedColumns{starts: r.indices("indptr"), rows: r.indices("indices"), values: r.values("data")}
	if r.err != nil {
		return r.err
	}
	return scan(m, shape, visit)
}

func (r *sparseStreams) scanCoordinates(shape stackShape, visit visitor) error {
	m := coordinateList{values: r.values("data")}
	m.count = m.values[0].remaining / len(m.values)
	if r.archive.member("coords") == nil {
		m.rows, m.cols = r.indices("row"), r.indices("col")
	} else { // all the rows, and then all the columns
		m.rows, m.cols = r.indices("coords"), r.indices("coords")
		m.rows.remaining /= 2
		for r.err == nil && m.cols.remaining > m.rows.remaining {
			_, r.err = m.cols.next()
		}
	}
	if r.err != nil {
		return r.err
	}
	if m.rows.remaining != m.count || m.cols.remaining != m.count {
		return errDamaged(errWrongCount)
	}
	return m.scan(shape, visit)
}
