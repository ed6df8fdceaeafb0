package twogauss

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/quadrature"
)

// drawOdds draws odds that are even somewhere within reach, or nowhere, and from flat to steep.
func drawOdds(rng *rand.Rand) Odds {
	decades := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*rng.Float64()) }
	o := Odds{Offset: -decades(-3, 1.7), Curvature: decades(-3, 3)}
	if rng.IntN(4) == 0 {
		o.Offset = decades(-3, 1.3)
	}
	if rng.IntN(8) == 0 { // where a term of the circular series has no exponent
		o.Curvature = (1 + decades(-16, 0)) / float64(1+rng.IntN(4))
	}
	return o
}

// integrate returns the integrals of density·p², density·pq and density·q² over u > 0.
func integrate(t *testing.T, o Odds, density func(u float64) float64) Shares {
	t.Helper()
	even := math.Sqrt(max(-o.Offset, 0) / o.Curvature)
	features := []quadrature.Feature{{At: 1, Width: 1}, {At: even, Width: 0.1 / (math.Sqrt(o.Curvature) + o.Curvature*even)}}
	result, err := quadrature.Adaptive(func(u float64, out []float64) error {
		logOdds := o.Offset + o.Curvature*u*u
		p, q := 1/(1+math.Exp(-logOdds)), 1/(1+math.Exp(logOdds))
		out[0], out[1], out[2] = density(u)*p*p, density(u)*p*q, density(u)*q*q
		return nil
	}, 3, 0, 38, features, quadrature.Tolerance{Rel: 1e-14})
	if err != nil {
		t.Fatal(err)
	}
	return Shares{Wide: result.Value[0], Mixed: result.Value[1], Narrow: result.Value[2]}
}

// near allows for the rounding of the log odds, which both methods suffer.
func near(o Odds, got, want float64) bool {
	return math.Abs(got/want-1) < 4e-15+4e-16*math.Abs(o.Offset)
}

func TestSharesMatchQuadrature(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		o := drawOdds(rng)
		got, ok := o.Real()
		want := integrate(t, o, func(u float64) float64 { return u * u * math.Exp(-u*u/2) * math.Sqrt(2/math.Pi) })
		if !ok || !near(o, got.Wide, want.Wide) || !near(o, got.Mixed, want.Mixed) || !near(o, got.Narrow, want.Narrow) {
			t.Errorf("%+v: got %+v, %v, want %+v", o, got, ok, want)
		}
	}
}

func TestCircularShareMatchesQuadrature(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 3000 {
		o := drawOdds(rng)
		got, ok := o.Circular()
		want := integrate(t, o, func(u float64) float64 { return 2 * u * u * u * math.Exp(-u*u) })
		if !ok || !near(o, got, want.Wide+want.Mixed) {
			t.Errorf("%+v: got %v, %v, want %v", o, got, ok, want.Wide+want.Mixed)
		}
	}
}

func TestOddsOutOfRangeAreDeclined(t *testing.T) {
	for _, o := range []Odds{{Offset: -400, Curvature: 1}, {Offset: 400, Curvature: 1}, {Offset: 1}, {Curvature: math.Inf(1)}, {Offset: math.NaN(), Curvature: 1}} {
		_, realOK := o.Real()
		_, circularOK := o.Circular()
		if realOK || circularOK {
			t.Errorf("%+v was accepted", o)
		}
	}
}
