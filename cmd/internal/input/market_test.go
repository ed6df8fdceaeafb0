package input

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

const banner = "%%MatrixMarket matrix "

var marketForms = map[string][]float64{
	banner + "array real symmetric\n2 2\n1\n2\n3\n":                                        {1, 2, 2, 3},
	banner + "array integer skew-symmetric\n3 3\n1\n2\n3\n":                                {0, -1, -2, 1, 0, -3, 2, 3, 0},
	banner + "array complex hermitian\n2 2\n1 0\n2 3\n4 0\n":                               {1, 0, 2, -3, 2, 3, 4, 0},
	banner + "coordinate complex symmetric\n2 2 1\n2 1 2 3\n":                              {0, 0, 2, 3, 2, 3, 0, 0},
	banner + "coordinate complex skew-symmetric\n2 2 1\n2 1 2 3\n":                         {0, 0, -2, -3, 2, 3, 0, 0},
	banner + "coordinate pattern symmetric\n2 2 2\n1 1\n1 2\n":                             {1, 1, 1, 0},
	banner + "coordinate real general\n2 2 3\n1 2 1.5\n1 2 1D0\n2 2 0\n":                   {0, 2.5, 0, 0},
	"\ufeff%matrixmarket MATRIX Array Real General\r% a note\r\r 2\t2\r1\r\r2\r3\r\n4\x1a": {1, 3, 2, 4},
}

func TestMatrixMarket(t *testing.T) {
	for file, want := range marketForms {
		a, err := ReadMatrix(save(t, file))
		if err != nil || a.Rows != a.Cols || !slices.Equal(a.Data, want) || a.Complex != strings.Contains(file, "complex") {
			t.Errorf("%q gave %+v and %v", file, a, err)
		}
	}
	const coordinates = banner + "coordinate real general\n"
	checkRefusals(t, ReadMatrix, []refusal{
		{"Title\n" + coordinates + "2 2 1\n1 1 1\n", "line 1 stands above"},
		{banner + "array pattern general\n1 1\n", "banner"},
		{coordinates + "2 2\n1 1 1\n", "ROWS COLUMNS ENTRIES"},
		{coordinates + "2 2 2\n1 1 1\n", "ends before entry 2 of 2"},
		{coordinates + "2 2 1\n1 1 1\n2 2 1\n", "line 4 is beyond the 1 entries"},
		{coordinates + "2 2 1\n0 1 1\n", "count rows and columns from 1"},
		{coordinates + "2 2 1\n1 1 1 2\n", "line 3: it has 4 fields"},
		{coordinates + "2 2 1\n1 1 1,234\n", "comma"},
		{coordinates + "2 2 2\n1 1 1e308\n1 1 1e308\n", "+Inf"},
		{coordinates + "100000 100000 1\n1 1 1\n", "over the limit"},
		{coordinates + "9000 9000 1\n1 1 1\n", "limit of 67108864 entries"},
		{banner + "array real general\n16000 16000\n1\n", "only 55 bytes"},
		{banner + "array real general\n4 1\n1.5e-05\n1.5e-05\n1.5e-05\n1.5", "looks truncated"},
		{banner + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "count twice"},
		{banner + "coordinate real symmetric\n2 3 1\n1 2 1\n", "square"},
		{banner + "coordinate complex hermitian\n2 2 1\n1 1 1 2\n", "diagonal"},
	})
}

func TestSparseAdjacency(t *testing.T) {
	const coordinates = banner + "coordinate real general\n"
	const cycle = coordinates + "3 3 4\n1 2 1\n2 3 1\n3 1 2\n1 3 0\n"
	got, notes, err := readAs(t, cycle, NetworkOptions{Directed: true})
	if err != nil || got != "1-2 2-3 3-1" || !strings.Contains(notes, "ignored weights") {
		t.Errorf("a cycle gave %q, the notes %q and %v", got, notes, err)
	}
	checkRefusals(t, readSmallGraph, []refusal{
		{cycle, "row 1 has 1 in column 2, but row 2 has 0 in column 1"},
		{coordinates + "3 2 1\n2 1 1\n", "square"},
		{coordinates + "7 7 1\n2 1 1\n", "limit of 6 nodes"},
		{coordinates + "2 2 15\n" + strings.Repeat("2 1 1\n", 15), "limit of 7 edges"},
		{banner + "coordinate complex general\n2 2 1\n2 1 1 1\n", "complex"},
	})
}

func TestSparseAdjacencyStaysSparse(t *testing.T) {
	const nodes = 20_000
	file := fmt.Appendf(nil, "%scoordinate pattern symmetric\n%d %[2]d %d\n", banner, nodes, nodes-1)
	for node := 1; node < nodes; node++ {
		file = fmt.Appendln(file, node+1, node)
	}
	var g Graph
	var err error
	taken := allocatedBy(func() {
		g, err = parseNetwork(inMemory(string(file)), NetworkOptions{MaxNodes: nodes, MaxEdges: nodes})
	})
	if err != nil || len(g.Edges) != nodes-1 || taken > 1000*nodes {
		t.Errorf("got %d edges and %v, after taking %g bytes", len(g.Edges), err, taken)
	}
}

func FuzzMatrixMarket(f *testing.F) {
	fuzzVariables(f, listMatrixMarket, slices.Sorted(maps.Keys(marketForms))...)
}
