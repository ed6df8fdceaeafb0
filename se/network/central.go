package network

var centralRules = rules{
	name:   "central",
	weighs: true, agrees: true, localIters: true, consensusIters: true,
	newRoute: newPool, stored: func(Plan) int { return 1 },
}

// A pool gives every node the sum of all the messages, at once.
type pool struct {
	nodes int
	own   slots
	total []float64
}

func newPool(p Plan, own slots, _ Layout) route {
	return &pool{nodes: p.Len(), own: own, total: make([]float64, own.width)}
}

func (p *pool) reset() {}

func (p *pool) ownWeight(int) float64 { return 1 }

func (p *pool) exchange(bool) {
	clear(p.total)
	for l := range p.nodes {
		add(p.total, p.total, p.own.at(l))
	}
}

func (p *pool) sum(int) []float64 { return p.total }
