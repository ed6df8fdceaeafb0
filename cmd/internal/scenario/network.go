package scenario

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se/network"
)

// A shape is one kind of network. Its argument is what follows the colon.
type shape struct {
	name, example string
	synonyms      []string
	// resizable is set if the argument starts with the number of nodes.
	resizable bool
	build     func(s *Settings, argument string) (*network.Graph, error)
}

var shapes = []shape{
	{name: "chain", example: "chain:4", resizable: true, build: sized(network.Chain), synonyms: []string{"path", "line"}},
	{name: "star", example: "star:5", resizable: true, build: sized(network.Star)},
	{name: "binary", example: "binary:7", resizable: true, build: sized(network.Binary), synonyms: []string{"binary-tree"}},
	{name: "tree8", example: "tree8", build: tree8},
	{name: "random-tree", example: "random-tree:20,seed=1", resizable: true, build: randomTree},
	{name: "ring", example: "ring:5", resizable: true, build: sized(network.Ring), synonyms: []string{"cycle", "circle"}},
	{name: "complete", example: "complete:4", resizable: true, build: sized(network.Complete), synonyms: []string{"full", "clique", "fully-connected"}},
	{name: "grid", example: "grid:3x4", build: lattice(network.Grid), synonyms: []string{"lattice"}},
	{name: "torus", example: "torus:4x4", build: lattice(network.Torus)},
	{name: "geometric", example: "geometric:12,radius=0.5,seed=1", resizable: true, build: geometric, synonyms: []string{"random-geometric", "rgg"}},
	{name: "arcs", example: "arcs:1-2,2-3,3-1", build: (*Settings).arcGraph},
	{name: "edges", example: "edges:1-2,2-3", build: (*Settings).edgeGraph},
	{name: "file", example: "file:PATH", build: (*Settings).readGraph},
}

func networkExamples() (examples []string) {
	for _, kind := range shapes {
		examples = append(examples, kind.example)
	}
	return examples
}

func shapeNames() Vocabulary {
	names := Vocabulary{What: "network", Models: true}
	for _, kind := range shapes {
		names.Words = append(names.Words, kind.name)
		names.Synonyms = append(names.Synonyms, synonyms(kind.name, kind.synonyms...)...)
	}
	return names
}

func parseNetwork(text string) (string, error) { return parseSpec(shapeNames(), text) }

// parseSpec gives the kind in KIND:ARGUMENT its usual name. The argument is read when it is built.
func parseSpec(kinds Vocabulary, text string) (string, error) {
	given, argument, hasArgument := strings.Cut(strings.TrimSpace(text), ":")
	name, err := kinds.Parse(given)
	if hasArgument {
		name += ":" + argument
	}
	return name, err
}

// links builds the network, and the mixing on it, which is nil by default.
func (s *Settings) links(changes []networkChange) (*network.Graph, *network.Mixing, error) {
	mixing, err := s.mixing()
	if err != nil {
		return nil, nil, err
	}
	if s.MixingImpliesNetwork() {
		s.Network.Resolve(formatGraph(mixing.Graph()))
	}
	graph, err := s.graph(changes)
	return graph, mixing, err
}

func (s *Settings) graph(changes []networkChange) (*network.Graph, error) {
	name, argument, _ := strings.Cut(s.Network.Value(), ":")
	_, isFile := cutFilePrefix(s.Network.Value())
	switch {
	case !isFile && s.NetworkFormat.Info().Typed():
		return nil, s.NetworkFormat.Info().Errorf("that is for --network file:PATH; drop it")
	case !isFile && s.Directed.Value() && name != "arcs":
		return nil, s.Directed.Info().Errorf("that is for --network file:PATH; drop it, or list the arcs, as in --network arcs:1-2,2-3,3-1")
	}
	kind := shapes[slices.Index(shapeNames().Words, name)]
	for _, change := range changes {
		var err error
		argument, err = kind.change(argument, change)
		if err != nil {
			return nil, s.Network.Info().Errorf("%w", err)
		}
	}
	graph, err := kind.build(s, argument)
	if err != nil {
		return nil, s.Network.Info().Errorf("%w", err)
	}
	return graph, nil
}

func parseSize(text string) (int, error) {
	nodes, err := parseNodes(text)
	if err != nil {
		return 0, fmt.Errorf("the number of nodes, after the colon: %w", err)
	}
	return nodes, nil
}

func sized(build func(nodes int) (*network.Graph, error)) func(*Settings, string) (*network.Graph, error) {
	return func(_ *Settings, argument string) (*network.Graph, error) {
		nodes, err := parseSize(argument)
		if err != nil {
			return nil, err
		}
		return build(nodes)
	}
}

func tree8(_ *Settings, argument string) (*network.Graph, error) {
	if argument != "" {
		return nil, errors.New("tree8 has 8 nodes and takes no size; write just tree8")
	}
	return network.Tree8(), nil
}

// cutSeed takes ",seed=S" out of an argument, and returns its generator.
func cutSeed(argument string) (rest string, rng *rand.Rand, err error) {
	rest, text, seeded := strings.Cut(strings.ToLower(argument), ",seed=")
	text, after, more := strings.Cut(text, ",")
	if more {
		rest += "," + after
	}
	seed := uint64(1)
	if seeded {
		seed, err = parseSeed(text)
	}
	return rest, rand.New(rand.NewPCG(seed, 0)), err
}

func randomTree(_ *Settings, argument string) (*network.Graph, error) {
	size, rng, err := cutSeed(argument)
	if err != nil {
		return nil, err
	}
	nodes, err := parseSize(size)
	if err != nil {
		return nil, err
	}
	return network.RandomTree(nodes, rng)
}

func lattice(build func(rows, columns int) (*network.Graph, error)) func(*Settings, string) (*network.Graph, error) {
	return func(_ *Settings, argument string) (*network.Graph, error) {
		first, second, _ := strings.Cut(strings.NewReplacer("X", "x", "×", "x").Replace(argument), "x")
		rows, errRows := parseNodes(first)
		columns, errColumns := parseNodes(second)
		if errRows != nil || errColumns != nil {
			return nil, fmt.Errorf("%q is not a size; write the rows and the columns, as in 3x4", argument)
		}
		return build(rows, columns)
	}
}

func geometric(_ *Settings, argument string) (*network.Graph, error) {
	rest, rng, err := cutSeed(argument)
	if err != nil {
		return nil, err
	}
	size, distance, found := strings.Cut(rest, ",radius=")
	if !found {
		return nil, errors.New("it needs a radius; write it as geometric:12,radius=0.5")
	}
	nodes, err := parseSize(size)
	if err != nil {
		return nil, err
	}
	radius, err := parseFinite(distance)
	if err != nil {
		return nil, fmt.Errorf("the radius: %w", err)
	}
	return network.Geometric(nodes, float64(radius), rng)
}

func (s *Settings) arcGraph(argument string) (*network.Graph, error) {
	nodes, arcs, err := s.parsePairs(argument)
	if err != nil {
		return nil, err
	}
	return network.NewDirected(nodes, arcs)
}

func (s *Settings) edgeGraph(argument string) (*network.Graph, error) {
	nodes, edges, err := s.parsePairs(argument)
	if err != nil {
		return nil, err
	}
	return network.New(nodes, edges)
}

// parsePairs reads "1-2,2-3". The nodes count from 0 if one of them is 0.
func (s *Settings) parsePairs(text string) (nodes int, edges []network.Edge, err error) {
	if count := strings.Count(text, ",") + 1; count > network.MaxEdges {
		return 0, nil, fmt.Errorf("%d edges; give at most %d", count, network.MaxEdges)
	}
	parseEnd := whole(0, network.MaxNodes)
	first, last := 1, 0
	for pair := range strings.SplitSeq(text, ",") {
		from, to, _ := strings.Cut(pair, "-")
		a, errA := parseEnd(from)
		b, errB := parseEnd(to)
		if errA != nil || errB != nil {
			return 0, nil, fmt.Errorf("%q is not an edge; write 1-2,2-3 with nodes from 1 to %d", pair, network.MaxNodes)
		}
		edges = append(edges, network.Edge{a, b})
		first = min(first, a, b)
		last = max(last, a, b)
	}
	for i := range edges {
		edges[i][0] -= first
		edges[i][1] -= first
	}
	if first == 0 {
		s.Warnf("%s counts nodes from 0; the output and other messages count them from 1", s.Network.Info().Mention())
	}
	return last - first + 1, edges, nil
}

// formatGraph returns the --network that lists a graph.
func formatGraph(g *network.Graph) string {
	if g.Directed() && g.Len() > 1 {
		return "arcs:" + formatPairs(g.Arcs())
	}
	return formatEdges(g.Edges())
}

func describeGraph(g *network.Graph) string {
	if g.Directed() {
		return describeSize(g.Len(), len(g.Arcs()), true)
	}
	return describeSize(g.Len(), len(g.Edges()), false)
}

func describeSize(nodes, links int, directed bool) string {
	noun := "edge"
	if directed {
		noun = "arc"
	}
	return words.Count(nodes, "node") + " and " + words.Count(links, noun)
}

func formatEdges(edges []network.Edge) string {
	if len(edges) == 0 {
		return "chain:1"
	}
	return "edges:" + formatPairs(edges)
}

func formatPairs(edges []network.Edge) string {
	texts := make([]string, len(edges))
	for i, e := range edges {
		texts[i] = fmt.Sprintf("%d-%d", e[0]+1, e[1]+1)
	}
	return strings.Join(texts, ",")
}
