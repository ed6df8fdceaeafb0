package graphfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/inputtest"
)

const (
	chain4 = "1-2 2-3 3-4"
	chain5 = "1-2 2-3 3-4 4-5"
	star5  = "1-2 1-3 1-4 1-5"
	ring5  = "1-2 1-5 2-3 3-4 4-5"
)

// readAs reads a network, and returns its edges counted from 1 and its notes.
func readAs(t *testing.T, file string, options Options) (edges, notes string, err error) {
	t.Helper()
	options.MaxNodes, options.MaxEdges = 100, 100
	g, err := Read(inputtest.Save(t, file), options)
	var texts []string
	for _, e := range g.Edges {
		texts = append(texts, fmt.Sprintf("%d-%d", e[0]+1, e[1]+1))
	}
	return strings.Join(texts, " "), strings.Join(g.Notes, "\n"), err
}

func misleading(t *testing.T, name string) string {
	t.Helper()
	return inputtest.ContentsOf(t, "testdata/misleading/"+name)
}

func TestFilesThatSayWhatTheyAre(t *testing.T) {
	for file, want := range map[string]string{
		misleading(t, "dimacs.col"): chain4,
		"c it's \"odd, this; one\nc\np col 4 3\ne 1 2\nc more\ne 2 3\nn 1 5\ne 3 4\n": chain4,
		"p sp 4 6\na 1 2 7\na 2 1 7\na 2 3 1\na 3 2 1\na 3 4 2\na 4 3 2\n":            chain4,
		"p edge 4 3\ne 1 2\ne 2 1\ne 2 3\ne 3 2\ne 3 4\ne 4 3\n":                      chain4,
		"p tw 4 3\n1 2\n2 3\n3 4\n":                                                   chain4,
		misleading(t, "r-table.txt"):                                                  star5,
		"V1 V2\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n":                                         star5,
		"\"V1\",\"V2\"\n\"1\",2,1\n\"2\",3,1\n\"3\",4,1\n\"4\",5,1\n":                 star5,
		"\"a\"\t\"b\"\n\"1\"\t2\t1\n\"2\"\t3\t1\n\"3\"\t4\t1\n\"4\"\t5\t1\n":          star5,
		"\"1\" 2 1\n\"2\" 3 1\n\"3\" 4 1\n\"4\" 5 1\n":                                star5,
		"\"\",\"V1\",\"V2\"\n\"2\",2,1\n\"3\",3,1\n\"5\",4,1\n\"9\",5,1\n":            star5,
		"from to\n1 1 2\n2 1 3\n3 1 4\n4 1 5\n":                                       star5,
		"from to\n1 a b\n2 b c\n3 c d\n":                                              chain4,
		"from to weight\n1 1 2 0.5\n2 2 3 0.5\n3 3 4 2\n":                             chain4,
		"V1 V2 V3\n1 2 1 0.5\n2 3 1 0.5\n3 4 1 2\n4 5 1 1\n":                          star5,
		"\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 2 3\n":                                       "1-2 2-3",
		"\"V1\" \"V2\" \"V3\"\n\"1\" 0 1 0\n\"2\" 1 0 1\n\"3\" 0 1 0\n":               "1-2 2-3",
		misleading(t, "number-like-names.csv"):                                        chain4,
		"hub,1\n1,01\n01,1.0\n1.0,1e0\n":                                              chain5,
		",1,01\n1,0,1\n01,1,0\n":                                                      "1-2",
		"1,2.0\n2,3.0\n3,4.0\n":                                                       chain4,
		misleading(t, "cp932.csv"):                                                    chain4,
		"\x82\xa0 \x82\xa2\n\x82\xa2 \x82\xa0\x82\xa0\n\x82\xa0\x82\xa0 \x82\xa4\n":   chain4, // Shift JIS
		"\xa0\xa1,\xa1\n\xa1,\xa1\xa0\n\xa1\xa0,\xa2\xa2\n":                           chain4, // code page 866
		"a\x81,a\x8d\na\x8d,a\x8f\na\x8f,a\x9d\n":                                     chain4,
		"1: 2 5\n2: 1, 3\n3: 2 4\n4: 3 5\n5:\n":                                       ring5,
		"1 -> 2\n2 -> 3\n3 -> 4\n":                                                    chain4,
		"nodes 5\nedges 4\n1 2\n1 3\n1 4\n1 5\n":                                      star5,
		"0,1\na,b\nb,c\nc,d\n":                                                        chain4,
		"0,1\n1.0,2.0\n2.0,3.0\n3.0,4.0\n":                                            chain4,
		"5 5\n1 2\n2 3\n3 4\n4 5\n5 1\n":                                              ring5,
		"4 4 3\n1 2 1\n2 3 1\n3 4 1\n":                                                chain4,
		misleading(t, "infinity.json"):                                                "1-2",
		`{"graph": {"x": [NaN, -Infinity]}, "nodes": [{"id": "NaN"}, {"id": "\"Infinity"}], "links": [{"source": "NaN", "target": "\"Infinity"}]}`: "1-2",
		misleading(t, "igraph_path.lgl"): chain5,
		"# a\nb\n# b\nc\n# c\nd\n":       chain4,
		"# 0\n1\n2\n3\n4\n":              star5,
		// Comments of one word do not make a file LGL.
		"# edges\n1 2\n2 3\n# more\n3 4\n":  chain4,
		"# 1\n1 2\n# 2\n2 3\n# 3\n3 4\n":    chain4,
		"# links\na b\nb c\nc d\n":          chain4,
		misleading(t, "comma-names.txt"):    "1-2 2-3",
		"a,1 b,2\nb,2 c,3\nc,3 d,4\n":       chain4,
		"a;x b\nb c;y\nc;y d;z\n":           chain4,
		"hub a,x {}\nhub b,y {}\n":          "1-2 1-3",
		"sep= \na,x b,y\n":                  "1-2",
		"New York,Oslo\nOslo,Los Angeles\n": "1-2 2-3",
		// Weights, whole or not, stay weights.
		"1 2 1\n2 3 1\n3 4 1\n4 5 1\n":                        chain5,
		"1 2 3\n2 3 4\n3 4 5\n4 5 6\n":                        chain5,
		"1 2 1\n2 3 2\n3 4 1\n":                               chain4,
		"1 2 1\n2 3 2\n3 4 3\n4 5 4\n5 1 5\n":                 ring5,
		"1 2 4\n1 3 2\n1 4 4\n1 5 3\n":                        star5,
		"0 2 3.0\n1 2 4.0\n1 3 4.0\n":                         "1-3 2-3 2-4",
		"a hub 3\nb hub 3\n":                                  "1-2 2-3",
		"\"from\" \"to\"\n\"a\" \"hub\" 1\n\"b\" \"hub\" 1\n": "1-2 2-3",
		"a b 1\nb c 2\nc d 3\n":                               chain4,
		"hub 1 5\nhub 2 7\nhub 3 9\nhub 4 2\n":                star5,
		"a,b,weight\n1,2,3\n2,3,1\n3,4,2\n":                   chain4,
		"source target\n1 2 0.5\n2 3 2\n3 4 1\n":              chain4,
		"5 4 {}\n1 2 {}\n1 3 {}\n1 4 {}\n1 5 {}\n":            star5 + " 4-5",
	} {
		got, _, err := readAs(t, file, Options{})
		if err != nil || got != want {
			t.Errorf("%q gave %q and %v, want %q", file, got, err, want)
		}
	}
}

// A reading is a format, and the edges that it must give.
type reading struct{ format, edges string }

// Each refusal must name the formats, and each of those must give its own graph.
func TestFilesThatNeedAFormat(t *testing.T) {
	for file, readings := range map[string][]reading{
		misleading(t, "neighbours.txt"):                 {{"edges", chain5}, {"neighbours", ring5}},
		misleading(t, "counts-first.txt"):               {{"edges", star5 + " 4-5"}, {"counted-edges", star5}},
		"4 5\n1 2\n1 3\n1 4\n1 5\n":                     {{"edges", star5 + " 4-5"}, {"counted-edges", star5}},
		"4,3\n0,1\n1,2\n2,3\n":                          {{"edges", chain5}, {"counted-edges", chain4}},
		"4\n1 2\n2 3\n3 4\n":                            {{"counted-edges", chain4}},
		"4\n3\n1 2 0.5\n2 3 1\n3 4 1\n":                 {{"counted-edges", chain4}},
		"0 1 4\n1 2\n2 3\n3 4\n4\n":                     {{"neighbours", ring5}},
		"a b\nb a c\nc b d\nd c\n":                      {{"neighbours", chain4}},
		"1 2 3\n2 1 3\n3 1 2\n":                         {{"neighbours", "1-2 1-3 2-3"}},
		"node,x,y\n1,2,5\n2,1,3\n3,2,4\n4,3,5\n5,4,1\n": {{"edges", chain5}, {"neighbours", ring5}},
		"from to\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n":         {{"edges", chain5}, {"labelled-edges", star5}},
		"id,a,b\n1,2,1\n2,3,1\n3,4,1\n4,5,1\n":          {{"edges", chain5}, {"labelled-edges", star5}},
		"0,3,2\n1,0,3\n2,1,0\n":                         {{"edges", "1-2 1-4 2-3"}, {"labelled-edges", "1-2 1-4 3-4"}},
		"e 1 2\ne 2 3\ne 3 4\n":                         {{"edges", "1-2 1-3 1-4"}, {"labelled-edges", chain4}},
		"1 pp 2\n2 pp 3\n3 pp 4\n":                      {{"edges", "1-2 2-3 2-4"}},
		"1,01\n01,1.0\n1.0,1e3\n":                       {{"named-edges", chain4}},
		"1,2\n2,3\n3,01\n":                              {{"edges", "1-2 1-3 2-3"}, {"named-edges", chain4}},
		"# 0\n1 3\n# 1\n2 3\n":                          {{"lgl", "1-2 2-3"}, {"edges", "1-3 2-3"}},
		"# hub\na 1\nb 1\n":                             {{"lgl", "1-2 1-3"}, {"edges", "1-2 2-3"}},
		"5 5\n0 1\n1 1\n1 2\n2 3\n3 4\n":                {{"counted-edges", chain5}},
		"2 1 0\n1 2 1\n0 1 2\n":                         {{"matrix", "1-2 2-3"}, {"edges", "1-2 2-3"}},
		"1, 1, 2\n2, 1, 3\n3, 1, 4\n":                   {{"labelled-edges", "1-2 1-3 1-4"}},
		"4 4 3\n0 1 1\n1 2 1\n2 3 1\n":                  {{"counted-edges", chain4}},
		"0,0,1\n1,1,2\n2,2,3\n3,3,4\n":                  {{"labelled-edges", chain5}},
		`{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}], "links": [{"source": 0, "target": 1}, {"source": 0, "target": 2}]}`: {{"indexed-node-link", "1-2 1-3"}},
		"101,205\n205,7\n7,1.5\n": {{"named-edges", chain4}},
	} {
		got, _, refusal := readAs(t, file, Options{})
		if refusal == nil {
			t.Errorf("%q was read as %q", file, got)
			continue
		}
		for _, r := range readings {
			if !strings.Contains(refusal.Error(), "--network-format "+r.format) {
				t.Errorf("%q: %q does not offer %s", file, refusal, r.format)
			}
			got, _, err := readAs(t, file, Options{Format: r.format})
			if err != nil || got != r.edges {
				t.Errorf("%q as %s gave %q and %v, want %q", file, r.format, got, err, r.edges)
			}
		}
	}
}

func TestLessLikelyReadingsAreNoted(t *testing.T) {
	for _, c := range []struct {
		file, usual string
		other       reading
	}{
		{misleading(t, "pandas-header.csv"), chain5, reading{"headed-edges", chain4}},
		{"0,1,2\n1,2,0.5\n2,3,0.5\n3,4,0.5\n", chain5, reading{"headed-edges", chain4}},
		{"1 2 1\n2 3 1\n3 4 1\n4 5 1\n", chain5, reading{"labelled-edges", star5}},
		{"4 3 1\n0 1 1\n1 2 1\n2 3 1\n", chain5, reading{"counted-edges", chain4}},
		{misleading(t, "indexed.json"), "1-2 1-3", reading{"indexed-node-link", "1-3 2-3"}},
		{"1 2\n0 1\n", "1-2 2-3", reading{"counted-edges", "1-2"}},
	} {
		got, notes, err := readAs(t, c.file, Options{})
		if err != nil || got != c.usual || !strings.Contains(notes, "--network-format "+c.other.format) {
			t.Errorf("%q gave %q, the notes %q and %v", c.file, got, notes, err)
		}
		got, notes, err = readAs(t, c.file, Options{Format: c.other.format})
		if err != nil || got != c.other.edges || strings.Contains(notes, "--network-format") {
			t.Errorf("%q as %s gave %q, the notes %q and %v", c.file, c.other.format, got, notes, err)
		}
	}
}

func TestOtherFormatsAreRefusedByName(t *testing.T) {
	inputtest.CheckRefusals(t, readSmallGraph, []inputtest.Refusal{
		{"*Vertices 3\n*Edges\n1 2\n2 3\n", "Pajek"},
		{"% a path\n*vertices 2\n1 a\n2 b\n*arcs\n1 2\n", "Pajek"},
		{"<?xml version='1.0'?>\n<gexf/>\n", "XML other than GraphML"},
		{"strict graph {\n1 -- 2;\n}\n", "DOT"},
		{misleading(t, "attributes.dot"), "DOT"},
		{"/* by hand */ digraph \"a b\"\n{\ngraph [rankdir=LR]\n1 -> 2\n}\n", "DOT"},
		{"a, b\na, c\na, d,x\na, e\n", "line 3"},
		{"a,x b,y\n", `add the first line "sep= "`},
		{`{"nodes": [{"id": 1}], "adjacency": [[]]}`, "JSON"},
		{"[[1,2],\n[1,3]]\n", "JSON"},
		{"[\n  [1, 2],\n  [2, 3]\n]\n", "JSON"},
		{"1 a\n2 b\n#\n1 2\n", "Trivial Graph Format"},
		{"(1, 2)\n(1, 3)\n", "bracket"},
		{"1 <- 2\n2 <- 3\n", `"<-" is not a node`},
		{"a,\ufffd\n\ufffd,b\n", "lost characters"},
		{"K\xf6ln,Bonn\nBonn,Köln\n", "line 2 is UTF-8 but line 1 is not"},
		{"p edge 4 3\ne 1 2\ne 2 3\n", "promises 3 edges, but 2 follow"},
		{"p edge 2 1\ne 1 3\n", "nodes from 1 to 2"},
		{"p edge 1000000000 1\ne 1 3\n", "limit of 6 nodes"},
		{"p cnf 2 1\n1 2 0\n", "formula"},
	})
}

func TestAGivenFormatIsChecked(t *testing.T) {
	for format, want := range map[string]string{
		"counted-edges": "has the counts [9 9], but 3 nodes and 2 edges follow",
		"matrix":        "not a square matrix",
		"dimacs":        "p edge",
		"gml":           "not a key and a value",
		"graphml":       "declares no nodes",
		"node-link":     "stands where",
		"pajek":         "give one of edges, ",
	} {
		_, _, err := readAs(t, "9 9\n1 2\n2 3\n", Options{Format: format})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", format, err, want)
		}
	}
}

func TestSelfLoopsAreIgnored(t *testing.T) {
	for _, file := range []string{
		misleading(t, "loop.gml"),
		graphML("undirected", xmlNodes+`<edge source="a" target="b"/><edge source="a" target="a"/><edge source="b" target="c"/>`),
		"1,2\n2,3\n3,3\n", "0,1\n1,1\n1,2\n", "a a 5\na b 2\nb c 7\n", "1 2 5\n2 2 6\n2 3 7\n",
		"source,target\n1,1\n1,2\n2,3\n", "p edge 3 3\ne 1 2\ne 2 2\ne 2 3\n", networkXHeading + "a a b\nb c\nc\n",
		"1 1 0\n1 1 1\n0 1 1\n", ",a,b,c\na,1,-1,0\nb,-1,2,-1\nc,0,-1,1\n",
		"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n2 1\n2 2\n3 2\n",
	} {
		got, notes, err := readAs(t, file, Options{})
		if err != nil || got != "1-2 2-3" || strings.Count(notes, "ignored self-loops") != 1 {
			t.Errorf("%q gave %q, the notes %q and %v", file, got, notes, err)
		}
	}
}

func TestDirectionsInAColumn(t *testing.T) {
	const ring = "1-2 1-4 2-3 3-4"
	for file, directed := range map[string]string{
		misleading(t, "gephi_edges.csv"): "1-2 2-3 3-4 4-1",
		"Source;Target;Type\n1;2;Undirected\n2;3;Directed\n3;4;Directed\n4;1;Directed\n": "1-2 2-1 2-3 3-4 4-1",
		"source,target,directed\n1,2,true\n2,3,true\n3,4,true\n4,1,false\n":              "1-2 1-4 2-3 3-4 4-1",
	} {
		for options, want := range map[Options]string{{}: ring, {Directed: true}: directed, {Undirected: true}: ring} {
			got, notes, err := readAs(t, file, options)
			if err != nil || got != want || strings.Contains(notes, "--directed") != (options == Options{}) {
				t.Errorf("%q under %+v gave %q, the notes %q and %v, want %q", file, options, got, notes, err, want)
			}
		}
	}
}

func TestDirected(t *testing.T) {
	const cycle = "0 0 1\n1 0 0\n0 1 0\n"
	for file, want := range map[string]string{
		cycle:                                   "1-3 2-1 3-2",
		"2,1\n1,2\n3,1\n3,1\n":                  "1-2 2-1 3-1",
		"target,source\n1,2\n2,3\n":             "2-1 3-2",
		"p sp 3 3\na 2 1 5\na 3 2 5\na 1 3 5\n": "1-3 2-1 3-2",
		"1: 3\n2: 1\n3: 2\n":                    "1-3 2-1 3-2",
	} {
		got, _, err := readAs(t, file, Options{Directed: true})
		if err != nil || got != want {
			t.Errorf("%q gave %q and %v, want %q", file, got, err, want)
		}
	}
	inputtest.CheckRefusals(t, readSmallGraph, []inputtest.Refusal{{cycle, "--directed"}})
	_, _, err := readAs(t, "0 1\n2 0\n", Options{Directed: true})
	if err == nil || !strings.Contains(err.Error(), "--network-format matrix or --network-format edges") {
		t.Errorf("a table that is both a directed matrix and a list gave %v", err)
	}
}

// The early count must refuse just what is over the limits, whatever the layout.
func TestOversizeLists(t *testing.T) {
	const nodes = 12000
	for _, c := range []struct{ header, row string }{
		{"", "%d %d\n"},
		{"", "n%d n%d {'weight': 2}\n"},
		{"# a chain\r\nid,source,target\r\n", "e%[1]d,%[1]d,%[2]d.0\r\n"},
		{"", "(0, %d) (0, %d)\n"},
		{"V1 V2\n", "r%[1]d %[1]d %[2]d\n"},
		{"", "%[1]d,%[2]d\n%[2]d,%[1]d\n"},
	} {
		file := []byte(c.header)
		for node := 1; node < nodes; node++ {
			file = fmt.Appendf(file, c.row, node, node+1)
		}
		for options, want := range map[Options]string{
			{MaxNodes: nodes, MaxEdges: nodes - 1}: "",
			{MaxNodes: nodes - 1, MaxEdges: nodes}: "nodes",
			{MaxNodes: nodes, MaxEdges: nodes - 2}: "edges",
			{MaxNodes: 5000, MaxEdges: nodes}:      "nodes",
		} {
			err := refuseOversize(inputtest.InMemory(string(file)), options)
			if (err == nil) != (want == "") || err != nil && !strings.HasSuffix(err.Error(), want) {
				t.Errorf("%q under %+v gave %v, want %q", c.row, options, err, want)
			}
		}
	}
}

func TestOversizeListIsNotReadToItsEnd(t *testing.T) {
	var file []byte
	for node := range 200_000 {
		file = fmt.Appendf(file, "%d %d\n", node, node+1)
	}
	watched := &watchedReader{Reader: strings.NewReader(string(file))}
	s := input.Source{Data: watched, Size: int64(len(file)), MemoryLimit: input.Unlimited}
	_, err := parseNetwork(s, Options{MaxNodes: 10_000, MaxEdges: 20_000})
	if err == nil || !strings.Contains(err.Error(), "limit of 10000 nodes") || watched.farthest > s.Size/10 {
		t.Errorf("got %v after %d of %d bytes", err, watched.farthest, s.Size)
	}
}

type watchedReader struct {
	*strings.Reader
	farthest int64
}

func (w *watchedReader) ReadAt(p []byte, offset int64) (int, error) {
	w.farthest = max(w.farthest, offset+int64(len(p)))
	return w.Reader.ReadAt(p, offset)
}

func TestFormatsHaveTheirOwnNames(t *testing.T) {
	names := Formats()
	if !areDistinct(names) || slices.Contains(names, "") {
		t.Errorf("the formats are %q", names)
	}
}
