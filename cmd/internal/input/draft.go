package input

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A draft is a graph in its file's own terms.
type draft struct {
	nodes []cell // every mention of a node, in order
	edges []edge
	notes notes
}

type edge struct {
	line int
	ends [2]string
}

// key is the same for two spellings of one node, such as 1 and 1.0e+00, or a
// name with a plain and with a no-break space.
func key(name string) string {
	if n, ok := wholeNumber(name); ok {
		return strconv.Itoa(n)
	}
	return strings.ReplaceAll(name, "\u00a0", " ")
}

// checkEachOnce refuses self-loops, and edges repeated in either direction.
func (d *draft) checkEachOnce() error {
	seen := make(map[[2]string]bool)
	for _, e := range d.edges {
		a, b := key(e.ends[0]), key(e.ends[1])
		if a == b {
			return errSelfLoop(e.line, a)
		}
		pair := [2]string{min(a, b), max(a, b)}
		if seen[pair] {
			return fmt.Errorf("line %d repeats an edge", e.line)
		}
		seen[pair] = true
	}
	return nil
}

func errSelfLoop(line int, node string) error {
	return fmt.Errorf("line %d joins node %s to itself; remove the self-loop", line, quote(node))
}

func (d *draft) build(maxNodes, maxEdges int) (Graph, error) {
	names, err := d.order(maxNodes)
	if err != nil {
		return Graph{}, err
	}
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[key(name)] = i
	}
	g := Graph{Nodes: len(names), Names: names}
	listed, repeated := make(map[[2]int]bool), false
	for _, e := range d.edges {
		a, b := index[key(e.ends[0])], index[key(e.ends[1])]
		switch {
		case a == b:
			return Graph{}, errSelfLoop(e.line, names[a])
		case listed[[2]int{a, b}] && !repeated:
			d.notes.add(fmt.Sprintf("ignored repeated edges, first on line %d", e.line))
			repeated = true
		case !listed[[2]int{a, b}] && !listed[[2]int{b, a}]:
			if len(g.Edges) >= maxEdges {
				return Graph{}, fmt.Errorf("line %d: the graph is over the limit of %d edges", e.line, maxEdges)
			}
			g.Edges = append(g.Edges, [2]int{min(a, b), max(a, b)})
		}
		listed[[2]int{a, b}] = true
	}
	slices.SortFunc(g.Edges, func(e, f [2]int) int { return slices.Compare(e[:], f[:]) })
	return g, nil
}

// order returns the nodes' names, by number if all are numbers.
func (d *draft) order(maxNodes int) ([]string, error) {
	var names []string
	var numbers []int
	var named cell // the first node that is not a whole number
	seen := make(map[string]bool)
	for _, node := range d.nodes {
		if seen[key(node.text)] {
			continue
		}
		if len(names) >= maxNodes {
			return nil, fmt.Errorf("line %d: the graph is over the limit of %d nodes", node.line, maxNodes)
		}
		seen[key(node.text)], names = true, append(names, node.text)
		if n, ok := wholeNumber(node.text); ok {
			numbers = append(numbers, n)
		} else if named.line == 0 {
			named = node
		}
	}
	switch {
	case named.line == 0:
		return numberedNames(numbers)
	case all(names, isNumber):
		return nil, fmt.Errorf("line %d: %s is not a node's number; count nodes 0, 1, 2, … or 1, 2, 3, …, or give them names", named.line, quote(named.text))
	case len(numbers) > 0:
		d.notes.add(fmt.Sprintf("the nodes are taken as named, not numbered, since %s on line %d is not a number", quote(named.text), named.line))
	}
	return names, nil
}

func numberedNames(numbers []int) ([]string, error) {
	slices.Sort(numbers)
	first, names := min(numbers[0], 1), make([]string, len(numbers))
	for i, n := range numbers {
		if n != first+i {
			return nil, fmt.Errorf("node %d is missing, although the numbers go up to %d; count from 0 or 1 without gaps, or use names such as n%d",
				first+i, numbers[len(numbers)-1], n)
		}
		names[i] = strconv.Itoa(n)
	}
	return names, nil
}
