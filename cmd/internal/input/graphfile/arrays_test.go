package graphfile

import (
	"fmt"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input/internal/inputtest"
)

const marketBannerStart = "%%MatrixMarket matrix "

func TestSparseAdjacency(t *testing.T) {
	const coordinates = marketBannerStart + "coordinate real general\n"
	const cycle = coordinates + "3 3 4\n1 2 1\n2 3 1\n3 1 2\n1 3 0\n"
	got, notes, err := readAs(t, cycle, Options{Directed: true})
	if err != nil || got != "1-2 2-3 3-1" || !strings.Contains(notes, "ignored weights") {
		t.Errorf("a cycle gave %q, the notes %q and %v", got, notes, err)
	}
	inputtest.CheckRefusals(t, readSmallGraph, []inputtest.Refusal{
		{cycle, "row 1 has 1 in column 2, but row 2 has 0 in column 1"},
		{coordinates + "3 2 1\n2 1 1\n", "square"},
		{coordinates + "7 7 1\n2 1 1\n", "limit of 6 nodes"},
		{coordinates + "2 2 15\n" + strings.Repeat("2 1 1\n", 15), "limit of 7 edges"},
		{marketBannerStart + "coordinate complex general\n2 2 1\n2 1 1 1\n", "complex"},
	})
}

func TestSparseAdjacencyStaysSparse(t *testing.T) {
	const nodes = 20_000
	file := fmt.Appendf(nil, "%scoordinate pattern symmetric\n%d %[2]d %d\n", marketBannerStart, nodes, nodes-1)
	for node := 1; node < nodes; node++ {
		file = fmt.Appendln(file, node+1, node)
	}
	var g Graph
	var err error
	taken := inputtest.AllocatedBy(func() {
		g, err = parseNetwork(inputtest.InMemory(string(file)), Options{MaxNodes: nodes, MaxEdges: nodes})
	})
	if err != nil || len(g.Edges) != nodes-1 || taken > 1000*nodes {
		t.Errorf("got %d edges and %v, after taking %g bytes", len(g.Edges), err, taken)
	}
}

func TestArraysThatHoldNoGraph(t *testing.T) {
	inputtest.CheckRefusals(t, readSmallGraph, []inputtest.Refusal{
		{"0,1i,0,0\n1i,0,1,0\n0,1,0,1i\n0,0,1i,0\n", "is complex"},
		{"0,1i\n-1i,0\n", "is complex"},
		{marketBannerStart + "array complex general\n1 2\n1 0\n2 0\n", "is complex"},
		{"MATLAB 7.3 MAT-file" + strings.Repeat("\x00", 493) + "\x89HDF", "version 7.3, which is HDF5 and is not read; save it again with save -v7"},
		{"Octave-1-L\x00", "save -v7"},
		{"\x1f\x8b\x08\x00", "decompress"},
	})
}
