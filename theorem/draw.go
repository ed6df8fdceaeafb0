package theorem

import (
	"math/rand/v2"
	"slices"

	"example.com/dgamp/se/network"
)

// The values that are drawn, plainest first.
var (
	deltas     = []float64{1, 0.5, 0.2, 0.1, 0.05, 0.02}
	snrs       = []float64{30, 20, 10, 0, 40, 60}
	densities  = []float64{0.1, 0.3, 0.05}
	clips      = []float64{0, 0, 2, 1}
	iterCounts = []int{1, 2, 3} // for T and for J
)

func pick[T any](rng *rand.Rand, values []T, count int) []T {
	picked := make([]T, count)
	for i := range picked {
		picked[i] = values[rng.IntN(len(values))]
	}
	return picked
}

// streamStep, the golden ratio in 64 bits, spreads the scenarios' random streams apart.
const streamStep = 0x9e3779b97f4a7c15

// draw returns a search's scenario of at most the given number of nodes. Half
// have equal nodes. Users cite seeds, so the order of the draws must not change.
func draw(seed uint64, index, maxNodes int, cycles bool) Scenario {
	rng := rand.New(rand.NewPCG(seed, uint64(index)*streamStep))
	isHeads := func() bool { return rng.IntN(2) == 0 }
	fewest := 2
	if cycles {
		fewest = 3
	}
	nodes := fewest + rng.IntN(maxNodes-fewest+1)
	s := Scenario{LocalIters: []int{1}, ConsensusIters: 1}
	s.Rho = pick(rng, densities, 1)[0]
	s.Clip = pick(rng, clips, 1)[0]
	s.Parents = drawTree(rng, nodes)
	kinds := 1
	if isHeads() {
		kinds = 2 + rng.IntN(nodes-1)
	}
	s.Delta = pick(rng, deltas, kinds)
	s.SNRdB = pick(rng, snrs, kinds)
	if isHeads() {
		s.LocalIters = pick(rng, iterCounts, 1+rng.IntN(2))
		s.ConsensusIters = pick(rng, iterCounts, 1)[0]
	}
	if cycles {
		s.Chords = drawChords(rng, s.Edges(), nodes)
	}
	return s
}

// drawChords returns one or more of the edges that a tree lacks.
func drawChords(rng *rand.Rand, tree []network.Edge, nodes int) []network.Edge {
	var absent []network.Edge
	for b := range nodes {
		for a := range b {
			if !slices.Contains(tree, network.Edge{a, b}) {
				absent = append(absent, network.Edge{a, b})
			}
		}
	}
	rng.Shuffle(len(absent), func(i, j int) { absent[i], absent[j] = absent[j], absent[i] })
	return absent[:1+rng.IntN(min(len(absent), nodes))]
}

// drawTree lets each node extend a path, join the last hub or join any node, at
// odds that vary from tree to tree. That gives chains, stars and all between.
func drawTree(rng *rand.Rand, nodes int) (parents []int) {
	pathOdds := rng.Float64()
	hubOdds := rng.Float64()
	parent := 0
	for l := 1; l < nodes; l++ {
		switch {
		case rng.Float64() < pathOdds:
			parent = l - 1
		case rng.Float64() > hubOdds:
			parent = rng.IntN(l)
		}
		parents = append(parents, parent)
	}
	return parents
}
