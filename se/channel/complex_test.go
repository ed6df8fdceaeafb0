package channel_test

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/se/channel"
)

// The mean square of the denoiser, and its mean slope, must both be the equivalent channel's information.
func TestComplexChannelsMatchASimulation(t *testing.T) {
	const draws, known, unknown, noise = 200_000, 1.2, 0.3, 0.1
	clip, _ := channel.Clip(0.7)
	quantizer, _ := channel.Quantize(2, 0.6)
	for name, ch := range map[string]channel.Channel{"linear": channel.Linear(), "clip": clip, "sign": channel.Sign(), "quantize": quantizer, "abs": channel.Abs()} {
		plane, err := channel.InPlane(ch)
		if err != nil {
			t.Fatal(err)
		}
		rng := rand.New(rand.NewPCG(1, 1))
		circular := func(variance float64) complex128 {
			return complex(math.Sqrt(variance/2), 0) * complex(rng.NormFloat64(), rng.NormFloat64())
		}
		var power, slopes float64
		for range draws {
			theta := circular(known)
			score, slope, err := plane.Denoise(plane.Sample(theta+circular(unknown), noise, rng), theta, unknown, noise)
			if err != nil {
				t.Fatal(err)
			}
			power += real(score*cmplx.Conj(score)) / draws
			slopes += slope / draws
		}
		want, err := channel.Information(plane.Equivalent(), known, unknown, noise)
		if err != nil || math.Abs(power/want-1) > 0.015 || math.Abs(slopes/want-1) > 0.015 {
			t.Errorf("%s: a power of %v and a slope of %v, want %v (%v)", name, power, slopes, want, err)
		}
	}
	if _, err := channel.InPlane(channel.ReLU()); !errors.Is(err, channel.ErrNotComplex) {
		t.Errorf("ReLU: %v", err)
	}
}

// A magnitude gives half of a linear channel's information once the phase is known, and next to none at first.
func TestMagnitudeHasItsLimits(t *testing.T) {
	plane, _ := channel.InPlane(channel.Abs())
	for known, want := range map[float64]float64{0: 0, 1e-12: 1e-12, 1e-30: 1e-30, 1e14: 0.5, 1e30: 0.5} {
		if got, err := channel.Information(plane.Equivalent(), known, 1, 0); err != nil || math.Abs(got-want) > 1e-11*want {
			t.Errorf("with a power of %g: %v, %v", known, got, err)
		}
	}
}
