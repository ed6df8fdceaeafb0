package checkpoint

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
)

// The parts of a record around its payload, in bytes.
const (
	indexBytes    = 8
	lengthBytes   = 4
	headBytes     = indexBytes + lengthBytes
	checksumBytes = 4
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// AppendRecord appends the record of a unit.
func AppendRecord(out []byte, unit int, payload []byte) []byte {
	start := len(out)
	out = binary.LittleEndian.AppendUint64(out, uint64(unit))
	out = binary.LittleEndian.AppendUint32(out, uint32(len(payload)))
	out = append(out, payload...)
	return binary.LittleEndian.AppendUint32(out, crc32.Checksum(out[start:], castagnoli))
}

var (
	errTornHeader = errors.New("it was cut short before any work was saved")
	errNotRegular = errors.New("it is not a regular file")
)

// A reader reads a file's records in order.
type reader struct {
	Header
	source *bufio.Reader
	size   int64
	// count is the sound records so far, and offset is where they end.
	count  int
	offset int64
	record []byte
}

// openSaved opens a checkpoint for reading. Its errors do not repeat the path.
func openSaved(path string) (*os.File, *reader, error) {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return nil, nil, errNotRegular // opening a named pipe would wait for a writer
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, errors.Unwrap(err)
	}
	saved, err := readFile(file)
	if err != nil {
		_ = file.Close() // it was only read
		return nil, nil, err
	}
	return file, saved, nil
}

// readFile returns a reader at the start of a file.
func readFile(file *os.File) (*reader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errNotRegular
	}
	return newReader(io.NewSectionReader(file, 0, info.Size()), info.Size())
}

func newReader(source io.Reader, size int64) (*reader, error) {
	r := &reader{source: bufio.NewReader(source), size: size}
	start, err := r.source.Peek(len(magic))
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if !bytes.HasPrefix([]byte(magic), start) {
		return nil, errors.New("it is not a dgamp checkpoint")
	}
	line, err := r.source.ReadBytes('\n')
	if errors.Is(err, io.EOF) {
		return nil, errTornHeader
	} else if err != nil {
		return nil, err
	}
	err = json.Unmarshal(line, &r.Header)
	switch {
	case r.Version > Version:
		return nil, fmt.Errorf("it has format version %d, and this dgamp reads up to %d", r.Version, Version)
	case err != nil || r.Version < 1 || r.Units < 1 || !r.isValid():
		return nil, errors.New("its header is damaged")
	}
	r.offset = int64(len(line))
	return r, nil
}

// next returns the next payload, which the next call overwrites. ok is false
// where the sound records end.
func (r *reader) next() (payload []byte, ok bool, err error) {
	left := r.size - r.offset
	if r.count >= r.Size(r.Units) || left < headBytes+checksumBytes {
		return nil, false, nil
	}
	head, err := r.source.Peek(headBytes)
	if err != nil {
		return nil, false, err
	}
	unit := binary.LittleEndian.Uint64(head)
	length := headBytes + int64(binary.LittleEndian.Uint32(head[indexBytes:])) + checksumBytes
	if unit != uint64(r.Unit(r.count)) || length > left {
		return nil, false, nil
	}
	r.record = slices.Grow(r.record[:0], int(length))[:length]
	if _, err := io.ReadFull(r.source, r.record); err != nil {
		return nil, false, err
	}
	body := r.record[:length-checksumBytes]
	if crc32.Checksum(body, castagnoli) != binary.LittleEndian.Uint32(r.record[len(body):]) {
		return nil, false, nil
	}
	r.count++
	r.offset += length
	return body[headBytes:], true, nil
}

// each passes every remaining sound record to visit.
func (r *reader) each(visit func(unit int, payload []byte) error) error {
	for {
		unit := r.Unit(r.count)
		payload, ok, err := r.next()
		if !ok || err != nil {
			return err
		}
		if err := visit(unit, payload); err != nil {
			return err
		}
	}
}
