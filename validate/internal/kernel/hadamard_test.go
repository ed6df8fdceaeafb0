package kernel

import (
	"math/bits"
	"slices"
	"testing"
)

// Sylvester's Hadamard matrix has the entry −1 where the row and the column share an odd number of bits.
func TestMixAgainstTheMatrix(t *testing.T) {
	forEachImplementation(t, func(t *testing.T) {
		for _, strip := range lengths {
			x := random(seeded(1), Radix*strip)
			mixed, unmixed := make([]float64, len(x)), make([]float64, len(x))
			for i := range strip {
				for row := range Radix {
					for column := range Radix {
						entry := 1 - 2*float64(bits.OnesCount(uint(row&column))%2)
						mixed[Radix*i+row] += entry * x[column*strip+i]
						unmixed[column*strip+i] += entry * x[Radix*i+row]
					}
				}
			}
			got := make([]float64, len(x))
			Mix(got, x)
			checkClose(t, "Mix", got, mixed)
			Unmix(got, x)
			checkClose(t, "Unmix", got, unmixed)
		}
	})
}

func TestFlipSigns(t *testing.T) {
	forEachImplementation(t, func(t *testing.T) {
		rng := seeded(2)
		for _, n := range lengths {
			x, signs := random(rng, n), make([]byte, (n+7)/8)
			want := slices.Clone(x)
			for i := range want {
				want[i] *= 3
				if rng.IntN(2) == 1 {
					signs[i/8] |= 1 << (i % 8)
					want[i] = -want[i]
				}
			}
			FlipSigns(x, signs, 3)
			checkClose(t, "FlipSigns", x, want)
		}
	})
}
