package checkpoint

import (
	"fmt"
)

// A Journal is the finished units of a long job: none, those in its checkpoint,
// or all of them, from the shards that are being merged. The zero value has none
// and saves none, but needs its Shard.
type Journal struct {
	// Units counts those of the whole job, and Shard is this run's part of them.
	Units int
	Shard Shard
	// File is the job's checkpoint, and Merged its shards. At most one is set.
	File   *File
	Merged *Set
	// Path is that of File.
	Path string
}

// Size returns the number of units that are this run's to do.
func (j *Journal) Size() int { return j.Shard.Size(j.Units) }

// Replay passes the finished units to visit, in order. It returns their number,
// and what the user should be told of them.
func (j *Journal) Replay(visit func(unit int, payload []byte) error) (done int, notes []string, err error) {
	if j.Merged != nil {
		return j.Units, j.Merged.Notes(), j.Merged.Each(visit)
	}
	if j.File == nil {
		return 0, nil, nil
	}
	done, cut, err := j.File.Resume(visit)
	notes = j.File.Notes()
	if cut > 0 {
		notes = append(notes, fmt.Sprintf("%s ends in %d bytes that are torn or damaged; that work is redone", j.Path, cut))
	}
	if done > 0 {
		notes = append(notes, fmt.Sprintf("resuming %s, with %d of %d done", j.Path, done, j.Size()))
	}
	return done, notes, err
}

// Interim returns the payloads of the interim records that Replay found for the first unfinished unit.
func (j *Journal) Interim() [][]byte {
	if j.File == nil {
		return nil
	}
	return j.File.saved.interim
}

// Saves reports whether there is a checkpoint to store records in.
func (j *Journal) Saves() bool { return j.File != nil }

// Store saves records from [AppendRecord] or [AppendInterim], if there is a checkpoint.
func (j *Journal) Store(records []byte) error {
	if j.File == nil {
		return nil
	}
	return j.File.Append(records)
}

// Close releases the file, if there is one.
func (j *Journal) Close() error {
	if j.File == nil {
		return nil
	}
	return j.File.Close()
}

// ReadHeader returns the header of a checkpoint, and leaves the file as it is.
func ReadHeader(path string) (Header, error) {
	file, saved, err := openSaved(path)
	if err != nil {
		return Header{}, fmt.Errorf("%s: %w", path, err)
	}
	return saved.Header, file.Close()
}
