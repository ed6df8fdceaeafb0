package network

import (
	"math"
	"slices"

	"github.com/sourcegraph/conc/iter"
)

// maxLinkVisits bounds the nodes times the links of a search for classes.
const maxLinkVisits = 50_000_000

// Classes groups the nodes that a protocol which mixes cannot tell apart, and
// returns for each node the first of its class. kind(l) tells unequal nodes
// apart. With link loss every node is its own class, as it is where the search
// would take many seconds: in a complete graph of over 370 nodes, say.
//
// Two nodes are alike if the network looks the same from both: for every class,
// they give its members the same histories of weights. That is found by colour
// refinement with the one node marked, which works on any mixing matrices and
// needs no search for symmetries.
func (p Plan) Classes(kind func(l int) int) []int {
	first := make([]int, p.Len())
	colours := make([]uint64, p.Len())
	for l := range first {
		first[l] = l
		colours[l] = uint64(kind(l))
	}
	steps := p.mixing().Steps(p.Network())
	links := 0
	for _, step := range steps {
		links += len(step.Links)
	}
	if p.LinkLoss > 0 || links > maxLinkVisits/p.Len() {
		return first
	}
	colours = refine(steps, colours)
	for count := 0; count < distinct(colours) && distinct(colours) < len(colours); {
		count = distinct(colours)
		colours = iter.Map(first, func(l *int) uint64 { return signature(steps, colours, p.Network().Distances(*l)) })
	}
	for l := range first {
		first[l] = slices.Index(colours, colours[l])
	}
	return first
}

// signature returns a hash of how the network looks from the node that the distances
// are from. They mark that node, and save the rounds that would spread the mark.
func signature(steps []Step, colours []uint64, distances []int) uint64 {
	marked := make([]uint64, len(colours))
	for k, distance := range distances {
		marked[k] = scramble(colours[k], uint64(distance))
	}
	hash := colours[slices.Index(distances, 0)]
	for _, colour := range refine(steps, marked) {
		hash += scramble(colour, 0) // a sum does not depend on the order
	}
	return hash
}

// refine gives each node a colour that hashes its own with the shares that it
// sends and the colours that they go to, until that tells no more nodes apart.
func refine(steps []Step, colours []uint64) []uint64 {
	for count := 0; ; {
		for _, step := range steps {
			next := make([]uint64, len(colours))
			for l, kept := range step.Kept {
				next[l] = scramble(math.Float64bits(kept), colours[l]+1)
			}
			for _, link := range step.Links {
				next[link.From] += scramble(colours[link.To], math.Float64bits(link.Share))
			}
			colours = next
		}
		before := count
		count = distinct(colours)
		if count <= before {
			return colours
		}
	}
}

func distinct(colours []uint64) int {
	return len(slices.Compact(slices.Sorted(slices.Values(colours))))
}
