package theorem

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// tablesOf writes a model's protocol as tables, from its definition. It uses none
// of the code that passes messages, so that it is an independent check of that.
func tablesOf(m *se.Model) se.LinearProtocol {
	if m.Protocol.TakesMixing() {
		return (&trackingTables{model: m, mixer: network.NewMixer(m.Plan), last: make([]network.Table, m.Len())}).table
	}
	return func(t, l int, sent network.Messages) network.Table {
		table := network.NewTable(m.Len(), t)
		for k, hops := range m.Network().Distances(l) {
			i, weight := contribution(m, t, l, k, hops)
			if i < 0 {
				continue
			}
			if !m.Protocol.Weighs() {
				weight /= sent[k].Xi(i)
			}
			table[k][i] = weight
		}
		return table
	}
}

// contribution returns the iteration of node k's message in node l's input at t,
// which is negative if there is none, and its weight apart from its precision.
func contribution(m *se.Model, t, l, k, hops int) (iteration int, weight float64) {
	switch {
	case m.Protocol.Propagates():
		return directSum{model: m, receiver: l}.madeAt(hops, t), 1
	case !m.Protocol.Communicates():
		return m.LastMove(k, m.LastMove(l, t)), 1
	case hops == 0:
		return t, 1 - m.StepSize()*float64(m.Network().Degree(l))
	case hops == 1:
		return t, m.StepSize()
	}
	return -1, 0
}

// trackingTables are those of tracking, from products of whole matrices.
type trackingTables struct {
	model *se.Model
	mixer *network.Mixer
	// products[i] is Φ(t, i), for the latest t.
	products []*mat.Dense
	last     []network.Table // each node's, at amplitude 1
}

func (d *trackingTables) table(t, l int, sent network.Messages) network.Table {
	if t == len(d.products) {
		d.advance(t)
	}
	held := network.NewTable(len(sent), t)
	for k := range held {
		for i := range t + 1 {
			held[k][i] = d.products[i].At(l, k)
			if i < t {
				held[k][i] -= d.products[i+1].At(l, k)
			}
		}
	}
	amplitude := sent.Amplitude(held)
	if d.model.Plain || amplitude == 0 {
		return held
	}
	held.Scale(1 / amplitude)
	if d.last[l] != nil {
		held = blend(d.last[l], held, sent)
	}
	d.last[l] = held
	return held
}

// advance multiplies every product by the matrices of iteration t.
func (d *trackingTables) advance(t int) {
	nodes, steps := d.model.Len(), d.model.StepsPerRound()
	identity := mat.NewDiagDense(nodes, slices.Repeat([]float64{1}, nodes))
	iteration := mat.DenseCopyOf(identity)
	for j := range steps {
		step := d.mixer.Step(t*steps + j)
		w := mat.DenseCopyOf(mat.NewDiagDense(nodes, step.Kept))
		for _, link := range step.Links {
			w.Set(link.To, link.From, link.Share)
		}
		iteration.Mul(w, iteration)
	}
	d.products = append(d.products, mat.DenseCopyOf(identity))
	for _, product := range d.products {
		product.Mul(iteration, product)
	}
}

// leastNovelty is where the definition of blending takes β = 1.
const leastNovelty = 1e-8

// blend returns last + β·(held − last), for the β that gives the least noise.
func blend(last, held network.Table, sent network.Messages) network.Table {
	product := func(p, q network.Table) (sum float64) {
		for k := range sent {
			for i, a := range p[k] {
				for j, b := range q[k] {
					sum += a * sent[k].Gram(i, j) * b
				}
			}
		}
		return sum
	}
	mix := network.NewTable(len(held), len(held[0])-1)
	mix.AddScaled(1, held)
	mix.AddScaled(-1, last)
	novelty := product(mix, mix)
	if novelty <= leastNovelty*product(last, last) {
		return held
	}
	mix.Scale(-product(last, mix) / novelty)
	mix.AddScaled(1, last)
	return mix
}
