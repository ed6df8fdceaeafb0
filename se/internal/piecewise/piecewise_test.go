package piecewise_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/function"
	"example.com/dgamp/se/internal/normal"
	"example.com/dgamp/se/internal/piecewise"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance }

func ofLog(log func(float64) float64, marks ...float64) function.Real {
	return function.Real{At: func(x float64) float64 { return math.Exp(log(x)) }, Log: log, Marks: marks}
}

func box(lo, hi float64) function.Real {
	return function.Real{At: func(x float64) float64 {
		if x > lo && x < hi {
			return 1
		}
		return 0
	}}
}

func logUniform(rng *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }

// A Gaussian likelihood has a Gaussian posterior, at any width and far into the tail.
func TestObserveGaussian(t *testing.T) {
	curve := must(piecewise.FitLog(ofLog(func(x float64) float64 { return -(x - 2) * (x - 2) / 2 }), piecewise.Names{}))
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		sd := logUniform(rng, 1e-30, 1e8)
		total := 1 + sd*sd
		gap := math.Sqrt(total) * 60 * (rng.Float64() - 0.5)
		g := piecewise.Gaussian{Origin: 2 + gap, SD: sd}
		gap = g.Origin - 2
		p, s := must(curve.Observe(piecewise.Link{}, g)), must(curve.Score(piecewise.Link{}, g))
		if !near(p.LogMass, -gap*gap/2/total-math.Log(total)/2, 1e-11) || !near(p.Mean, 2+gap/total, 1e-11) || !near(p.Variance*total, 1, 1e-11) ||
			!near(s.Score*total, gap, 1e-9*math.Sqrt(total)) || !near(s.Slope*total, 1, 1e-8) {
			t.Fatalf("%+v: %+v, %+v", g, p, s)
		}
	}
}

// The ends of a box are found with no marks, and the posterior is a truncated normal however far out it is.
func TestObserveBox(t *testing.T) {
	const lo, hi = -0.3, 1.7
	curve := must(piecewise.FitLog(box(lo, hi), piecewise.Names{}))
	if !curve.Jumps() {
		t.Error("no jump was found")
	}
	rng := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		sd := logUniform(rng, 1e-4, 1e4)
		g := piecewise.Gaussian{Origin: hi, Offset: sd * logUniform(rng, 1e-2, 1e4) * rng.NormFloat64(), SD: sd}
		want := normal.Truncate(g.Offset, sd, lo-hi, 0)
		p, s := must(curve.Observe(piecewise.Link{}, g)), must(curve.Score(piecewise.Link{}, g))
		if !near(p.Mean, hi+want.Mean, 1e-11) || !near(p.Variance/want.Variance, 1, 1e-9) || !near(-s.Score*sd, want.Shift, 1e-10*(1+math.Abs(want.Shift))) ||
			!near(s.Slope*sd*sd, 1-want.Variance, 1e-10) {
			t.Fatalf("%+v: %+v, %+v; want %+v", g, p, s, want)
		}
	}
}

// Where a small jump or a kink barely moves the posterior, the score comes from the derivatives and the joints.
func TestScoreAtFaintJoints(t *testing.T) {
	const step = 1e-3
	curve := must(piecewise.FitLog(function.Real{At: func(x float64) float64 { return 1 + step*max(0, math.Copysign(1, x)) + max(x, 0) }}, piecewise.Names{}))
	for _, sd := range []float64{1e-3, 1e-9, 1e-20} {
		for _, u := range []float64{-3, -0.5, 0.7, 5} {
			above, density := normal.TailAndDensity(-u)
			mass := 1 + step*above + sd*(u*above+density)
			first, second := (step*density/sd+above)/mass, (-step*u*density/sd/sd+density/sd)/mass
			s := must(curve.Score(piecewise.Link{}, piecewise.Gaussian{Offset: sd * u, SD: sd}))
			if !near(-s.Score/first, 1, 1e-10) || !near(s.Slope/(first*first-second), 1, 1e-8) {
				t.Errorf("sd %g, u %g: %+v; want %g and %g", sd, u, s, -first, first*first-second)
			}
		}
	}
}

func TestLinksAgainstQuadrature(t *testing.T) {
	g := func(x float64) float64 { return 3*math.Tanh(x) - math.Abs(x-1) }
	curve := must(piecewise.Fit(function.Real{At: g, Marks: []float64{1}}, piecewise.Names{}))
	rng := rand.New(rand.NewPCG(3, 3))
	for i := range 100 {
		law := piecewise.Gaussian{Origin: rng.NormFloat64(), SD: logUniform(rng, 0.03, 3)}
		value := g(law.Origin + law.SD*rng.NormFloat64())
		count, noise := math.Round(math.Exp(value)*float64(i%3)), logUniform(rng, 0.05, 2)
		link, likelihood := piecewise.NormalLink(value, noise), func(v float64) float64 { return normal.Density((value-v)/noise) / noise }
		if i%2 == 0 {
			logFactorial, _ := math.Lgamma(count + 1)
			link, likelihood = piecewise.PoissonLink(count), func(v float64) float64 { return math.Exp(count*v - math.Exp(v) - logFactorial) }
		}
		cuts := []quadrature.Feature{{At: (1 - law.Origin) / law.SD}}
		for u := -30.0; u < 30; u += 0.25 {
			cuts = append(cuts, quadrature.Feature{At: u})
		}
		want := must(quadrature.Adaptive(func(u float64, out []float64) error {
			out[0] = normal.Density(u) * likelihood(g(law.Origin+law.SD*u))
			out[1], out[2] = out[0]*u, out[0]*u*u
			return nil
		}, 3, -37, 37, cuts, quadrature.Tolerance{Rel: 1e-13})).Value
		p, shift := must(curve.Observe(link, law)), want[1]/want[0]
		if !near(p.LogMass, math.Log(want[0]), 1e-11) || !near(p.Shift, shift, 1e-11) || !near(p.Variance, want[2]/want[0]-shift*shift, 1e-10) {
			t.Errorf("case %d, %+v: %+v; want %v", i, law, p, want)
		}
	}
}

func TestDensityMoments(t *testing.T) {
	gamma := func(shape float64) function.Real {
		return ofLog(func(x float64) float64 {
			if x <= 0 {
				return math.Inf(-1)
			}
			return (shape-1)*math.Log(x) - x
		})
	}
	twoPeaks := function.Real{At: func(x float64) float64 { return math.Exp(-x*x) + 100*math.Exp(-1e4*(x-30)*(x-30)) }, Marks: []float64{30}}
	for name, c := range map[string]struct {
		function.Real
		total, mean, variance float64
	}{
		"box":        {box(-1, 1), 2, 0, 1.0 / 3},
		"offset box": {box(-1, 1.001), 2.001, 0.0005, 2.001 * 2.001 / 12},
		"Student":    {function.Real{At: func(x float64) float64 { return math.Pow(1+x*x/3, -2) }}, math.Sqrt(3) * math.Pi / 2, 0, 3},
		"semicircle": {function.Real{At: func(x float64) float64 { return math.Sqrt(max(1-x*x, 0)) }}, math.Pi / 2, 0, 0.25},
		"a zero":     {gamma(3), 2, 3, 3},
		"a pole":     {gamma(0.25), math.Gamma(0.25), 0.25, 0.25},
		"two peaks":  {twoPeaks, 2 * math.SqrtPi, 15, 225 + (0.5+0.5e-4)/2},
	} {
		d := must(piecewise.FitDensity(c.Real, "x"))
		if err := d.CheckVariance(); err != nil || !near(d.LogTotal, math.Log(c.total), 1e-11) || !near(d.Mean, c.mean, 1e-10) ||
			!near(d.Variance/c.variance, 1, 1e-11) || d.Symmetric != (c.mean == 0) {
			t.Errorf("%s: total %v, mean %v, variance %v, symmetric %v, %v", name, math.Exp(d.LogTotal), d.Mean, d.Variance, d.Symmetric, err)
		}
		const draws = 100_000
		rng, sum := rand.New(rand.NewPCG(4, 4)), 0.0
		for range draws {
			sum += d.Sample(rng)
		}
		if !near(sum/draws, c.mean, 4*math.Sqrt(c.variance/draws)) {
			t.Errorf("%s: the samples have mean %g", name, sum/draws)
		}
	}
}

func TestRefusalsSayWhere(t *testing.T) {
	for message, at := range map[string]func(float64) float64{
		"-0.3678794 at x = -1":      func(x float64) float64 { return x * math.Exp(-x*x) },
		"(NaN) at x = -1":           math.Sqrt,
		"not integrable, or":        func(x float64) float64 { return 1 / (1 + math.Abs(x)) },
		"not integrable near x = 1": func(x float64) float64 { return math.Exp(-x*x) / math.Abs(x-1) },
		"infinite variance":         func(x float64) float64 { return math.Pow(1+x*x, -1.5) },
		"0 for every x":             func(float64) float64 { return 0 },
	} {
		d, err := piecewise.FitDensity(function.Real{At: at}, "x")
		if err == nil {
			err = d.CheckVariance()
		}
		if err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %q", err, message)
		}
	}
	limited := must(piecewise.Fit(function.Real{At: math.Sin, Reach: 20}, piecewise.Names{Variable: "z"}))
	if _, err := limited.Observe(piecewise.NormalLink(0, 1), piecewise.Gaussian{Origin: 19, SD: 1}); err == nil || !strings.Contains(err.Error(), "beyond z = 20") {
		t.Errorf("a result beyond the reach gives %v", err)
	}
}
