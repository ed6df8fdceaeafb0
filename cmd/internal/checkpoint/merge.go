package checkpoint

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// A Set is all the finished shards of one job. It has at most one file open at a
// time, and none between calls, so a job may have more shards than a process may
// have files.
type Set struct {
	// Header is that of the first file.
	Header Header
	first  string
	shards []*part
	// releases has the first shard that was listed of each release.
	releases []releaseExample
}

// A part is a shard's file, as it was when it was checked.
type part struct {
	path string
	info fs.FileInfo
	// start is where its records begin.
	start int64
}

type releaseExample struct{ release, path string }

// maxListed keeps an error about thousands of shards to a screenful.
const maxListed = 20

// OpenSet checks shards in any order. Its error names those that are missing,
// repeated, unfinished, unreadable or from another job, which sameJob decides.
func OpenSet(paths []string, sameJob func(a, b Header) error) (*Set, error) {
	set := &Set{}
	var problems []error
	unidentified := 0
	for _, path := range paths {
		file, saved, err := openSaved(path)
		if err == nil {
			err = set.add(file, saved, sameJob)
			_ = file.Close() // it was only read
		} else if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, errTornHeader) {
			unidentified++
		}
		if err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", path, err))
		}
	}
	if len(problems) > maxListed {
		problems = append(problems[:maxListed], fmt.Errorf("and %d more files with problems", len(problems)-maxListed))
	}
	if err := set.checkWhole(unidentified); err != nil {
		problems = append(problems, err)
	}
	if problems != nil {
		return nil, errors.Join(problems...)
	}
	return set, nil
}

// checkWhole names the shards that no file was found to hold. It does not call
// them missing if some files could not be read, since those may hold them.
func (s *Set) checkWhole(unidentified int) error {
	var absent []string
	for k, p := range s.shards {
		if p == nil {
			absent = append(absent, Shard{K: k + 1, Count: len(s.shards)}.String())
		}
	}
	if absent == nil {
		return nil
	}
	if len(absent) > maxListed {
		absent = append(absent[:maxListed], fmt.Sprintf("and %d more", len(absent)-maxListed))
	}
	list := strings.Join(absent, ", ")
	if unidentified > 0 {
		return fmt.Errorf("shard %s may be in what could not be read; see to that before running anything again", list)
	}
	return fmt.Errorf("missing: shard %s; run what is missing, and list every shard's file", list)
}

// add gives a shard its place, and makes sure that it is finished.
func (s *Set) add(file *os.File, saved *reader, sameJob func(a, b Header) error) error {
	p := &part{path: file.Name(), start: saved.offset}
	if err := s.place(p, saved.Header, sameJob); err != nil {
		return err
	}
	var err error
	p.info, err = file.Stat()
	if err != nil {
		return err
	}
	if err := saved.each(func(int, []byte) error { return nil }); err != nil {
		return err
	}
	size := saved.Size(saved.Units)
	if saved.count < size {
		return fmt.Errorf("shard %v is unfinished, at %d of %d; run its command again to resume it", saved.Shard, saved.count, size)
	}
	release := saved.release()
	if !slices.ContainsFunc(s.releases, func(e releaseExample) bool { return e.release == release }) {
		s.releases = append(s.releases, releaseExample{release: release, path: p.path})
	}
	return nil
}

func (s *Set) place(p *part, header Header, sameJob func(a, b Header) error) error {
	if s.shards == nil {
		s.Header = header
		s.first = p.path
		s.shards = make([]*part, header.Count)
	}
	if err := sameJob(header, s.Header); err != nil {
		return fmt.Errorf("a foreign shard beside %s: %w; merge the shards of one job", s.first, err)
	}
	if header.Count != len(s.shards) {
		return fmt.Errorf("a foreign shard: it is %v, but %s is one of %d; merge the shards of one job", header.Shard, s.first, len(s.shards))
	}
	other := s.shards[header.K-1]
	if other != nil {
		return fmt.Errorf("shard %v is repeated, since %s holds it too; list it once", header.Shard, other.path)
	}
	s.shards[header.K-1] = p
	return nil
}

// Notes returns what the user should be told about the shards.
func (s *Set) Notes() []string {
	if len(s.releases) < 2 {
		return nil
	}
	var examples []string
	for _, e := range s.releases {
		examples = append(examples, fmt.Sprintf("%s is from %s", e.path, e.release))
	}
	return []string{fmt.Sprintf("the shards come from different releases (%s); %s", strings.Join(examples, ", "), mixedReleases)}
}

// A shard's file is opened once for each buffer that is filled from it.
const (
	// allBuffersBytes is shared by the shards. It leaves each of MaxShards a few records.
	allBuffersBytes = 32 << 20
	// maxBufferBytes is where opening the file is no longer a part of the cost.
	maxBufferBytes = 256 << 10
)

// Each passes every unit of the job to visit, in order.
func (s *Set) Each(visit func(unit int, payload []byte) error) error {
	bufferBytes := int64(min(allBuffersBytes/max(len(s.shards), 1), maxBufferBytes))
	readers := make([]*reader, len(s.shards))
	for k, p := range s.shards {
		size := p.info.Size()
		records := io.NewSectionReader(p, p.start, size-p.start)
		readers[k] = &reader{
			Header: Header{Units: s.Header.Units, Shard: Shard{K: k + 1, Count: len(s.shards)}},
			source: bufio.NewReaderSize(records, int(min(bufferBytes, records.Size()))),
			size:   size,
			offset: p.start,
		}
	}
	var record []byte // lent to each reader in turn, since one can be large
	for unit := range s.Header.Units {
		k := unit % len(readers)
		r := readers[k]
		r.record = record
		payload, ok, err := r.next()
		record = r.record
		r.record = nil
		if err == nil && !ok {
			err = errChanged
		}
		if err != nil {
			return fmt.Errorf("%s: %w", s.shards[k].path, err)
		}
		if err := visit(unit, payload); err != nil {
			return err
		}
	}
	return nil
}

var errChanged = errors.New("it changed while it was being merged")

// ReadAt opens the file for the length of one read.
func (p *part) ReadAt(buffer []byte, offset int64) (int, error) {
	file, err := os.Open(p.path)
	if err != nil {
		return 0, errors.Unwrap(err)
	}
	defer file.Close() //nolint:errcheck // Nothing was written.
	info, err := file.Stat()
	if err != nil {
		return 0, err
	}
	if info.Size() != p.info.Size() || !os.SameFile(info, p.info) {
		return 0, errChanged
	}
	return file.ReadAt(buffer, offset)
}
