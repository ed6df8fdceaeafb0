package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/input/graphfile"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se/network"
)

// namesShown is how many of a file's node names a message lists.
const namesShown = 12

// readGraph reads a network, and rewrites the settings as its edges and names, so
// that a result or a checkpoint does not depend on the file.
func (s *Settings) readGraph(path string) (*network.Graph, error) {
	options := graphfile.Options{MaxNodes: network.MaxNodes, MaxEdges: network.MaxEdges, Format: s.NetworkFormat.Value(), Directed: s.Directed.Value()}
	options.Undirected = !options.Directed && s.Directed.Info().Chosen()
	file, err := graphfile.Read(path, options)
	if err != nil {
		return nil, err
	}
	s.Inputs = append(s.Inputs, path)
	s.Warnings = append(s.Warnings, file.Notes...)
	edges := make([]network.Edge, len(file.Edges))
	for i, e := range file.Edges {
		edges[i] = e
	}
	size := describeSize(file.Nodes, len(edges), file.Directed)
	build := network.New
	if file.Directed {
		build = network.NewDirected
	}
	graph, err := build(file.Nodes, edges)
	var apart *network.DisconnectedError
	if errors.As(err, &apart) {
		remedy := "add an edge between its parts"
		if file.Directed {
			remedy = "add an arc, or give --directed=false to let every link work both ways"
		}
		return nil, fmt.Errorf("its graph of %s is not connected: no path leads from node %q to node %q; %s",
			size, file.Names[apart.From], file.Names[apart.Node], remedy)
	}
	if err != nil {
		return nil, err
	}
	s.Warnf("%s has %s", path, size)
	s.adoptNames(path, file.Names)
	s.Network.Values = []string{formatGraph(graph)}
	s.Directed.Resolve(false)
	s.NetworkFormat.clear()
	return graph, nil
}

// adoptNames keeps a file's node names, unless they only count the nodes.
func (s *Settings) adoptNames(path string, names []string) {
	countsFrom := func(first int) bool {
		for l, name := range names {
			if name != strconv.Itoa(first+l) {
				return false
			}
		}
		return true
	}
	switch {
	case countsFrom(0):
		s.Warnf("%s counts nodes from 0; the output counts them from 1", path)
	case !countsFrom(1) && !s.NodeNames.Info().IsSet():
		s.NodeNames.store(names, fromFile, path+": the names", nil)
		s.Warnf("%s: lists are dealt to its nodes in this order: %.200s", path, strings.Join(atMost(namesShown, names), ", "))
	}
}

// ChosenNodes returns the nodes that --node names, from 0 and in order, or else
// all. A number in range is a node's place, even if another has it as a name.
func (c *Scenario) ChosenNodes() ([]int, error) {
	option := &c.Settings.Node
	var chosen []int
	for i, reference := range option.Values {
		l, err := c.findNode(string(reference))
		if err != nil {
			return nil, option.Info().Errorf("%w", err)
		}
		chosen = append(chosen, l)
		option.Values[i] = NodeReference(strconv.Itoa(l + 1))
	}
	if chosen == nil {
		for l := range c.Graph.Len() {
			chosen = append(chosen, l)
		}
	}
	slices.Sort(chosen)
	return slices.Compact(chosen), nil
}

func (c *Scenario) findNode(text string) (int, error) {
	nodes, names := c.Graph.Len(), c.Settings.NodeNames.Values
	named := findName(names, text)
	place, err := whole(1, nodes)(text)
	switch {
	case err == nil && named >= 0 && named != place-1:
		c.Settings.Warnf("--node %s is the node in that place, named %s; the one named %s is --node %d", text, names[place-1], text, named+1)
		return place - 1, nil
	case err == nil:
		return place - 1, nil
	case named >= 0:
		return named, nil
	case names != nil:
		return 0, fmt.Errorf("no node is named %q; give 1 to %d, or a name such as %s", text, nodes, strings.Join(atMost(namesShown, names), ", "))
	}
	return 0, fmt.Errorf("the network has %s; give 1 to %d", words.Count(nodes, "node"), nodes)
}

// findName returns the place of a name, in any letter case if that leaves only one, or else −1.
func findName(names []string, text string) int {
	if exact := slices.Index(names, text); exact >= 0 {
		return exact
	}
	alike := func(name string) bool { return strings.EqualFold(name, strings.TrimSpace(text)) }
	first := slices.IndexFunc(names, alike)
	if slices.ContainsFunc(names[first+1:], alike) {
		return -1
	}
	return first
}
