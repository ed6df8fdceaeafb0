package scenario

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/se/network"
)

var networkExamples = []string{"chain:4", "star:5", "binary:7", "tree8", "random-tree:20,seed=1", "ring:5", "complete:4", "edges:1-2,2-3", "file:PATH"}

func protocolNames() (names []string) {
	for _, p := range network.Protocols() {
		names = append(names, p.String())
	}
	return names
}

var parseNodes = whole(1, network.MaxNodes)

// graph builds the network. One from a file is rewritten as its edges and
// names, so that a result or a checkpoint does not depend on the file.
func (s *Settings) graph() (*network.Graph, error) {
	kind, argument, _ := strings.Cut(strings.TrimSpace(s.Network.Value()), ":")
	sized := func(shape func(int) (*network.Graph, error)) (*network.Graph, error) {
		nodes, err := parseNodes(argument)
		if err != nil {
			return nil, fmt.Errorf("the number of nodes, as in %s:4: %w", kind, err)
		}
		return shape(nodes)
	}
	switch kind {
	case "chain":
		return sized(network.Chain)
	case "star":
		return sized(network.Star)
	case "binary":
		return sized(network.Binary)
	case "ring":
		return sized(network.Ring)
	case "complete":
		return sized(network.Complete)
	case "random-tree":
		size, seedText, seeded := strings.Cut(argument, ",seed=")
		if !seeded {
			seedText = "1"
		}
		seed, err := parseSeed(seedText)
		if err != nil {
			return nil, err
		}
		argument = size
		return sized(func(nodes int) (*network.Graph, error) {
			return network.RandomTree(nodes, rand.New(rand.NewPCG(seed, 0)))
		})
	case "tree8":
		if argument != "" {
			return nil, errors.New("tree8 has 8 nodes and takes no size; write just tree8")
		}
		return network.Tree8(), nil
	case "edges":
		return parseEdges(argument)
	case "file":
		return s.readGraph(argument)
	}
	var kinds []string
	for _, example := range networkExamples {
		name, _, _ := strings.Cut(example, ":")
		kinds = append(kinds, name)
	}
	return nil, Unknown("network", kind, kinds)
}

func parseEdges(text string) (*network.Graph, error) {
	if count := strings.Count(text, ",") + 1; count > network.MaxEdges {
		return nil, fmt.Errorf("%d edges; give at most %d", count, network.MaxEdges)
	}
	var edges []network.Edge
	nodes := 0
	for pair := range strings.SplitSeq(text, ",") {
		from, to, _ := strings.Cut(pair, "-")
		a, errA := parseNodes(from)
		b, errB := parseNodes(to)
		if errA != nil || errB != nil {
			return nil, fmt.Errorf("%q is not an edge; write edges:1-2,2-3 with nodes from 1 to %d", pair, network.MaxNodes)
		}
		edges, nodes = append(edges, network.Edge{a - 1, b - 1}), max(nodes, a, b)
	}
	return network.New(nodes, edges)
}

func formatEdges(edges []network.Edge) string {
	if len(edges) == 0 {
		return "chain:1"
	}
	texts := make([]string, len(edges))
	for i, e := range edges {
		texts[i] = fmt.Sprintf("%d-%d", e[0]+1, e[1]+1)
	}
	return "edges:" + strings.Join(texts, ",")
}

func (s *Settings) readGraph(path string) (*network.Graph, error) {
	if kind := strings.ToLower(filepath.Ext(path)); slices.Contains([]string{".graphml", ".gml", ".gexf", ".adjlist", ".dot", ".mat", ".xlsx"}, kind) {
		return nil, fmt.Errorf("%s files are not read; save an edge list or an adjacency matrix as text, as NetworkX's write_edgelist does", kind)
	}
	file, err := input.ReadGraph(path, network.MaxNodes, network.MaxEdges)
	if err != nil {
		return nil, err
	}
	s.Warnings, s.Inputs = append(s.Warnings, file.Notes...), append(s.Inputs, path)
	edges := make([]network.Edge, len(file.Edges))
	for i, e := range file.Edges {
		edges[i] = e
	}
	countsFrom := func(first int) bool {
		for l, name := range file.Names {
			if name != strconv.Itoa(first+l) {
				return false
			}
		}
		return true
	}
	graph, err := network.New(file.Nodes, edges)
	var apart *network.DisconnectedError
	switch {
	case errors.As(err, &apart):
		return nil, fmt.Errorf("the graph is not connected: no path leads from node %q to node %q; add an edge between its parts", file.Names[0], file.Names[apart.Node])
	case err != nil:
		return nil, err
	case countsFrom(0):
		s.warnf("%s counts nodes from 0; the output counts them from 1", path)
	case !countsFrom(1) && !s.NodeNames.Info().IsSet():
		s.NodeNames.Values, s.NodeNames.info.from = file.Names, fromFile
		s.warnf("%s: lists are dealt to its nodes in this order: %.200s", path, strings.Join(file.Names[:min(len(file.Names), 12)], ", "))
	}
	s.Network.Values = []string{formatEdges(graph.Edges())}
	return graph, nil
}
