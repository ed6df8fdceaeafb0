package network

var naiveRules = rules{
	name:         "naive",
	communicates: true, hasStep: true,
	newRoute: newNeighbourhood, stored: func(Plan) int { return 1 },
}

// A neighbourhood averages each node's message with those of its neighbours.
type neighbourhood struct {
	graph  *Graph
	gamma  float64
	own    slots
	linear int // the entries that scale with a weight, and not with its square
	total  []float64
}

func newNeighbourhood(p Plan, own slots, layout Layout) route {
	return &neighbourhood{graph: p.Network(), gamma: p.StepSize(), own: own, linear: layout.Linear, total: make([]float64, own.width)}
}

func (n *neighbourhood) reset() {}

// exchange has nothing to store, since sum reads the neighbours' messages directly.
func (n *neighbourhood) exchange(bool) {}

func (n *neighbourhood) ownWeight(l int) float64 { return 1 - n.gamma*float64(n.graph.Degree(l)) }

func (n *neighbourhood) sum(l int) []float64 {
	if n.graph.Degree(l) == 0 {
		return n.own.at(l)
	}
	clear(n.total)
	n.addWeighted(n.ownWeight(l), n.own.at(l))
	for _, k := range n.graph.neighbours(l) {
		n.addWeighted(n.gamma, n.own.at(k))
	}
	return n.total
}

func (n *neighbourhood) addWeighted(weight float64, message []float64) {
	if weight == 0 { // even an infinite variance is then not heard
		return
	}
	for i, x := range message[:n.linear] {
		n.total[i] += weight * x
	}
	for i := n.linear; i < len(message); i++ {
		n.total[i] += weight * weight * message[i]
	}
}
