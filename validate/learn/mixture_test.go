package learn

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
)

// Half of the entries are seen through columns so weak that their noise is larger than the slab.
func TestAFitFindsThePriorThroughUnevenScales(t *testing.T) {
	const entries, share, slab, noise = 4000, 0.3, 2.0, 0.05
	rng := rand.New(rand.NewPCG(1, 1))
	s := sample{scales: slices.Repeat([]float64{0.1, 1.4}, entries/2), noise: noise, parts: 1}
	for _, scale := range s.scales {
		x := 0.0
		if rng.Float64() < share {
			x = math.Sqrt(slab) * rng.NormFloat64()
		}
		s.input = append(s.input, scale*x+math.Sqrt(noise)*rng.NormFloat64())
	}
	f := firstFits(1, mostFirstShare, false)[0]
	for range 100 {
		f.step(s)
	}
	if got := f.components[1]; math.Abs(got.Weight/share-1) > 0.15 || math.Abs(got.Variance/slab-1) > 0.15 {
		t.Errorf("the slab is %+v", got)
	}
}

// Between 0 and a rarer level a, the decision changes at a/2 + ln(odds)·noise/a. A weak column magnifies the noise.
func TestDecisionsAllowForAWeakColumn(t *testing.T) {
	const share, noise = 0.1, 0.01
	p, err := prior.Mixture(prior.Component{Weight: 1 - share}, prior.Component{Weight: share, Mean: 1})
	if err != nil {
		t.Fatal(err)
	}
	for _, scale := range []float64{0.25, 1} {
		cut := 0.5 + math.Log((1-share)/share)*noise/(scale*scale)
		recovery := &gamp.Recovery{Input: []float64{cut - 0.01, cut + 0.01}, Variance: make([]float64, 2), InputNoise: noise}
		got := Decide(gamp.Problem{Prior: p, Scales: []float64{scale, scale}}, recovery)
		if !slices.Equal(got, []complex128{0, 1}) {
			t.Errorf("with the scale %g, inputs on either side of %.2f are taken for %v", scale, cut, got)
		}
	}
}
