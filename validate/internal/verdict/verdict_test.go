package verdict_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/validate/internal/verdict"
)

func TestShapeOfKnownLaws(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for name, law := range map[string]struct {
		draw               func() float64
		variance, kurtosis float64
	}{
		"Gaussian": {rng.NormFloat64, 1, 0},
		"uniform":  {func() float64 { return 2*rng.Float64() - 1 }, 1.0 / 3, -1.2},
		"Laplace":  {func() float64 { return rng.ExpFloat64() - rng.ExpFloat64() }, 2, 3},
	} {
		x, y := make([]float64, 400_001), make([]float64, 400_001)
		for i := range x {
			y[i] = rng.NormFloat64()
			x[i] = (law.draw() + 3*y[i]) / 2
		}
		variance, kurtosis := verdict.Shape(2, x, 3, y)
		if math.Abs(variance/law.variance-1) > 0.02 || math.Abs(kurtosis-law.kurtosis) > 0.2 {
			t.Errorf("%s: variance %v, excess kurtosis %v", name, variance, kurtosis)
		}
	}
}

func TestGrowthMeetsItsGoal(t *testing.T) {
	const sampling, bias, goal = 3, 0.5, 0.8
	size, trials := verdict.Growth(sampling, bias, goal)
	bySize, byTrials := sampling/math.Sqrt(size)+bias/size, sampling/math.Sqrt(trials)+bias
	if math.Abs(bySize-goal) > 1e-12 || math.Abs(byTrials-goal) > 1e-12 {
		t.Errorf("the allowances become %v and %v", bySize, byTrials)
	}
	if _, trials := verdict.Growth(sampling, goal, goal); !math.IsInf(trials, 1) {
		t.Errorf("%v times the trials cannot undo a bias", trials)
	}
}

// One trial in a hundred that is stuck 30 dB high makes a large gap, and a standard error as large.
func TestScatterCannotExcuseAGap(t *testing.T) {
	const trials, spread = 100, 0.1
	test := verdict.NewTest(trials, 1)
	stuck := test.Allow(verdict.Quantity{Size: 1, Mean: 11, StdErr: 10, Spread: spread})
	usual := test.Allow(verdict.Quantity{Size: 1, Mean: 11, StdErr: 11 * spread / math.Sqrt(trials), Spread: spread})
	if ratio := stuck.SamplingDB / usual.SamplingDB; math.Abs(ratio-3) > 1e-12 {
		t.Errorf("the scatter widens the allowance %g times, want the cap of 3", ratio)
	}
}

func TestCeilingBoundsSimulatedMeans(t *testing.T) {
	const trials, means = 20, 20_000
	test := verdict.NewTest(trials, 1)
	for _, spread := range []float64{0.05, 1, 3} {
		var values []float64
		for _, luck := range test.Luck() {
			values = append(values, math.Exp(spread*luck))
		}
		ceiling := test.Ceiling(values)
		rng := rand.New(rand.NewPCG(2, 2))
		above, nearby := 0, 0
		for range means {
			mean := 0.0
			for range trials {
				mean += math.Exp(spread*rng.NormFloat64()) / trials
			}
			if mean > ceiling {
				above++
			}
			if math.Log(mean) > math.Log(ceiling)/2 {
				nearby++
			}
		}
		if above > means/2000 || nearby < means/200 {
			t.Errorf("spread %g: of %d means, %d exceed the ceiling %g, and %d come halfway to it", spread, means, above, ceiling, nearby)
		}
	}
}
