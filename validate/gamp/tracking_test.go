package gamp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/internal/kernel"
	"example.com/dgamp/validate/sensing"
)

func made[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// trackingProblem draws a sparse signal, and 0.45·n measurements of it at 30 dB.
func trackingProblem(plan network.Plan, engine sensing.Engine, n int) (Problem, []float64) {
	const noise = 1e-3
	rng := rand.New(rand.NewPCG(1, 2))
	p := Problem{Prior: made(prior.BernoulliGaussian(0.1)), Plan: plan}
	p.Protocol = network.Tracking
	x := make([]float64, n)
	for i := range x {
		x[i] = p.Prior.Sample(rng)
	}
	rows := n * 45 / 100 / p.Len()
	for range p.Len() {
		spec := sensing.Spec{Engine: engine, Rows: rows, Cols: n, Variance: 1 / float64(rows*p.Len())}
		matrix := made(sensing.New(spec))
		matrix.Redraw(rng)
		y := make([]float64, rows)
		matrix.Apply(y, x)
		for i := range y {
			y[i] += math.Sqrt(noise) * rng.NormFloat64()
		}
		p.Nodes = append(p.Nodes, Node{Matrix: matrix, EntryVariance: spec.Variance, Measurements: y, NoiseVariance: noise})
	}
	return p, x
}

// A change in one node's data must reach another exactly when a vector can: one
// hop a step, along links that are up, and in their direction.
func TestANodeUsesOnlyWhatHasReachedIt(t *testing.T) {
	oneWay := made(network.NewDirected(6, []network.Edge{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 0}}))
	for _, plan := range []network.Plan{{Graph: oneWay}, {Graph: made(network.Ring(9)), ConsensusIters: 2, LinkLoss: 0.5}} {
		p, _ := trackingProblem(plan, sensing.Dense, 400)
		changed := p
		changed.Nodes = slices.Clone(p.Nodes)
		changed.Nodes[0].Measurements = slices.Clone(p.Nodes[0].Measurements)
		changed.Nodes[0].Measurements[0]++
		a, b, mixer := made(New(p)), made(New(changed)), network.NewMixer(p.Plan)
		reached := make([]bool, p.Len())
		reached[0] = true
		for now := range 6 {
			if a.Step() != nil || b.Step() != nil {
				t.Fatal("a run failed")
			}
			for j := range p.StepsPerRound() {
				before := slices.Clone(reached)
				for _, link := range mixer.Step(now*p.StepsPerRound() + j).Links {
					reached[link.To] = reached[link.To] || before[link.From]
				}
			}
			for l, want := range reached {
				if differs := !slices.Equal(a.nodes[l].estimate, b.nodes[l].estimate); differs != want {
					t.Fatalf("iteration %d, node %d: it differs %v, but was reached %v", now, l, differs, want)
				}
			}
		}
	}
}

// In a step a node's new vector is its own share, plus one multiple of each sender's.
func TestOneVectorCrossesEachLink(t *testing.T) {
	p, _ := trackingProblem(network.Plan{Graph: made(network.Ring(5))}, sensing.Dense, 100)
	r := made(New(p))
	x, _ := r.exchange.(*tracking)
	for l := range x.held {
		x.held[l][l] = 3
	}
	x.communicate(true)
	for l, held := range x.held {
		want := make([]float64, len(held))
		want[l], want[(l+1)%5], want[(l+4)%5] = 1, 1, 1
		if kernel.SquaredDistance(held, want) > 1e-28 {
			t.Errorf("node %d holds %v", l, held[:5])
		}
	}
}

// forgetful keeps only the newest term of the Onsager sum.
type forgetful struct{ *tracking }

func (f forgetful) receive(l int) []reception {
	m := &f.memories[l]
	scores := m.scores
	m.scores = slices.Repeat([][]float64{make([]float64, len(m.ownScores))}, len(scores))
	m.scores[len(scores)-1] = scores[len(scores)-1]
	defer func() { m.scores = scores }()
	return f.tracking.receive(l)
}

func TestTrackingNeedsTheOnsagerMemory(t *testing.T) {
	const n, iterations = 20_000, 18
	for _, remembers := range []bool{true, false} {
		p, x := trackingProblem(network.Plan{Graph: made(network.Ring(6)), Plain: true}, sensing.MatrixFree, n)
		want := made(se.Evolve(t.Context(), p.Model(), se.Uninformed, iterations)).States[iterations][0].MSE
		r := made(New(p))
		if x, _ := r.exchange.(*tracking); !remembers {
			r.exchange = forgetful{x}
		}
		for range iterations {
			if err := r.Step(); err != nil {
				t.Fatal(err)
			}
		}
		gap := se.Decibels(kernel.SquaredDistance(r.nodes[0].estimate, x) / n / want)
		if remembers && math.Abs(gap) > 2 || !remembers && gap < 10 {
			t.Errorf("with memory %v, the run ends %.2f dB from the prediction", remembers, gap)
		}
	}
}

func TestTrackingRecoversWhatCentralDoes(t *testing.T) {
	for _, damping := range []float64{1, 0.7} {
		p, x := trackingProblem(network.Plan{Graph: made(network.Grid(2, 3))}, sensing.Dense, 1000)
		p.Damping = damping
		got := made(Recover(t.Context(), p, Patience(p.Plan, damping)))
		p.Protocol = network.Central
		want := made(Recover(t.Context(), p, Patience(p.Plan, damping)))
		apart := kernel.SquaredDistance(got.Estimate, want.Estimate) / kernel.SquaredDistance(want.Estimate, x)
		if !got.Converged || apart > 0.03 {
			t.Errorf("χ = %g: converged %v in %d iterations, %g of its error from central", damping, got.Converged, got.Iterations, apart)
		}
	}
}
