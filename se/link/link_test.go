package link

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestKnownDistortions(t *testing.T) {
	// One bit has a closed form, and many tend to Panter and Dite's.
	for _, c := range []struct {
		bits            int
		want, tolerance float64
	}{{1, 1 - 2/math.Pi, 1e-13}, {2, 0.1174818, 1e-6}, {3, 0.0345478, 2e-6}, {12, math.Sqrt(3) * math.Pi / 2 / (1 << 24), 1e-3}} {
		if got := LloydMax(c.bits).Distortion; !(math.Abs(got/c.want-1) <= c.tolerance) {
			t.Errorf("%d bits: the distortion is %.10g, want %.10g", c.bits, got, c.want)
		}
	}
}

// The normal density is log-concave, so only the best quantizer meets both of Lloyd's conditions.
func TestLloydsConditions(t *testing.T) {
	const far = 12
	for bits := 1; bits <= MaxBits; bits++ {
		q, distortion := LloydMax(bits), 0.0
		for i, level := range q.Levels {
			lo, hi, order := max(q.Edges[i], -far), min(q.Edges[i+1], far), 12
			if hi-lo > 1 {
				order = 60
			}
			moment := func(k float64) float64 {
				return quad.Fixed(func(x float64) float64 { return math.Pow(x-level, k) * distuv.UnitNormal.Prob(x) }, lo, hi, order, nil, 0)
			}
			distortion += moment(2)
			if off := moment(1) / moment(0); !(math.Abs(off) < 1e-11) {
				t.Fatalf("%d bits: level %d is %g from the mean of its cell", bits, i, off)
			}
			if i > 0 && !(math.Abs((level+q.Levels[i-1])/2-lo) < 1e-11) {
				t.Fatalf("%d bits: edge %d is not midway between its levels", bits, i)
			}
		}
		if len(q.Levels) != 1<<bits || !(math.Abs(q.Distortion/distortion-1) < 1e-10) {
			t.Errorf("%d bits: %d levels with the distortion %g, want %g", bits, len(q.Levels), q.Distortion, distortion)
		}
	}
}

func TestChangePowerAgainstSampling(t *testing.T) {
	const n = 200_000
	rng := rand.New(rand.NewPCG(1, 1))
	r, h := make([]float64, n), make([]float64, n)
	for i := range r {
		x, shared := 1+rng.NormFloat64(), rng.NormFloat64()
		r[i], h[i] = x+0.5*shared+0.5*rng.NormFloat64(), x+2*shared+rng.NormFloat64()
	}
	floats.AddScaled(r, -floats.Dot(r, h)/floats.Dot(h, h), h)
	if got, want := ChangePower(2, 0.5, 5, 1), floats.Dot(r, r)/n; math.Abs(got/want-1) > 0.015 {
		t.Errorf("⟨d²⟩ is %g, and sampling gives %g", got, want)
	}
}

func TestValidate(t *testing.T) {
	for format, valid := range map[Format]bool{{}: true, {Bits: 1}: true, {Bits: 12, Coding: Whole}: true, {Bits: 13}: false, {Bits: -1}: false, {Bits: 2, Coding: 2}: false} {
		if err := format.Validate(); (err == nil) != valid {
			t.Errorf("%+v: %v", format, err)
		}
	}
}
