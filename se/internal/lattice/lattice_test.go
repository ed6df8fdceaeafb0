package lattice

import (
	"math"
	"testing"
)

// wave returns cos(frequency·u), and says that it is as smooth as given.
func wave(frequency, smooth float64) *Factor {
	return &Factor{
		Fill: func(points []float64) {
			for i, u := range points {
				points[i] = math.Cos(frequency * u)
			}
		},
		Lo:     -9,
		Hi:     9,
		Smooth: smooth,
	}
}

// waveProduct returns E[cos(a·U)·cos(b·V)].
func waveProduct(a, b, correlation float64) float64 {
	squares, cross := (a*a+b*b)/2, a*b*correlation
	return (math.Exp(-squares+cross) + math.Exp(-squares-cross)) / 2
}

func jointOf(correlation float64) Joint {
	return Joint{Correlation: correlation, Spread: math.Sqrt((1 - correlation) * (1 + correlation)), Reach: 9}
}

func TestProductMatchesClosedForm(t *testing.T) {
	const tol = 1e-13
	for _, correlation := range []float64{-1, -0.7, 0, 0.3, 0.99, 0.999, 1 - 1e-6, 1 - 1e-14, 1} {
		got, ok := Settle(tol, func(mesh *Mesh) float64 {
			return mesh.Product(wave(2, 1), wave(3, 0.7), jointOf(correlation))
		})
		want := waveProduct(2, 3, correlation)
		if !ok || !(math.Abs(got-want) <= tol) {
			t.Errorf("correlation %v: %.15g (%t), want %.15g", correlation, got, ok, want)
		}
	}
}

// ramp returns tanh(steepness·(u − 1)), and says that it is as smooth as given.
func ramp(steepness, smooth float64) *Factor {
	f := wave(0, smooth)
	f.Fill = func(points []float64) {
		for i, u := range points {
			points[i] = math.Tanh(steepness * (u - 1))
		}
	}
	return f
}

// A function that is steeper than its caller says must be refused, or come out right.
func TestSettleCatchesAnUnresolvedFunction(t *testing.T) {
	const tol = 1e-11
	refused := 0
	for steepness := 0.5; steepness < 5; steepness += 0.37 {
		for _, correlation := range []float64{0.5, 0.99, 0.9999} {
			product := func(smooth float64) (float64, bool) {
				return Settle(tol, func(mesh *Mesh) float64 {
					return mesh.Product(ramp(steepness, smooth), ramp(steepness, smooth), jointOf(correlation))
				})
			}
			want, ok := product(math.Pi / 2 / steepness)
			if !ok {
				t.Fatalf("steepness %g, correlation %g: refused though truly described", steepness, correlation)
			}
			got, ok := product(2)
			switch {
			case !ok:
				refused++
			case !(math.Abs(got-want) <= tol):
				t.Errorf("steepness %g, correlation %g: %.15g, want %.15g", steepness, correlation, got, want)
			}
		}
	}
	if refused == 0 {
		t.Error("no function was too steep")
	}
}

func TestSettleRefusesWhatItCannotSum(t *testing.T) {
	for name, sum := range map[string]func(*Mesh) float64{
		"too many points":   func(mesh *Mesh) float64 { return mesh.Moment(wave(1, 1e-6)) },
		"too high an order": func(mesh *Mesh) float64 { return float64(len(mesh.Rule(10).Nodes)) },
		"not a number":      func(*Mesh) float64 { return math.NaN() },
	} {
		got, ok := Settle(1, sum)
		if ok {
			t.Errorf("%s: settled on %g", name, got)
		}
	}
}
