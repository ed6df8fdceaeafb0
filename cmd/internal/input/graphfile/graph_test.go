package graphfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input/internal/inputtest"
)

func readSmallGraph(path string) (Graph, error) {
	return Read(path, Options{MaxNodes: 6, MaxEdges: 7})
}

var treeForms = []string{
	"1,2\n2,3\n2,4\n4,5\n",
	"5 4\n4 2\n3 2\n2 1\n1 2\n",
	"EndNodes_1,EndNodes_2,Weight\r\n1,2,0.5\r\n2,3,1\r\n2,4,1\r\n4,5,2\r\n",
	"   1.0000000e+00   2.0000000e+00\n   2.0000000e+00   3.0000000e+00\n   2.0000000e+00   4.0000000e+00\n   4.0000000e+00   5.0000000e+00\n",
	"Network of 5 sensors;\nvon;nach\n1;2\n;\n2;3\n2;4\n4;5\n",
	"My network\n1 2\n2 3\n2 4 # the long link\n4 5\n",
	"Id,Target,Source,Type\n7,1,2,radio\n8,2,3,\n9,2,4,wire\n10,4,5,wire\n",
	"source\ttarget\nNew York\tNode #2\nNode #2\tSão Paulo, SP\nNode #2\t=1+1\n=1+1\tNaN\n",
	"node1,node2\nnode2,node3\nnode2,node4\nnode4,node5\n",
	"Sites\nNew York,Oslo\nOslo,\"Rome, \"\"old\"\"\"\nOslo,Bern\nBern,Lima\n",
	"0,1,0,0,0\n1,0,1,1,0\n0,1,0,0,0\n0,1,0,0,1\n0,0,0,1,0\n",
	"Adjacency\n0 1 0 0 0\n0 0 1 1 0\n0 0 0 0 0\n0 0 0 0 1\n0 0 0 0 0\n",
	";a;b;c;d;e\na;;;;;\nb;0,5;;;;\nc;;1;;;\nd;;1;;;\ne;;;;1;\n",
	"Row,a,b,c,d,e\na,0,1,0,0,0\nb,1,0,1,1,0\nc,0,1,0,0,0\nd,0,1,0,0,1\ne,0,0,0,1,0\n",
	"  a b c d e\na 0 1 0 0 0\nb 1 0 1 1 0\nc 0 1 0 0 0\nd 0 1 0 0 1\ne 0 0 0 1 0\n",
	"a,b,c,d,e\n0,1,0,0,0\n1,0,1,1,0\n0,1,0,0,0\n0,1,0,0,1\n0,0,0,1,0\n",
	"a,0,1,0,0,0\nb,1,0,1,1,0\nc,0,1,0,0,0\nd,0,1,0,0,1\ne,0,0,0,1,0\n",
}

func TestGraphForms(t *testing.T) {
	paths := inputtest.Fixtures(t, "graph")
	for _, form := range treeForms {
		paths = append(paths, inputtest.Save(t, form))
	}
	for _, path := range paths {
		if g, err := readSmallGraph(path); err != nil || g.Nodes != 5 || !slices.Equal(g.Edges, [][2]int{{0, 1}, {1, 2}, {1, 3}, {3, 4}}) {
			t.Errorf("%q gave %+v and %v", inputtest.ContentsOf(t, path), g, err)
		}
	}
}

func TestNamesAndSmallTables(t *testing.T) {
	for _, c := range []struct{ file, want, note string }{
		{"z,São Paulo\n\"a, \"\"b\"\"\",z\n", `[z São Paulo a, "b"] [[0 1] [0 2]]`, ""},
		{"a,\u00e9\ne\u0301,b\n", "[a é b] [[0 1] [1 2]]", ""},
		{"2.0e+00 1\n", "[1 2] [[0 1]]", ""},
		{"0\n", "[1] []", ""},
		{"0 1\n1 0\n", "[1 2] [[0 1]]", ""},
		{"source,target\n0,1\n1,0\n", "[0 1] [[0 1]]", "skipped header"},
		{"0 1\n0 2\n", "[0 1 2] [[0 1] [0 2]]", ""},
		{"0 1\n1 0\n1 2\n", "[0 1 2] [[0 1] [1 2]]", ""},
		{"0 1 0\n1 0 1\n0 1 0\n", "[1 2 3] [[0 1] [1 2]]", ""},
		{"0 1 1\n1 2 1\n2 3 1\n", "[0 1 2 3] [[0 1] [1 2] [2 3]]", "ignored weights"},
		{"source,target,weight\n0,1,1\n1,0,1\n1,2,1\n", "[0 1 2] [[0 1] [1 2]]", "ignored weights"},
		{",a,b\na,False,True\nb,True,False\n", "[a b] [[0 1]]", "skipped header"},
		{"1,2\n2,3\n1,2\n", "[1 2 3] [[0 1] [1 2]]", "repeated edges, first on line 3"},
		{"l,4\n1,2\n2,3\n", "[l 4 1 2 3] [[0 1] [2 3] [3 4]]", `"l" on line 1 is not a number`},
		{"source,target\nsource,relay\n", "[source target relay] [[0 1] [0 2]]", "took line 1 for an edge"},
	} {
		g, err := readSmallGraph(inputtest.Save(t, c.file))
		notes := strings.Join(g.Notes, "\n")
		if err != nil || fmt.Sprint(g.Names, g.Edges) != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q gave %+v and %v, want %s and the note %q", c.file, g, err, c.want, c.note)
		}
	}
}

// Every graph on four nodes or fewer, written as a full or a triangular matrix,
// must come back as itself and never as a list of edges.
func TestEverySmallMatrix(t *testing.T) {
	for n := 2; n <= 4; n++ {
		for choice := range 1 << (n * (n - 1) / 2) {
			var want [][2]int
			for i, bit := 0, 0; i < n; i++ {
				for j := i + 1; j < n; j, bit = j+1, bit+1 {
					if choice>>bit&1 == 1 {
						want = append(want, [2]int{i, j})
					}
				}
			}
			for _, weights := range [][2]int{{1, 1}, {2, 2}, {1, 0}, {0, 3}} {
				matrix := make([]int, n*n)
				for _, e := range want {
					matrix[e[0]*n+e[1]], matrix[e[1]*n+e[0]] = weights[0], weights[1]
				}
				file := ""
				for row := range slices.Chunk(matrix, n) {
					file += strings.Trim(fmt.Sprint(row), "[]") + "\n"
				}
				g, err := parseNetwork(inputtest.InMemory(file), Options{MaxNodes: n, MaxEdges: n * n})
				if err != nil || g.Nodes != n || !slices.Equal(g.Edges, want) {
					t.Errorf("%q gave %+v and %v", file, g, err)
				}
			}
		}
	}
}

func TestGraphRefusals(t *testing.T) {
	inputtest.CheckRefusals(t, readSmallGraph, []inputtest.Refusal{
		{"source,target\n", "no edges"},
		{"1,2\n2,4\n4,5\n", "node 3 is missing"},
		{"0,0,1\n", "every line joins a node to itself"},
		{"101,102\n", "node 1 is missing"},
		{"1,2.5\n", `line 1: "2.5" is not a node's number`},
		{"1,2\n2,3\n3\n", "line 3: \"3\" is not a pair"},
		{"4\n1 2\n2 3\n3 4\n", "line 1: \"4\" is not a pair"},
		{"1 2\n2 3 4\n4 5\n5 6\n", "line 2 ends at column 3"},
		{"New York Oslo {}\nOslo Rome {}\n", "if names have spaces"},
		{"Node 1 Node 2 {}\nNode 2 Node 3 {}\n", "too many for an edge"},
		{"0 1 0\n1 0 1\n1 0 0\n", "neither an adjacency matrix"},
		{"1 2\n2 1\n", "neither an adjacency matrix"},
		{"0 1 0 0\n1 0 1 0\n0 1 0 1\n", "no row is missing"},
		{"0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 0 0\n", "line 3 has 1 in column 4, but line 4 has 0 in column 3"},
		{"0 1 0 0\n1 0 l 0\n0 1 0 1\n0 0 1 0\n", `line 2, column 3: "l"`},
		{",a,b,c\na,0,1,0\nc,0,1,0\nb,1,0,1\n", "the same labels"},
		{",a,a\na,0,1\na,1,0\n", "repeated"},
		{"1,2\n3,4\n5,6\n6,7\n", "line 4: the graph is over the limit of 6 nodes"},
		{"1,2\n1,3\n1,4\n1,5\n2,3\n2,4\n2,5\n3,4\n", "line 8: the graph is over the limit of 7 edges"},
	})
}

func FuzzGraph(f *testing.F) {
	for _, path := range append(inputtest.Fixtures(f, "graph"), inputtest.Fixtures(f, "misleading")...) {
		f.Add([]byte(inputtest.ContentsOf(f, path)), uint8(0))
	}
	for _, form := range treeForms {
		f.Add([]byte(form), uint8(0))
	}
	f.Fuzz(func(t *testing.T, contents []byte, format uint8) {
		formats := append([]string{""}, Formats()...)
		checkSimpleGraph(t, string(contents), formats[int(format)%len(formats)])
	})
}

// checkSimpleGraph makes sure that a file, if it is accepted, gives a simple graph within the limits.
func checkSimpleGraph(t *testing.T, contents, format string) {
	t.Helper()
	const maxNodes, maxEdges = 8, 10
	g, err := parseNetwork(inputtest.InMemory(contents), Options{MaxNodes: maxNodes, MaxEdges: maxEdges, Format: format})
	if err != nil {
		return
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(g.Names)))
	if g.Nodes < 1 || g.Nodes > maxNodes || len(distinct) != g.Nodes || distinct[0] == "" || len(g.Edges) > maxEdges {
		t.Fatalf("accepted %+v", g)
	}
	for i, e := range g.Edges {
		lower, upper := min(e[0], e[1]), max(e[0], e[1])
		if lower < 0 || lower == upper || upper >= g.Nodes || !g.Directed && e[0] != lower || slices.Contains(g.Edges[:i], e) {
			t.Fatalf("accepted the edge %v in %+v", e, g)
		}
	}
}
