package prior

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestPairSplitterMatchesThePlainOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	decades := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*rng.Float64()) }
	for trial := range 3000 {
		rare := decades(-9, -0.3)
		wide := Component{Weight: rare, Variance: decades(-3, 3)}
		narrow := Component{Weight: 1 - rare}
		if rng.IntN(3) == 0 {
			wide.Weight, narrow.Weight = narrow.Weight, wide.Weight
		}
		if rng.IntN(2) == 0 {
			narrow.Variance = wide.Variance * decades(-8, 0)
		}
		p, err := Mixture(narrow, wide)
		if err == nil && trial%2 == 0 {
			p, err = Circular(p)
		}
		if err != nil {
			t.Fatal(err)
		}
		odds := decades(-4, 12)
		if rng.IntN(10) == 0 {
			odds = decades(12, 250)
		}
		noise := p.variance / odds
		fast, ok := p.splitter(noise).(*pairSplitter)
		if !ok {
			t.Fatalf("%v is not taken as a pair", p.Law)
		}
		got, err := p.integrateSplit(fast, odds)
		if err != nil {
			t.Fatal(err)
		}
		want, err := p.integrateSplit(newPlainSplitter(p, noise), odds)
		if err != nil {
			t.Fatal(err)
		}
		if !(math.Abs(got.MMSE/want.MMSE-1) < mmseTolerance && math.Abs(got.Explained/want.Explained-1) < mmseTolerance) {
			t.Errorf("%T%v at noise %g: got %+v, want %+v", p.Law, p.Law, noise, got, want)
		}
	}
}
