package network

import "gonum.org/v1/gonum/floats"

// Layout is the shape of a message: Linear entries, which scale with the
// sender's weight as an estimate does, then Quadratic ones, which scale with
// its square as a variance does.
type Layout struct {
	Linear, Quadratic int
}

// A Consensus sums the nodes' messages as its plan allows. The same code
// carries the scalars of state evolution and the vectors of a real run. It
// allocates nothing after it is made, and a step costs time linear in the edges.
type Consensus struct {
	graph    *Graph
	protocol Protocol
	steps    int
	gamma    float64
	linear   int
	width    int

	own      []float64 // by node: its message
	inbox    []float64 // by arc l→k: what l last received from k
	outbox   []float64 // the next inbox
	suffix   []float64
	combined []float64
}

// NewConsensus returns a consensus in which nothing has been sent. Under a
// protocol that [Protocol.Weighs], the caller weights each message by ξ.
func NewConsensus(p Plan, layout Layout) (*Consensus, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	g, width := p.Network(), layout.Linear+layout.Quadratic
	c := &Consensus{
		graph: g, protocol: p.Protocol, steps: min(p.StepsPerRound(), g.Len()), gamma: p.StepSize(), linear: layout.Linear, width: width,
		own: make([]float64, g.Len()*width), suffix: make([]float64, width), combined: make([]float64, width),
	}
	if p.Protocol.Propagates() {
		c.steps = min(c.steps, g.Diameter()) // further steps would repeat the last
		c.inbox, c.outbox = make([]float64, len(g.target)*width), make([]float64, len(g.target)*width)
	}
	return c, nil
}

// Messages returns how many messages a consensus under the plan stores.
func (p Plan) Messages() int {
	if p.Protocol.Propagates() {
		return p.Len() + 2*len(p.Network().target) + 2
	}
	return p.Len() + 2
}

func (c *Consensus) slot(buffer []float64, i int) []float64 {
	return buffer[i*c.width : (i+1)*c.width]
}

// Reset forgets every message.
func (c *Consensus) Reset() {
	clear(c.own)
	clear(c.inbox)
}

// Message returns node l's message, for the caller to fill in. It keeps its
// value until then, as it should while the node stands still.
func (c *Consensus) Message(l int) []float64 { return c.slot(c.own, l) }

// OwnWeight returns the weight that the protocol gives a node's own message.
func (c *Consensus) OwnWeight(l int) float64 {
	if c.protocol == Naive {
		return 1 - c.gamma*float64(c.graph.Degree(l))
	}
	return 1
}

// Exchange communicates, once the messages of an iteration are filled in.
// Messages are relayed only when a round starts.
func (c *Consensus) Exchange(roundStarts bool) {
	switch {
	case c.protocol == Central:
		clear(c.combined)
		for l := range c.graph.Len() {
			add(c.combined, c.combined, c.Message(l))
		}
	case c.protocol.Propagates() && roundStarts:
		for range c.steps {
			for l := range c.graph.Len() {
				c.relay(l)
			}
			c.inbox, c.outbox = c.outbox, c.inbox
		}
	}
}

// relay sends each neighbour of l the sum of l's own message and all that the
// other neighbours sent. It adds prefix and suffix sums, because subtracting
// the receiver's part from a total cancels when the variances are far apart.
func (c *Consensus) relay(l int) {
	first, last := c.graph.first[l], c.graph.first[l+1]-1
	out := func(arc int) []float64 { return c.slot(c.outbox, c.graph.reverse[arc]) }
	if first == last {
		copy(out(first), c.Message(l))
		return
	}
	prefix := c.Message(l)
	for arc := first + 1; arc <= last; arc++ {
		add(out(arc), prefix, c.slot(c.inbox, arc-1))
		prefix = out(arc)
	}
	suffix := c.slot(c.inbox, last)
	for arc := last - 1; arc > first; arc-- {
		add(out(arc), out(arc), suffix)
		add(c.suffix, suffix, c.slot(c.inbox, arc))
		suffix = c.suffix
	}
	add(out(first), c.Message(l), suffix)
}

// Sum returns the weighted sum of the messages that have reached node l, its
// own current one included. The slice is valid until the next call.
func (c *Consensus) Sum(l int) []float64 {
	first, end := c.graph.first[l], c.graph.first[l+1]
	switch {
	case c.protocol == Central:
	case first == end:
		return c.Message(l)
	case c.protocol == Naive:
		clear(c.combined)
		c.addWeighted(c.OwnWeight(l), c.Message(l))
		for _, k := range c.graph.neighbours(l) {
			c.addWeighted(c.gamma, c.Message(k))
		}
	default:
		heard := c.slot(c.inbox, first)
		for arc := first + 1; arc < end; arc++ {
			add(c.combined, heard, c.slot(c.inbox, arc))
			heard = c.combined
		}
		add(c.combined, heard, c.Message(l))
	}
	return c.combined
}

func (c *Consensus) addWeighted(weight float64, message []float64) {
	if weight == 0 { // even an infinite variance is then not heard
		return
	}
	for i, x := range message[:c.linear] {
		c.combined[i] += weight * x
	}
	for i := c.linear; i < c.width; i++ {
		c.combined[i] += weight * weight * message[i]
	}
}

// add sets dst = a + b.
func add(dst, a, b []float64) {
	if len(dst) >= 16 {
		floats.AddTo(dst, a, b)
		return
	}
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}
