package graphfile

import (
	"bufio"
	"bytes"
	"hash/maphash"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// refuseOversize counts the nodes and edges of a long edge list a line at a time, and refuses a list that
// is over the limits before it is held in memory.
//
// Its counts are lower bounds. It leaves every other fault to the readers.
func refuseOversize(s input.Source, options Options) error {
	if s.Size <= input.HeadBytes {
		return nil
	}
	head, err := s.Head()
	if err != nil {
		return err
	}
	sample, ok := sampleNetwork(textfile.UTF8Reader(s, head), options)
	if !ok {
		return nil
	}
	lines, ok := sample.dimacsLines()
	if ok {
		_, _, err := parseDIMACSProblem(lines[0], options)
		return err
	}
	isMultiline := multilineEvidence(sample) == certain || options.Format == multilineFormat.name
	isLGL := lglEvidence(sample) >= likely || options.Format == lglFormat.name
	if len(sample.list.rows) < 2 || sample.hasColons() || isMultiline || isLGL {
		return nil
	}
	return sample.countAgainstLimits(textfile.UTF8Reader(s, head))
}

// sampleNetwork parses the first whole lines of a file, which show its layout.
func sampleNetwork(text io.Reader, options Options) (sample *networkFile, ok bool) {
	head, err := io.ReadAll(io.LimitReader(text, input.HeadBytes))
	if err != nil {
		return nil, false
	}
	lines, err := textfile.Decode(string(head[:bytes.LastIndexByte(head, '\n')+1]))
	if err != nil {
		return nil, false
	}
	sample, err = networkFromText(lines, options)
	return sample, err == nil
}

// countAgainstLimits counts the nodes and edges of the whole text, in the layout of the sample f. It
// returns an error as soon as a count is over its limit.
func (f *networkFile) countAgainstLimits(text io.Reader) error {
	list := f.list
	if f.declaresLabels() || f.options.Format == labelledFormat.name {
		list = f.labelledList()
	}
	// A file with more rows than this cannot be an adjacency matrix, whose cells are not nodes.
	const surelyAList = maxMatrixNodes + textfile.MaxTitleLines
	if f.options.Format == headedFormat.name || mayCountLongList(list) {
		list = list.skipRow()
	}
	nodes := distinctCounter{limit: f.options.MaxNodes}
	edges := distinctCounter{limit: f.options.MaxEdges}
	seed := maphash.MakeSeed()
	hash := func(name string) uint64 { return maphash.String(seed, numberKey(norm.NFC.String(name))) }
	number := 0 // of the line
	rows := 0
	check := func(isOver func(*distinctCounter) bool) error {
		switch {
		case rows <= surelyAList:
			return nil
		case isOver(&nodes):
			return limitError{line: number, limit: nodes.limit, what: "nodes"}
		case isOver(&edges):
			return limitError{line: number, limit: edges.limit, what: "edges"}
		}
		return nil
	}
	for scanner := bufio.NewScanner(text); scanner.Scan(); {
		number++
		if number > textfile.MaxLines {
			return textfile.ErrTooManyLines
		}
		content, _ := cutDictionary(textfile.WithoutComment(strings.TrimPrefix(scanner.Text(), textfile.ByteOrderMark)))
		if f.hasTuples {
			content = quoteTuples(content)
		}
		r, err := f.table.Split(textfile.Line{Number: number, Text: content})
		if err != nil || number < list.rows[0].Line || len(r.Fields) <= max(list.columns[0], list.columns[1]) {
			continue
		}
		rows++
		from, to := hash(r.Fields[list.columns[0]]), hash(r.Fields[list.columns[1]])
		nodes.add(from)
		nodes.add(to)
		if from == to { // a self-loop is no edge
			continue
		}
		if !f.options.Directed && from > to {
			from, to = to, from
		}
		edges.add(maphash.Comparable(seed, [2]uint64{from, to}))
		if err := check((*distinctCounter).isOverWhenFull); err != nil {
			return err
		}
	}
	return check((*distinctCounter).isOver)
}

// mayCountLongList reports whether the first row could hold the counts of a list
// that is longer than any matrix, with each edge listed both ways.
func mayCountLongList(list edgeList) bool {
	counts, _ := cutCounts(list)
	return slices.ContainsFunc(counts, func(n int) bool { return n > maxMatrixNodes/2 })
}

// A distinctCounter finds out whether there are more than limit distinct hashes. It takes a fraction of
// the memory of a map.
type distinctCounter struct {
	limit  int
	hashes []uint64
}

func (c *distinctCounter) add(hash uint64) {
	if len(c.hashes) == cap(c.hashes) {
		// Growing fourfold leaves little garbage, and the last step is exact.
		const growth = 4
		c.hashes = slices.Grow(c.hashes, max(min(growth*len(c.hashes), c.full()+2)-len(c.hashes), 1))
	}
	c.hashes = append(c.hashes, hash)
}

// full returns the length at which repeated hashes are dropped. It is above the limit so that the hashes
// are sorted only now and then.
func (c *distinctCounter) full() int { return c.limit + c.limit/2 }

func (c *distinctCounter) isOverWhenFull() bool { return len(c.hashes) >= c.full() && c.isOver() }

func (c *distinctCounter) isOver() bool {
	slices.Sort(c.hashes)
	c.hashes = slices.Compact(c.hashes)
	return len(c.hashes) > c.limit
}
