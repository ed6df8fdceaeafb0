package graphfile

import (
	"fmt"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/inputtest"
)

const networkXHeading = "#make.py\n# GMT Mon Jan  5 10:00:00 2026\n# \n"

func graphML(edgeDefault, contents string) string {
	return `<?xml version="1.0" encoding="ISO-8859-1"?><graphml><graph edgedefault="` + edgeDefault + `">` + contents + `</graph></graphml>`
}

const (
	xmlNodes  = `<node id="a"/><node id="b"/><node id="c"/>`
	gmlNodes  = `node [id 1 label "a"] node [id 2 label "b"] node [id 3 label "c"] `
	jsonNodes = `"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}]`
)

func TestNamesInNetworkXFormats(t *testing.T) {
	for file, want := range map[string]string{
		graphML("undirected", "<edge source='K\xf6ln' target='a &amp; b'/><node id='a &amp; b'><data><node id='x'/></data></node><node id='K\xf6ln'/>"): "[a & b Köln] [[0 1]]",
		"Creator \"x\" graph\n[ # ]\nnode [ id 7 label \"&#233; [\" graphics [ id 3 ] ] node [ id 3 label \"b\" ] edge [ source 3 target 7 ] ]":         "[é [ b] [[0 1]]",
		`graph [ node [ id 20 label "a" ] node [ id 10 label "a" ] edge [ source 10 target 20 ] ]`:                                                      "[20 10] [[0 1]]",
		`graph [ node [ id 0 label "2" ] node [ id 1 label "1" ] node [ id 2 label "3" ] edge [ source 0 target 2 ] ]`:                                  "[1 2 3] [[1 2]]",
		`{"edges": [{"source": "01", "target": 1, "Source": 2}], "nodes": [{"id": 1, "ID": 2}, {"id": "01"}]}`:                                          "[1 01] [[0 1]]",
		`{"nodes": [{"id": ["a,[", [0, 1]]}, {"id": [0,2]}], "links": [{"source": [0, 2], "target": ["a,[",[0,1]]}]}`:                                   "[('a,[', (0, 1)) (0, 2)] [[0 1]]",
		`{"nodes": [{"id": 2.0}, {"id": 1}], "links": [{"source": 2, "target": 1.0}]}`:                                                                  "[1 2] [[0 1]]",
		`{"nodes": [{"name": "x"}, {"name": "y"}], "links": [{"source": 1, "target": 0}]}`:                                                              "[x y] [[0 1]]",
		`{"nodes": [{"id": "x"}, {"id": "y"}, {"id": "z"}], "links": [{"source": 2, "target": 0}]}`:                                                     "[x y z] [[0 2]]",
		"(0, 0) (0, 1)\n(0,1) ((1, 2), 'a')\n":         "[(0, 0) (0, 1) ((1, 2), 'a')] [[0 1] [1 2]]",
		"(0, 0),(0, 1),{}\n(0, 1),hub (new),{}\n":      "[(0, 0) (0, 1) hub (new)] [[0 1] [1 2]]",
		"(0,) (1,) {'pos': (1, 2)}\n":                  "[(0,) (1,)] [[0 1]]",
		networkXHeading + "0 1 2\n1 2\n2\n":            "[0 1 2] [[0 1] [0 2] [1 2]]",
		networkXHeading + "alone\na b\nb\n":            "[alone a b] [[1 2]]",
		networkXHeading + "a b,c,d\nc\nd\n":            "[a b c d] [[0 1] [0 2]]",
		"1 2\n2 {}\n3 {'weight': 2}\n2 0\n3 1\n4 {}\n": "[1 2 3 4] [[0 1] [0 2] [2 3]]",
	} {
		g, err := readSmallGraph(inputtest.Save(t, file))
		if got := fmt.Sprint(g.Names, g.Edges); err != nil || got != want {
			t.Errorf("%q gave %s and %v, want %s", file, got, err, want)
		}
	}
}

func TestAnAttributeCanNameTheNodes(t *testing.T) {
	const (
		key   = `<graphml><key id="v_name" for="node" attr.name="name"/><graph>`
		edge  = `<edge source="n0" target="n1"><data key="v_name">road</data></edge></graph></graphml>`
		shape = `<node id="%s"><data key="d6"><y:ShapeNode><y:NodeLabel>%s<y:LabelModel>x</y:LabelModel></y:NodeLabel></y:ShapeNode></data></node>`
	)
	igraph := key + `<node id="n0"><data key="v_name">Oslo</data></node><node id="n1"><data key="v_name">Rome</data></node>` + edge
	for _, c := range []struct{ file, attribute string }{
		{igraph, "name"},
		{key + fmt.Sprintf(shape, "n0", "Oslo") + fmt.Sprintf(shape, "n1", "Rome") + edge, "label"}, // yEd
		{key + `<node id="n0"><data key="Label">Oslo</data></node><node id="n1"><data key="Label">Rome</data></node>` + edge, "label"},
		{`graph [ node [ id "n0" name "Oslo" ] node [ id "n1" name "Rome" ] edge [ source "n0" target "n1" ] ]`, "name"},
		{`{"nodes": [{"id": "n0", "label": "Oslo"}, {"id": "n1", "label": "Rome"}], "links": [{"source": "n0", "target": "n1"}]}`, "label"},
	} {
		path := inputtest.Save(t, c.file)
		g, err := readSmallGraph(path)
		if err != nil || fmt.Sprint(g.Names) != "[n0 n1]" || !strings.Contains(strings.Join(g.Notes, ""), "FILE:"+c.attribute+" names the nodes") {
			t.Errorf("%q gave %+v and %v", c.file, g, err)
		}
		g, err = readSmallGraph(path + ":" + c.attribute)
		if err != nil || fmt.Sprint(g.Names, g.Edges) != "[Oslo Rome] [[0 1]]" || strings.Contains(strings.Join(g.Notes, ""), "FILE:") {
			t.Errorf("%q by its %s gave %+v and %v", c.file, c.attribute, g, err)
		}
	}
	for reference, want := range map[string]string{
		inputtest.Save(t, igraph) + ":city":                                     "give one of id, name",
		inputtest.Save(t, strings.Replace(igraph, "Rome", "Oslo", 1)) + ":name": "missing or repeated",
		inputtest.Save(t, "1,2\n") + ":name":                                    "give the path alone",
	} {
		if _, err := readSmallGraph(reference); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestDeclaredDirections(t *testing.T) {
	const (
		arcs     = "1-2 2-3 3-1"
		triangle = "1-2 1-3 2-3"
		bothWays = "1-2 1-3 2-1 2-3 3-1 3-2"
		xmlCycle = xmlNodes + `<edge source="a" target="b"/><edge source="b" target="c"/><edge source="c" target="a"/>`
		gmlCycle = gmlNodes + `edge [source 1 target 2] edge [source 2 target 3] edge [source 3 target 1] `
		cycle    = jsonNodes + `, "links": [{"source": "a", "target": "b"}, {"source": "b", "target": "c"}, {"source": "c", "target": "a"}]`
	)
	for _, c := range []struct{ file, usual, directed string }{
		{graphML("directed", xmlCycle), arcs, arcs},
		{"graph [" + gmlCycle + "directed 1]", arcs, arcs},
		{"{" + cycle + `, "directed": true}`, arcs, arcs},
		{"p sp 3 3\na 1 2\na 2 3\na 3 1\n", arcs, arcs},
		{graphML("directed", strings.Replace(xmlCycle, `target="b"`, `target="b" directed="false"`, 1)), "1-2 2-1 2-3 3-1", "1-2 2-1 2-3 3-1"},
		{graphML("directed", xmlCycle+`<edge source="b" target="a"/><edge source="c" target="b"/><edge source="a" target="c"/>`), triangle, bothWays},
		{misleading(t, "gephi_mixed.gml"), "1-2 2-1 2-3 3-1", "1-2 2-1 2-3 3-1"},
		{misleading(t, "gephi_mixed.graphml"), "1-2 2-1 2-3 3-1", "1-2 2-1 2-3 3-1"},
		{"graph [" + strings.ReplaceAll(gmlCycle, "source", "directed 1 source") + "]", arcs, arcs},
		{graphML("undirected", xmlCycle), triangle, bothWays},
		{"graph [" + gmlCycle + "]", triangle, bothWays},
		{"{" + cycle + `, "directed": false}`, triangle, bothWays},
		{"{" + cycle + "}", triangle, arcs},
		{networkXHeading + "a b\nb c\nc a\n", triangle, arcs},
	} {
		for options, want := range map[Options]string{{}: c.usual, {Directed: true}: c.directed, {Undirected: true}: triangle} {
			got, notes, err := readAs(t, c.file, options)
			needsNote := !options.Directed && want != triangle
			if err != nil || got != want || strings.Contains(notes, "--directed=false") != needsNote {
				t.Errorf("%q under %+v gave %q, the notes %q and %v, want %q", c.file, options, got, notes, err, want)
			}
		}
	}
}

func TestDocumentRefusals(t *testing.T) {
	inputtest.CheckRefusals(t, readSmallGraph, []inputtest.Refusal{
		{graphML("undirected", xmlNodes+"\n"+`<edge source="a" target="d"/>`), `line 2: an edge ends at "d"`},
		{graphML("undirected", xmlNodes+`<edge source="a"/>`), "lacks its source or its target"},
		{graphML("undirected", xmlNodes+xmlNodes), "repeated"},
		{graphML("undirected", xmlNodes+xmlNodes+xmlNodes), "limit of 6 nodes"},
		{graphML("undirected", strings.Repeat(`<edge source="a" target="b"/>`, 15)), "limit of 7 edges"},
		{graphML("undirected", `<node id="group"><graph/></node>`), "nested graph"},
		{graphML("undirected", xmlNodes+"<hyperedge/>"), "hyperedge"},
		{graphML("undirected", xmlNodes+"</graph><graph>"), "second graph"},
		{graphML("sideways", xmlNodes), "whether edges are directed"},
		{graphML("directed", strings.Repeat("<a>", maxXMLDepth)), "deep"},
		{graphML("directed", "<a "+strings.Repeat(" ", maxXMLTokenBytes+input.BlockBytes)), "limit of 8 MiB"},
		{"graph [" + gmlNodes + "]\ngraph [ ]", "line 2 starts a second graph"},
		{"graph [ node [ id 1 id 2 ] ]", "repeated"},
		{"graph [ node [ id ] ]", "not a key and a value"},
		{"{" + jsonNodes + `, "links": [], "edges": []}`, "links twice"},
		{"{" + jsonNodes + ",\n" + `"links": [["a", "b"]]}`, "line 2"},
		{"{" + jsonNodes + `, "links": []} {}`, "second graph"},
		{`{"nodes": [{"id": 1}, {"id": "1"}], "links": []}`, "repeated"},
		{`{"nodes": [{"id": 1}, {"id": NaN}], "links": []}`, "empty or repeated"},
		{"{\"nodes\":\n[{\"id\":\u00a01}]}", "line 2: the character U+00A0 (no-break space)"},
		{networkXHeading + "New York Oslo\nOslo\n", `"York" has no line of its own`},
		{networkXHeading + "Node 1 Node 2\nNode 2\n", "second for node"},
		{networkXHeading + "New York 1\nOslo {}\nOslo 0\n", "if names have spaces"},
		{"1 3\n2 {}\n3 {}\n", "promises 3 neighbours"},
		{"1 2\n2 {}\n2 0\n", "line 3 is not one of the 2 neighbours"},
		{"(1, 2), (2, 3)\n", "columns"},
		{"(1, 2) 0.5\n(2, 3) 0.5\n", "bracket"},
	})
}

func TestACutDocumentIsNoticed(t *testing.T) {
	for _, name := range []string{"networkx.graphml", "networkx.gml", "tuples.json", "networkx.adjlist", "networkx-multiline.adjlist"} {
		whole := strings.TrimSpace(inputtest.ContentsOf(t, "testdata/graph/"+name))
		for end := len(whole) / 2; end < len(whole); end++ {
			g, err := parseNetwork(inputtest.InMemory(whole[:end]), Options{MaxNodes: 9, MaxEdges: 9})
			if err == nil && len(g.Edges) > 0 && len(g.Edges) < 4 && !strings.Contains(strings.Join(g.Notes, ""), "is whole") {
				t.Errorf("%q gave %+v", whole[:end], g)
			}
		}
	}
}

// fuzzFormat checks one format, whatever a file starts with.
func fuzzFormat(f *testing.F, format string, seeds ...string) {
	for _, name := range seeds {
		f.Add(inputtest.ContentsOf(f, "testdata/graph/"+name))
	}
	f.Fuzz(func(t *testing.T, contents string) { checkSimpleGraph(t, contents, format) })
}

func FuzzGraphML(f *testing.F)  { fuzzFormat(f, "graphml", "networkx.graphml") }
func FuzzGML(f *testing.F)      { fuzzFormat(f, "gml", "networkx.gml") }
func FuzzNodeLink(f *testing.F) { fuzzFormat(f, "node-link", "tuples.json") }
func FuzzAdjacencyList(f *testing.F) {
	fuzzFormat(f, "", "networkx.adjlist", "networkx-multiline.adjlist", "tuples.adjlist", "tuples.edgelist")
}
