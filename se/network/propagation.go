package network

var propagationRules = rules{
	name:       "cp",
	propagates: true, agrees: true, communicates: true, localIters: true, consensusIters: true,
	newRoute: newRelay, stored: relayStores,
}

var weightedRules = rules{
	name:   "weighted",
	weighs: true, extension: true,
	propagates: true, agrees: true, communicates: true, localIters: true, consensusIters: true,
	newRoute: newRelay, stored: relayStores,
}

// A relay passes partial sums along the edges of a tree.
type relay struct {
	graph *Graph
	steps int // in a round
	// transform, if set, acts on every message that is sent.
	transform Transform
	diameter  int
	own       slots
	inbox     slots // by arc l→k: what l last received from k
	outbox    slots // the next inbox

	suffix, total []float64
}

func newRelay(p Plan, own slots, _ Layout) route {
	g := p.Network()
	return &relay{
		graph:    g,
		steps:    p.StepsPerRound(),
		diameter: g.Diameter(),
		own:      own,
		inbox:    newSlots(len(g.target), own.width),
		outbox:   newSlots(len(g.target), own.width),
		suffix:   make([]float64, own.width),
		total:    make([]float64, own.width),
	}
}

func relayStores(p Plan) int { return 2*len(p.Network().target) + 2 }

func (r *relay) reset() { clear(r.inbox.data) }

func (r *relay) ownWeight(int) float64 { return 1 }

func (r *relay) exchange(roundStarts bool) {
	if !roundStarts || r.diameter == 0 {
		return
	}
	steps := r.steps
	if r.transform == nil { // further steps would repeat the last
		steps = min(steps, r.diameter)
	}
	for range steps {
		for l := range r.graph.Len() {
			r.send(l)
			if r.transform != nil {
				r.transformSent(l)
			}
		}
		r.inbox, r.outbox = r.outbox, r.inbox
	}
}

// send gives each neighbour of l the sum of l's own message and all that the
// other neighbours sent. It adds prefix and suffix sums, because subtracting
// the receiver's part from a total cancels when the variances are far apart.
func (r *relay) send(l int) {
	first, last := r.graph.first[l], r.graph.first[l+1]-1
	out := func(arc int) []float64 { return r.outbox.at(r.graph.reverse[arc]) }
	if first == last {
		copy(out(first), r.own.at(l))
		return
	}
	if last == first+1 && r.own.width < vectorWidth { // a link of a chain, which needs no partial sums
		own, left, right := r.own.at(l), r.inbox.at(first), r.inbox.at(last)
		toLeft, toRight := r.outbox.at(r.graph.reverse[first]), r.outbox.at(r.graph.reverse[last])
		for i, x := range own {
			toLeft[i], toRight[i] = x+right[i], x+left[i]
		}
		return
	}
	prefix := r.own.at(l)
	for arc := first + 1; arc <= last; arc++ {
		add(out(arc), prefix, r.inbox.at(arc-1))
		prefix = out(arc)
	}
	suffix := r.inbox.at(last)
	for arc := last - 1; arc > first; arc-- {
		add(out(arc), out(arc), suffix)
		add(r.suffix, suffix, r.inbox.at(arc))
		suffix = r.suffix
	}
	add(out(first), r.own.at(l), suffix)
}

func (r *relay) transformSent(l int) {
	for arc := r.graph.first[l]; arc < r.graph.first[l+1]; arc++ {
		r.transform(l, r.graph.target[arc], r.outbox.at(r.graph.reverse[arc]))
	}
}

func (r *relay) sum(l int) []float64 {
	first, end := r.graph.first[l], r.graph.first[l+1]
	if first == end {
		return r.own.at(l)
	}
	heard := r.inbox.at(first)
	for arc := first + 1; arc < end; arc++ {
		add(r.total, heard, r.inbox.at(arc))
		heard = r.total
	}
	add(r.total, heard, r.own.at(l))
	return r.total
}
