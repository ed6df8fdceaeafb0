package network

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"
)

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
	own   slots // by node
	route route
}

// A route is one protocol's way of bringing the nodes' messages together. Its
// methods are those of [Consensus].
type route interface {
	exchange(roundStarts bool)
	sum(l int) []float64
	ownWeight(l int) float64
	reset()
}

// NewConsensus returns a consensus in which nothing has been sent. The caller
// weights each message as [Protocol.Weigh] says, and sets a [Transform] if the links round.
func NewConsensus(p Plan, layout Layout) (*Consensus, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Protocol.Mixes() {
		return nil, fmt.Errorf("%v has no consensus of single messages; use a Tracker", p.Protocol)
	}
	own := newSlots(p.Len(), layout.Linear+layout.Quadratic)
	return &Consensus{own: own, route: p.Protocol.rules().newRoute(p, own, layout)}, nil
}

// Messages returns how many messages a consensus under the plan stores.
func (p Plan) Messages() int {
	if !p.Protocol.known() {
		return p.Len()
	}
	return p.Len() + p.Protocol.rules().stored(p)
}

// A Transform changes, in place, a message that travels from one node to its neighbour, as
// rounding does. It is called once for each direction of each edge in every consensus step.
type Transform func(from, to int, message []float64)

// SetTransform makes every relayed message pass through the transform. Only a protocol that
// [Protocol.Propagates] sends messages of its own along each edge.
func (c *Consensus) SetTransform(transform Transform) error {
	r, ok := c.route.(*relay)
	if !ok {
		return errors.New("only a protocol that relays messages along a tree has links that can change them")
	}
	r.transform = transform
	return nil
}

// Reset forgets every message.
func (c *Consensus) Reset() {
	clear(c.own.data)
	c.route.reset()
}

// Message returns node l's message, for the caller to fill in. It keeps its
// value until then, as it should while the node stands still.
func (c *Consensus) Message(l int) []float64 { return c.own.at(l) }

// OwnWeight returns the weight that the protocol gives a node's own message.
func (c *Consensus) OwnWeight(l int) float64 { return c.route.ownWeight(l) }

// Exchange communicates, once the messages of an iteration are filled in.
// Messages are relayed only when a round starts.
func (c *Consensus) Exchange(roundStarts bool) { c.route.exchange(roundStarts) }

// Sum returns the weighted sum of the messages that have reached node l, its
// own current one included. The slice is valid until the next call.
func (c *Consensus) Sum(l int) []float64 { return c.route.sum(l) }

// slots is a row of messages of one width.
type slots struct {
	data  []float64
	width int
}

func newSlots(count, width int) slots {
	return slots{data: make([]float64, count*width), width: width}
}

func (m slots) at(i int) []float64 { return m.data[i*m.width : (i+1)*m.width] }

// vectorWidth is the width from which a call of a vector routine pays.
const vectorWidth = 16

// add sets dst = a + b.
func add(dst, a, b []float64) {
	if len(dst) >= vectorWidth {
		floats.AddTo(dst, a, b)
		return
	}
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}
