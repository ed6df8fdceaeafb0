// Package checkpoint stores the finished units of a long job, so that it can be
// resumed, or split into shards and merged.
//
// A file is one line of JSON, the [Header], followed by a record for each unit
// in order: its index (8 bytes), the length of its payload (4), the payload, and
// the CRC-32C of those (4), all little-endian. A record that is cut short or
// fails its check ends the file.
//
// A unit that takes long to prepare, as when the damping is searched for, may have
// interim records before its own. They hold the steps of that preparation, and have
// the unit's index with the top bit set.
package checkpoint

import "encoding/json"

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

// release names the release that wrote the header, for a message.
func (h Header) release() string {
	if h.Program == "" {
		return "an unknown release"
	}
	return "release " + h.Program
}
