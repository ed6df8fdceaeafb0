package arrayfile

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
)

func isZip(head string) bool {
	return strings.HasPrefix(head, "PK\x03\x04") || strings.HasPrefix(head, "PK\x05\x06") // the second starts an empty archive
}

// maxDirectoryBytes bounds an archive's table of contents, which archive/zip keeps in memory.
const maxDirectoryBytes = 1 << 22

// An npz is the arrays that numpy.savez has put in a zip archive.
type npz []*zip.File

const npyExtension = ".npy"

func listNPZ(s input.Source) ([]variable, error) {
	archive, err := openNPZ(s)
	if err != nil {
		return nil, err
	}
	if archive.isSparseMatrix() {
		v, err := archive.sparseMatrix()
		return []variable{v}, err
	}
	variables := make([]variable, len(archive))
	for i, member := range archive {
		open := func() (npyArray, error) { return openMember(member) }
		a, err := open()
		switch {
		case errors.As(err, new(notNumbersError)):
			variables[i].readErr = err
		case err != nil: // It may be the array that is meant, so no other is taken in its place.
			return nil, fmt.Errorf("%s: %w", input.Printable(member.Name), err)
		default:
			a.file = nil // so that thousands of decompressors are not kept
			variables[i] = a.variable(open)
		}
		variables[i].name = strings.TrimSuffix(member.Name, npyExtension)
	}
	return variables, nil
}

func openNPZ(s input.Source) (npz, error) {
	data := &input.BoundedReaderAt{Data: s.Data, Remaining: maxDirectoryBytes}
	reader, err := zip.NewReader(data, s.Size)
	switch {
	case errors.Is(err, input.ErrReadBoundReached):
		return nil, errTooManyVariables
	case err != nil:
		return nil, errDamaged(fmt.Errorf("it starts as a .npz file or a workbook does, but: %w", err))
	}
	data.Remaining = input.NoReadBound
	archive := sliceutil.Filter(reader.File, func(member *zip.File) bool {
		return strings.HasSuffix(member.Name, npyExtension) && member.Name != npyExtension && !strings.HasPrefix(member.Name, "__MACOSX/")
	})
	switch {
	case len(archive) == 0:
		return nil, errors.New("the file is not plain text, but a workbook or another zip archive with no NumPy arrays; export the data as CSV")
	case len(archive) > maxVariables:
		return nil, errTooManyVariables
	}
	var inflated decompressedTotal
	for _, member := range archive {
		if err := inflated.add(min(member.CompressedSize64, uint64(s.Size)), member.UncompressedSize64); err != nil {
			return nil, err
		}
	}
	return archive, nil
}

// inflate opens a member. archive/zip fails a read beyond its stated size.
func inflate(member *zip.File) (io.Reader, error) {
	const encryptedFlag = 1
	if member.Flags&encryptedFlag != 0 || member.Method != zip.Store && member.Method != zip.Deflate {
		return nil, errors.New("it is encrypted, or compressed in another way than NumPy's; save it with numpy.savez_compressed")
	}
	file, err := member.Open()
	if err != nil {
		return nil, errDamaged(err)
	}
	return file, nil
}

func openMember(member *zip.File) (npyArray, error) {
	file, err := inflate(member)
	if err != nil {
		return npyArray{}, err
	}
	return openNPY(file, int64(member.UncompressedSize64))
}

// member returns the array with a name, or nil.
func (z npz) member(name string) *zip.File {
	for _, member := range z {
		if member.Name == name+npyExtension {
			return member
		}
	}
	return nil
}
