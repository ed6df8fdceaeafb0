package fast_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/se/internal/fast"
)

func TestExpMatchesMath(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1_000_000 {
		x := (2*rng.Float64() - 1) * math.Pow(700, 2*rng.Float64()-1)
		if got, want := fast.Exp(x), math.Exp(x); !(math.Abs(got-want) <= 3*0x1p-52*want) { // each may be off
			t.Fatalf("Exp(%v) = %v, want %v", x, got, want)
		}
	}
	if fast.Exp(0) != 1 || fast.Exp(math.Inf(-1)) != 0 || !math.IsInf(fast.Exp(800), 1) || !math.IsNaN(fast.Exp(math.NaN())) {
		t.Error("a special case is wrong")
	}
}

func TestLogMatchesMath(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 1_000_000 {
		x := math.Exp((2*rng.Float64() - 1) * math.Pow(700, 2*rng.Float64()-1))
		if got, want := fast.Log(x), math.Log(x); !(math.Abs(got-want) <= 3e-16+2*0x1p-52*math.Abs(want)) {
			t.Fatalf("Log(%v) = %v, want %v", x, got, want)
		}
	}
	if !math.IsInf(fast.Log(0), -1) || !math.IsNaN(fast.Log(-1)) {
		t.Error("a special case is wrong")
	}
}

func ExampleExp() {
	fmt.Printf("%.14f\n", fast.Exp(1))
	// Output: 2.71828182845905
}
