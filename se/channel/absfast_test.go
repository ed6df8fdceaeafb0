package channel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func logUniform(rng *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }

func TestAbsMomentsMatchTheDoubleIntegral(t *testing.T) {
	rng := rand.New(rand.NewPCG(29, 1))
	const cases = 150
	fast := 0
	for range cases {
		power, rest := logUniform(rng, 1e-8, 10), logUniform(rng, 1e-9, 10)
		offset := math.Sqrt(min(power, rest)) * rng.NormFloat64()
		s := newSetting(0, Estimate{Power: power, Error: rest + offset*offset, Bias: offset * math.Sqrt(power), Variance: rest * logUniform(rng, 1e-3, 50)})
		got, met := abs{}.meshMoments(s)
		if !met {
			continue
		}
		fast++
		want, err := adaptiveMoments(abs{}, s)
		floor := 1e-13 / s.assumed.spread()
		for _, pair := range [][2]float64{{got.Slope, want.Slope}, {got.Response, want.Response}, {got.Power, want.Power}} {
			if err != nil || math.Abs(pair[0]-pair[1]) > 1e-10*math.Abs(pair[1])+floor {
				t.Errorf("%+v: got %+v, want %+v, %v", s, got, want, err)
			}
		}
	}
	if fast < cases*9/10 {
		t.Errorf("only %d of %d took the fast path", fast, cases)
	}
}

func TestAbsSeriesMatchTheMesh(t *testing.T) {
	rng := rand.New(rand.NewPCG(29, 2))
	const cases = 60
	var memory Memory
	fast := 0
	for i := range 2 * cases {
		noise, early := logUniform(rng, 1e-6, 0.1), 1/(1+logUniform(rng, 0.01, 1e4))
		late := early * logUniform(rng, 0.03, 1)
		a := Estimate{Power: 1 - early, Error: early, Variance: early, Noise: noise}
		b := Estimate{Power: 1 - late, Error: late, Variance: late, Noise: noise}
		if i >= cases { // a wrong assumption makes the scores steep
			a.Variance *= logUniform(rng, 0.01, 3)
			b.Variance *= logUniform(rng, 0.01, 3)
		}
		shared := late * (1 - 0.1*rng.Float64()*(1-early))
		information, err := Information(abs{}, a.Power, a.Error, noise)
		tol := 1e-10 * information
		got, met := memory.absCovariance(noise, a, b, shared, tol)
		if !met {
			continue
		}
		if i < cases {
			fast++
		}
		want, meshErr := Covariance(abs{}, noise, a, b, shared, tol)
		if err != nil || meshErr != nil || math.Abs(got-want) > tol {
			t.Errorf("%+v and %+v: got %.15g, want %.15g, %v", a, b, got, want, meshErr)
		}
	}
	if fast < cases*9/10 {
		t.Errorf("only %d of %d took the fast path", fast, cases)
	}
}
