package graphfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// lglFormat is that of the Large Graph Layout program, which igraph writes. A line "# NODE"
// stands above the node's neighbours, one on each line and perhaps with a weight. To an edge
// list those headings are comments, and the weights are nodes.
var lglFormat = networkFormat{name: "lgl", description: "in the LGL format", read: readLGL, evidence: lglEvidence}

// An lglFile is the lines of a file that has the form of LGL.
type lglFile struct {
	graph         *rawGraph
	headings      []string
	hasBareLine   bool // some neighbour has no weight
	firstWeighted int  // the line of the first weight, or 0
}

func parseLGL(text string) (lglFile, error) {
	file := lglFile{graph: new(rawGraph)}
	number := 0
	for content := range strings.Lines(text) {
		number++
		fields := strings.Fields(content)
		isWeighted := len(fields) == 2 && textfile.IsNumber(fields[1])
		switch {
		case len(fields) == 0:
		case len(fields) == 2 && fields[0] == "#":
			file.headings = append(file.headings, fields[1])
			file.graph.mentions = append(file.graph.mentions, textfile.Cell{Line: number, Text: fields[1]})
		case file.headings == nil || strings.HasPrefix(fields[0], "#") || len(fields) > 1 && !isWeighted:
			return lglFile{}, fmt.Errorf(`line %d: %s is not LGL; write "# NODE", and under it a neighbour on each line, perhaps with a weight`,
				number, input.Quote(strings.TrimSpace(content)))
		default:
			file.graph.addEdge(number, file.headings[len(file.headings)-1], fields[0])
			file.hasBareLine = file.hasBareLine || !isWeighted
			if isWeighted && file.firstWeighted == 0 {
				file.firstWeighted = number
			}
		}
	}
	if file.headings == nil {
		return lglFile{}, errors.New(`the file has no line such as "# NODE", so it is not LGL; drop --network-format`)
	}
	return file, nil
}

func readLGL(f *networkFile) (*rawGraph, error) {
	file, err := parseLGL(f.text)
	if file.firstWeighted > 0 {
		noteIgnoredAttributes(&file.graph.notes, file.firstWeighted)
	}
	return file.graph, err
}

// lglEvidence rates a file as LGL. Its headings look like comments of one word, so this asks whether they
// also look like nodes.
func lglEvidence(f *networkFile) evidence {
	file, err := parseLGL(f.text)
	if err != nil || !areDistinct(file.headings) || f.table.Delimiter != textfile.Spaces && f.table.Delimiter != textfile.Tab {
		return ruledOut
	}
	neighbours := make(map[string]bool)
	areNamed := true
	for _, e := range file.graph.edges {
		neighbours[e.ends[1]] = true
		areNamed = areNamed && !textfile.IsNumber(e.ends[1])
	}
	headingIsNeighbour := slices.ContainsFunc(file.headings, func(heading string) bool { return neighbours[heading] })
	switch {
	case !headingIsNeighbour && !areNamed && !sliceutil.All(file.headings, textfile.IsWhole), f.isMatrix():
		return ruledOut
	case file.hasBareLine, headingIsNeighbour && areNamed:
		return certain
	case file.graph.checkEachOnce() != nil:
		return ruledOut
	}
	return likely
}
