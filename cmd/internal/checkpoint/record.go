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

// interimBit is set in the index of an interim record.
const interimBit = 1 << 63

// AppendRecord appends the record of a unit.
func AppendRecord(out []byte, unit int, payload []byte) []byte {
	return appendIndexed(out, uint64(unit), payload)
}

// AppendInterim appends a record of work towards a unit, which must be the next to finish.
func AppendInterim(out []byte, unit int, payload []byte) []byte {
	return appendIndexed(out, uint64(unit)|interimBit, payload)
}

func appendIndexed(out []byte, index uint64, payload []byte) []byte {
	start := len(out)
	out = binary.LittleEndian.AppendUint64(out, index)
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
	// count is the finished units so far, and offset is where the sound records end.
	count  int
	offset int64
	record []byte
	// interim has the payloads of the interim records since the last finished unit.
	interim [][]byte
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

// next returns the payload of the next finished unit, which the next call overwrites.
// ok is false where the sound records end.
func (r *reader) next() (payload []byte, ok bool, err error) {
	for {
		body, err := r.nextBody()
		if body == nil {
			return nil, false, err
		}
		payload = body[headBytes:]
		if binary.LittleEndian.Uint64(body)&interimBit == 0 {
			r.count++
			r.interim = nil
			return payload, true, nil
		}
		r.interim = append(r.interim, bytes.Clone(payload))
	}
}

// nextBody returns the next record of either kind without its checksum, or nil if it is not sound.
func (r *reader) nextBody() ([]byte, error) {
	left := r.size - r.offset
	if r.count >= r.Size(r.Units) || left < headBytes+checksumBytes {
		return nil, nil
	}
	head, err := r.source.Peek(headBytes)
	if err != nil {
		return nil, err
	}
	unit := binary.LittleEndian.Uint64(head) &^ interimBit
	length := headBytes + int64(binary.LittleEndian.Uint32(head[indexBytes:])) + checksumBytes
	if unit != uint64(r.Unit(r.count)) || length > left {
		return nil, nil
	}
	r.record = slices.Grow(r.record[:0], int(length))[:length]
	if _, err := io.ReadFull(r.source, r.record); err != nil {
		return nil, err
	}
	body := r.record[:length-checksumBytes]
	if crc32.Checksum(body, castagnoli) != binary.LittleEndian.Uint32(r.record[len(body):]) {
		return nil, nil
	}
	r.offset += length
	return body, nil
}

// each passes every remaining finished unit to visit.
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
