package checkpoint

import (
	"errors"
	"fmt"
	"os"
	"strings"
)

// A Set is all the finished shards of one job.
type Set struct {
	// Header is that of the first file.
	Header Header
	first  string
	shards []*part
	notes  []string
}

type part struct {
	*reader
	path string
	file *os.File
}

func (p *part) rewind() (err error) {
	p.reader, err = readFile(p.file)
	return err
}

// OpenSet opens shards in any order. Its error names every one that is missing,
// repeated, unfinished or from another job, which sameJob decides.
func OpenSet(paths []string, sameJob func(a, b Header) error) (*Set, error) {
	set := &Set{}
	var problems []error
	for _, path := range paths {
		if err := set.add(path, sameJob); err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", path, err))
		}
	}
	var missing []string
	for k, p := range set.shards {
		if p == nil {
			missing = append(missing, Shard{k + 1, len(set.shards)}.String())
		}
	}
	if len(missing) > 20 {
		missing = append(missing[:20], fmt.Sprintf("and %d more", len(missing)-20))
	}
	if missing != nil {
		problems = append(problems, fmt.Errorf("missing: shard %s; run what is missing, and list every shard's file", strings.Join(missing, ", ")))
	}
	if problems != nil {
		set.Close()
		return nil, errors.Join(problems...)
	}
	return set, nil
}

func (s *Set) add(path string, sameJob func(a, b Header) error) (err error) {
	p := &part{path: path}
	if p.file, err = os.Open(path); err != nil {
		return errors.Unwrap(err)
	}
	if err = p.rewind(); err == nil {
		err = s.place(p, sameJob)
	}
	if err != nil {
		_ = p.file.Close() // it was only read
		return err
	}
	if err := p.each(func(int, []byte) error { return nil }); err != nil {
		return err
	}
	if p.count < p.Size(p.Units) {
		return fmt.Errorf("shard %v is unfinished, at %d of %d; run its command again to resume it", p.Shard, p.count, p.Size(p.Units))
	}
	return p.rewind()
}

func (s *Set) place(p *part, sameJob func(a, b Header) error) error {
	if s.shards == nil {
		s.Header, s.shards, s.first = p.Header, make([]*part, p.Count), p.path
	}
	if err := sameJob(p.Header, s.Header); err != nil {
		return fmt.Errorf("a foreign shard beside %s: %w; merge the shards of one job", s.first, err)
	}
	if p.Count != len(s.shards) {
		return fmt.Errorf("a foreign shard: it is %v, but %s is one of %d; merge the shards of one job", p.Shard, s.first, len(s.shards))
	}
	if other := s.shards[p.K-1]; other != nil {
		return fmt.Errorf("shard %v is repeated, since %s holds it too; list it once", p.Shard, other.path)
	}
	s.shards[p.K-1] = p
	return nil
}

// Each passes every unit of the job to visit, in order.
func (s *Set) Each(visit func(unit int, payload []byte) error) error {
	for unit := range s.Header.Units {
		p := s.shards[unit%len(s.shards)]
		payload, ok, err := p.next()
		if err == nil && !ok {
			err = fmt.Errorf("%s changed while it was being merged", p.path)
		}
		if err == nil {
			err = visit(unit, payload)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Close closes the files.
func (s *Set) Close() {
	for _, p := range s.shards {
		if p != nil {
			_ = p.file.Close() // it was only read
		}
	}
}

// Notes returns what the user should be told about the shards.
func (s *Set) Notes() []string { return s.notes }
