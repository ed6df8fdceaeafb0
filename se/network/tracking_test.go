package network_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se/network"
)

func built[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestLattices(t *testing.T) {
	grid := built(network.Grid(2, 3))
	if want := []network.Edge{{0, 1}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {4, 5}}; !slices.Equal(grid.Edges(), want) {
		t.Errorf("a 2 × 3 grid has %v", grid.Edges())
	}
	for _, c := range []struct{ rows, columns, edges int }{{4, 4, 32}, {2, 3, 9}, {1, 5, 5}, {2, 2, 4}, {1, 1, 0}} {
		if got := len(built(network.Torus(c.rows, c.columns)).Edges()); got != c.edges {
			t.Errorf("a %d × %d torus has %d edges, want %d", c.rows, c.columns, got, c.edges)
		}
	}
}

func TestGeometricJoinsThePairsWithinItsRadius(t *testing.T) {
	const nodes, radius = 150, 0.2
	rng := rand.New(rand.NewPCG(3, 0))
	points := make([][2]float64, nodes)
	for l := range points {
		points[l] = [2]float64{rng.Float64(), rng.Float64()}
	}
	var want []network.Edge
	for a, p := range points {
		for b, q := range points {
			if a < b && math.Hypot(p[0]-q[0], p[1]-q[1]) <= radius {
				want = append(want, network.Edge{a, b})
			}
		}
	}
	if got := built(network.Geometric(nodes, radius, rand.New(rand.NewPCG(3, 0)))).Edges(); !slices.Equal(got, want) {
		t.Errorf("%d edges, want %d", len(got), len(want))
	}
}

func TestDirectedGraphMustBeStronglyConnected(t *testing.T) {
	var apart *network.DisconnectedError
	if _, err := network.NewDirected(3, []network.Edge{{0, 1}, {1, 2}, {2, 1}}); !errors.As(err, &apart) || apart.Node != 0 {
		t.Errorf("got %v", err)
	}
	cycle := network.Plan{Graph: built(network.NewDirected(3, []network.Edge{{0, 1}, {1, 2}, {2, 0}})), Protocol: network.Naive}
	if err := cycle.Validate(); !errors.Is(err, network.ErrOneWay) {
		t.Errorf("naive on one-way links: %v", err)
	}
	cycle.Protocol, cycle.Mixing = network.Tracking, network.Metropolis()
	if err := cycle.Validate(); !errors.Is(err, network.ErrOneWay) {
		t.Errorf("Metropolis on one-way links: %v", err)
	}
}

func TestMatricesThatCannotMixAreRefused(t *testing.T) {
	square := func(entries ...float64) mat.Matrix {
		size := int(math.Sqrt(float64(len(entries))))
		return mat.NewDense(size, size, entries)
	}
	first, second := square(.5, .5, 0, .5, .5, 0, 0, 0, 1), square(1, 0, 0, 0, .5, .5, 0, .5, .5)
	swap := square(0, 1, 1, 0)
	for want, stack := range map[string][]mat.Matrix{
		"give its transpose":        {square(.5, .5, .25, .75)},
		"column 2 sums to 0.9":      {square(.5, .4, .5, .5)},
		"column 1 sums to NaN":      {square(math.NaN(), .5, .5, .5)},
		"no share leads":            {first},
		"go round without blending": {swap},
		"never holds":               {swap, swap},
		"one of size 2":             {square(-.5, 1.5, 1.5, -.5)},
		"matrix 2: it is 2 × 2":     {first, swap},
		"":                          {first, second},
	} {
		_, err := network.Matrices(stack...)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLostLinksKeepTheSum(t *testing.T) {
	const steps, loss = 2000, 0.3
	plan := network.Plan{Graph: built(network.Grid(2, 3)), Protocol: network.Tracking, LinkLoss: loss}
	mixer, up := network.NewMixer(plan), 0
	for index := range steps {
		step := mixer.Step(index)
		sums := slices.Clone(step.Kept)
		for _, link := range step.Links {
			sums[link.From] += link.Share
			if !slices.Contains(step.Links, network.Link{From: link.To, To: link.From, Share: link.Share}) {
				t.Fatalf("step %d: %v is up one way only", index, link)
			}
		}
		if slices.Max(sums) > 1+1e-15 || slices.Min(sums) < 1-1e-15 {
			t.Fatalf("step %d: the columns sum to %v", index, sums)
		}
		up += len(step.Links)
	}
	if share := float64(up) / steps / 14; math.Abs(share-(1-loss)) > 0.015 {
		t.Errorf("%.3f of the links are up", share)
	}
}

func TestClassesCountTheOrbits(t *testing.T) {
	equal, alternating := func(int) int { return 0 }, func(l int) int { return l % 2 }
	for name, c := range map[string]struct {
		graph *network.Graph
		kind  func(int) int
		want  int
	}{
		"torus":            {built(network.Torus(4, 4)), equal, 1},
		"grid":             {built(network.Grid(5, 5)), equal, 6},
		"alternating ring": {built(network.Ring(6)), alternating, 2},
		"odd ring":         {built(network.Ring(5)), alternating, 3},
		// Every node has three neighbours, but only some are next to the bridges.
		"two diamonds": {built(network.New(8, []network.Edge{{0, 1}, {0, 2}, {1, 2}, {1, 3}, {2, 3}, {4, 5}, {4, 6}, {5, 6}, {5, 7}, {6, 7}, {0, 4}, {3, 7}})), equal, 2},
	} {
		classes := network.Plan{Graph: c.graph, Protocol: network.Tracking}.Classes(c.kind)
		if got := len(slices.Compact(slices.Sorted(slices.Values(classes)))); got != c.want {
			t.Errorf("%s: %v, want %d classes", name, classes, c.want)
		}
	}
}
