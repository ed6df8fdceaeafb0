package channel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestMeshMomentsMatchQuadrature(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	decades := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*rng.Float64()) }
	const trials = 4000
	served := 0
	for range trials {
		threshold := decades(-3, 1.3)
		ch := []Channel{clip{lo: -threshold, hi: threshold}, clip{lo: -threshold, hi: threshold}, ReLU(), Sign()}[rng.IntN(4)]
		s := setting{sd: decades(-1, 0.5), rest: Belief{Variance: decades(-9, 0), Noise: decades(-9, 0)}}
		if rng.IntN(5) == 0 {
			s.sd = decades(-8, -1)
		}
		s.offset = rng.NormFloat64() * min(math.Sqrt(s.rest.Variance)*decades(-2, 1), s.sd/2)
		s.assumed = Belief{Variance: s.rest.spread() * decades(-2, 2)}
		if rng.IntN(10) == 0 {
			s.assumed.Variance = s.rest.spread() * decades(-12, 8)
		}
		got, ok := ch.(meshExpecter).meshMoments(s)
		if !ok {
			continue
		}
		served++
		want, err := adaptiveMoments(ch, s)
		if err != nil {
			t.Fatal(err)
		}
		near := func(got, want float64) bool { return math.Abs(got/want-1) < nestedTolerance }
		if !near(got.Slope, want.Slope) || !near(got.Response, want.Response) || !near(got.Power, want.Power) {
			t.Errorf("%v at %+v: got %+v, want %+v", ch, s, got, want)
		}
	}
	if served < trials*8/10 {
		t.Errorf("the meshes served %d of %d settings", served, trials)
	}
}

func TestMeshMomentsDeclineAFinerQuantizer(t *testing.T) {
	s := setting{sd: 1, rest: Belief{Variance: 0.1}, assumed: Belief{Variance: 0.1}}
	if _, ok := (quantizer{half: 2, step: 1}).meshMoments(s); ok {
		t.Error("two bits were served as one")
	}
}
