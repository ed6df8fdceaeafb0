package codec

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/se/link"
)

func normals(n int, rng *rand.Rand) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func TestRotationIsOrthogonalAtAnyLength(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 2, 7, 8, 9, 63, 64, 65, 511, 1009, 4096, 10007} {
		x, seed := normals(n, rng), Seed{Group: 3, Vector: uint64(n)}
		r := newRotation(n)
		copy(r.x, x)
		r.forward(1, seed)
		ratio := floats.Norm(r.x, 2) / floats.Norm(x, 2)
		if r.backward(1, seed); math.Abs(ratio-1) > 1e-13 || !floats.EqualApprox(r.x, x, 1e-12) {
			t.Errorf("n = %d: the norm changes by %g, and the inverse is off by %g", n, ratio, floats.Distance(r.x, x, 2))
		}
	}
}

func TestRotationMakesSparseVectorsGaussian(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{32768, 40009, 65536, 100000} {
		for name, place := range map[string]func(k int) int{
			"scattered": func(int) int { return rng.IntN(n) }, "first": func(k int) int { return k },
			"last": func(k int) int { return n - 1 - k }, "every 8th": func(k int) int { return 8 * k },
		} {
			r := newRotation(n)
			for k := range 300 {
				r.x[place(k)] = rng.NormFloat64()
			}
			r.forward(1, Seed{Vector: 1})
			if excess := stat.ExKurtosis(r.x, nil); math.Abs(excess) > 0.6 {
				t.Errorf("n = %d, %s: the excess kurtosis is %.2f", n, name, excess)
			}
		}
	}
}

func TestCodesAreThoseOfTheNearestLevels(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	for bits := 1; bits <= link.MaxBits; bits++ {
		book := newCodebook(bits)
		for _, n := range []int{0, 1, 2, 3, 13, 29, 20001} {
			x := append(normals(n, rng), -1e4, 1e4, 1e-300)
			floats.Scale(2, x)
			codes, got := make([]byte, (len(x)*bits+7)/8), make([]float64, len(x))
			book.round(codes, x)
			book.restore(got, codes)
			for i := range x {
				if want := book.Levels[sort.SearchFloat64s(book.Edges, x[i])-1]; got[i] != want {
					t.Fatalf("%d bits: number %d of %d, %g, arrives as %g and not %g", bits, i, len(x), x[i], got[i], want)
				}
			}
		}
	}
}

// The receiver's copy is the vector plus noise that is uncorrelated with it, of the variance that state evolution assumes.
func TestReceiverGetsThePredictedNoise(t *testing.T) {
	const n, change = 50021, 0.1
	rng := rand.New(rand.NewPCG(1, 4))
	for _, format := range []link.Format{{Bits: 1}, {Bits: 2}, {Bits: 5}, {Bits: 3, Coding: link.Whole}} {
		sender, receiver := New(format, n), New(format, n)
		held, vector := normals(n, rng), make([]float64, n)
		for i := range held {
			if rng.Float64() < 0.05 { // a sparse change
				vector[i] = change / math.Sqrt(0.05) * rng.NormFloat64()
			}
		}
		rounded := floats.Dot(vector, vector) / n
		floats.AddScaled(vector, 3, held)
		if !format.Predicts() {
			rounded = floats.Dot(vector, vector) / n
		}
		var packet Packet
		stated := sender.Encode(&packet, vector, held, Seed{Vector: 7})
		receiver.Decode(held, &packet, Seed{Vector: 7})
		floats.Sub(held, vector)
		noise := floats.Dot(held, held) / n
		if want := format.RoundingNoise(rounded); math.Abs(noise/want-1) > 0.06 || math.Abs(stated/noise-1) > 1e-9 {
			t.Errorf("%+v: the noise is %g; the sender says %g, and theory %g", format, noise, stated, want)
		}
		if correlation := stat.Correlation(held, vector, nil); math.Abs(correlation) > 0.02 || len(packet.Codes) != (n*format.Bits+7)/8 {
			t.Errorf("%+v: %d bytes, and the noise has the correlation %g with the vector", format, len(packet.Codes), correlation)
		}
	}
}

func TestVectorsWithNothingToRound(t *testing.T) {
	c, held := New(link.Format{Bits: 2}, 3), []float64{1, 2, 4}
	var packet Packet
	noise := c.Encode(&packet, []float64{2, 4, 8}, held, Seed{})
	if c.Decode(held, &packet, Seed{}); noise != 0 || !slices.Equal(held, []float64{2, 4, 8}) {
		t.Errorf("a multiple of the last vector arrives as %v, with noise %g", held, noise)
	}
	if noise := c.Encode(&packet, []float64{1, math.Inf(1), 0}, held, Seed{}); noise < math.Inf(1) {
		t.Errorf("a vector that is not finite has noise %g", noise)
	}
}

func BenchmarkCrossing(b *testing.B) {
	const n = 100000
	rng := rand.New(rand.NewPCG(1, 5))
	c, vector, held := New(link.Format{Bits: 2, Coding: link.Whole}, n), normals(n, rng), normals(n, rng)
	var packet Packet
	for b.Loop() {
		c.Encode(&packet, vector, held, Seed{})
		c.Decode(held, &packet, Seed{})
	}
}
