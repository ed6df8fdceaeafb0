package kernel

import (
	"math"
	"slices"
	"testing"
)

func within(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

// The inputs are short binary fractions, so that the exponent is exact and the
// defining formula is good to a few units in the last place.
func TestSpikeSlabAgainstItsDefinition(t *testing.T) {
	const scale, curvature, shrink = 0.5, 2, 0.75
	forEachImplementation(t, func(t *testing.T) {
		dst := make([]float64, batch+1)
		for _, logOdds := range []float64{-3, 0, 2.25, 40, 700} {
			for in := -37.0; in < 37; in += 1.0 / 64 {
				r := scale * in
				exponent, mean := logOdds-curvature*r*r, shrink*r
				on, off := 1/(1+math.Exp(exponent)), 1/(1+math.Exp(-exponent))
				// Without a slab variance, the sum exposes any cancellation in 1−on.
				for _, slab := range []float64{0, 0.1} {
					sum := SpikeSlab(dst, slices.Repeat([]float64{in}, len(dst)), scale, logOdds, curvature, shrink, slab)
					want := float64(len(dst)) * on * (slab + off*mean*mean)
					if !within(dst[0], on*mean, 2e-15) || !within(sum, want, 3e-15) {
						t.Fatalf("logOdds %g, in %g: got %g and %g, want %g and %g", logOdds, in, dst[0], sum, on*mean, want)
					}
				}
			}
		}
	})
}

func TestSpikeSlabFarOut(t *testing.T) {
	forEachImplementation(t, func(t *testing.T) {
		in := slices.Repeat([]float64{100, -1e10, 1e150, 1e300}, batch/4)
		dst := make([]float64, batch)
		if sum := SpikeSlab(dst, in, 1, 700, 1, 1, 0.25); !slices.Equal(dst, in) || sum != batch*0.25 {
			t.Errorf("got %v and %g, want the slab's mean and variance", dst, sum)
		}
		if sum := SpikeSlab(dst, in, 1, math.NaN(), 1, 1, 1); !math.IsNaN(sum) || !math.IsNaN(dst[0]) {
			t.Errorf("NaN odds gave %g and %g", dst[0], sum)
		}
		in[5] = math.NaN()
		if sum := SpikeSlab(dst, in, 1, 2, 1, 1, 1); !math.IsNaN(sum) || !math.IsNaN(dst[5]) || dst[4] != in[4] {
			t.Errorf("a NaN entry gave %v and %g", dst, sum)
		}
	})
}

func BenchmarkSpikeSlab(b *testing.B) {
	in, dst := random(seeded(1), 6400), make([]float64, 6400)
	forEachImplementation(b, func(b *testing.B) {
		for b.Loop() {
			SpikeSlab(dst, in, 1, 4, 300, 0.9, 0.01)
		}
		b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(in)), "ns/entry")
	})
}
