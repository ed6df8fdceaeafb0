// Package checkpoint stores the finished units of a long job, so that it can be
// resumed, or split into shards and merged.
//
// A file is one line of JSON, the [Header], followed by a record for each unit
// in order: its index (8 bytes), the length of its payload (4), the payload, and
// the CRC-32C of those (4), all little-endian. A record that is cut short or
// fails its check ends the file.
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
	"slices"
)

// Version is that of the file format, payloads included.
const Version = 1

// A Header says which job a file belongs to.
type Header struct {
	Version  int             `json:"dgamp_checkpoint"`
	Program  string          `json:"program_version"`
	Command  string          `json:"command"`
	Scenario json.RawMessage `json:"scenario"`
	// Units counts those of the whole job.
	Units int `json:"units"`
	Shard
}

// magic is how every header begins.
const magic = `{"dgamp_checkpoint":`

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// AppendRecord appends the record of a unit.
func AppendRecord(out []byte, unit int, payload []byte) []byte {
	start := len(out)
	out = binary.LittleEndian.AppendUint64(out, uint64(unit))
	out = append(binary.LittleEndian.AppendUint32(out, uint32(len(payload))), payload...)
	return binary.LittleEndian.AppendUint32(out, crc32.Checksum(out[start:], castagnoli))
}

var errTornHeader = errors.New("it was cut short before any work was saved")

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
	switch err := json.Unmarshal(line, &r.Header); {
	case r.Version > Version:
		return nil, fmt.Errorf("it has format version %d, and this dgamp reads up to %d", r.Version, Version)
	case err != nil || r.Version < 1 || r.Units < 1 || r.K < 1 || r.K > r.Count || r.Count > MaxShards:
		return nil, errors.New("its header is damaged")
	}
	r.offset = int64(len(line))
	return r, nil
}

// next returns the next payload, which the next call overwrites. ok is false
// where the sound records end.
func (r *reader) next() (payload []byte, ok bool, err error) {
	const head, tail = 12, 4
	if r.count >= r.Size(r.Units) || r.size-r.offset < head+tail {
		return nil, false, nil
	}
	start, err := r.source.Peek(head)
	if err != nil {
		return nil, false, err
	}
	length := head + int64(binary.LittleEndian.Uint32(start[8:])) + tail
	if binary.LittleEndian.Uint64(start) != uint64(r.Unit(r.count)) || length > r.size-r.offset {
		return nil, false, nil
	}
	r.record = slices.Grow(r.record[:0], int(length))[:length]
	if _, err := io.ReadFull(r.source, r.record); err != nil {
		return nil, false, err
	}
	body := r.record[:length-tail]
	if crc32.Checksum(body, castagnoli) != binary.LittleEndian.Uint32(r.record[len(body):]) {
		return nil, false, nil
	}
	r.count, r.offset = r.count+1, r.offset+length
	return body[head:], true, nil
}

// each passes every remaining sound record to visit.
func (r *reader) each(visit func(unit int, payload []byte) error) error {
	for {
		unit := r.Unit(r.count)
		payload, ok, err := r.next()
		if ok {
			err = visit(unit, payload)
		}
		if !ok || err != nil {
			return err
		}
	}
}
