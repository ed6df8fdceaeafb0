package optimum_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"example.com/dgamp/cmd/internal/optimum"
)

func feasible(score float64) optimum.Value { return optimum.Value{Score: score} }

func square(x float64) float64 { return x * x }

// subjectTo returns a score where excess ≤ 0.
func subjectTo(score, excess float64) optimum.Value {
	if excess > 0 {
		return optimum.Value{Status: optimum.Infeasible, Score: excess}
	}
	return feasible(score)
}

func solve(t *testing.T, f func(optimum.Point) optimum.Value, variables ...optimum.Variable) optimum.Result {
	t.Helper()
	p := optimum.Problem{Variables: variables, Accuracy: 1e-10, Evaluate: func(x optimum.Point) (optimum.Value, error) { return f(x), nil }}
	result, err := p.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// TestOneRange places each kind of optimum at random, and asks that the uncertainty covers it and is small.
func TestOneRange(t *testing.T) {
	step := func(x float64) float64 { return max(math.Copysign(1, x), 0) }
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name      string
		f         func(x, best float64) optimum.Value
		edge      optimum.Edge
		below     bool
		precision float64
	}{
		{"smooth", func(x, best float64) optimum.Value { return feasible(1 + square(math.Log(x/best))) }, optimum.NoEdge, false, 1e-4},
		{"kink", func(x, best float64) optimum.Value { return feasible(math.Abs(x - best)) }, optimum.NoEdge, false, 1e-9},
		{"jump down", func(x, best float64) optimum.Value { return feasible(x + 20*step(best-x)) }, optimum.Jump, true, 1e-9},
		{"jump up", func(x, best float64) optimum.Value { return feasible(20*step(x-best) - x) }, optimum.Jump, false, 1e-9},
		{"constraint", func(x, best float64) optimum.Value { return subjectTo(x, best-x) }, optimum.Constraint, true, 1e-9},
		{"narrow window", func(x, best float64) optimum.Value { return subjectTo(-x, max(x-best, best*(1-1e-6)-x)) }, optimum.Constraint, false, 1e-9},
		{"hole", func(x, best float64) optimum.Value {
			if x < best {
				return optimum.Value{Status: optimum.Missing}
			}
			return feasible(x)
		}, optimum.MissingValues, true, 1e-9},
		{"beside a broad dip", func(x, best float64) optimum.Value {
			return feasible(min(1+square(x-9)/100, 0.9+30*square(math.Log(x/best))))
		}, optimum.NoEdge, false, 1e-4},
	} {
		for range 50 {
			best := math.Pow(10, -3+3.7*rng.Float64())
			r := solve(t, func(x optimum.Point) optimum.Value { return c.f(x[0], best) }, optimum.Variable{Lo: 1e-4, Hi: 10})
			s := r.Spreads[0]
			if r.Status != optimum.Feasible || math.Abs(r.Point[0]-best) > s.Uncertainty || s.Uncertainty > c.precision*best || s.Edge != c.edge || s.EdgeBelow != c.below {
				t.Fatalf("%s at %v: got %v with %+v", c.name, best, r.Point[0], s)
			}
		}
	}
}

func TestEndsOfTheRange(t *testing.T) {
	for _, v := range []optimum.Variable{{Lo: -3, Hi: 5}, {Lo: 0, Hi: 1}, {Lo: 1e-300, Hi: 1e300}, {Lo: 1, Hi: math.Nextafter(1, 2) + 1e-6}} {
		down := solve(t, func(x optimum.Point) optimum.Value { return feasible(x[0]) }, v)
		up := solve(t, func(x optimum.Point) optimum.Value { return feasible(-x[0]) }, v)
		if down.Point[0] != v.Lo || down.Spreads[0].Edge != optimum.LowerEnd || up.Point[0] != v.Hi || up.Spreads[0].Edge != optimum.UpperEnd {
			t.Errorf("%+v: got %+v and %+v", v, down.Sample, up.Sample)
		}
	}
}

func TestAFlatStretchIsReported(t *testing.T) {
	r := solve(t, func(x optimum.Point) optimum.Value { return feasible(max(3-x[0], 1) + 1e-14*math.Sin(1e3*x[0])) }, optimum.Variable{Lo: -1, Hi: 7})
	if s := r.Spreads[0]; !s.Flat || math.Abs(r.Point[0]-2) > 8.0/48 || s.To != 7 || s.Uncertainty < 4.8 {
		t.Errorf("got %v with %+v", r.Point[0], s)
	}
}

func TestNothingFeasibleGivesTheClosest(t *testing.T) {
	r := solve(t, func(x optimum.Point) optimum.Value { return subjectTo(x[0], 1+math.Abs(x[0]-0.3)) }, optimum.Variable{Lo: 0, Hi: 1})
	if r.Status != optimum.Infeasible || math.Abs(r.Point[0]-0.3) > 1e-8 {
		t.Errorf("got %+v", r.Sample)
	}
}

func TestMixedVariablesUnderAConstraint(t *testing.T) {
	// The least x + k·y with x·y ≥ 1 is 2√k, at x = √k. With the cost 4/k, k = 3 is best.
	f := func(p optimum.Point) optimum.Value { return subjectTo(p[1]+p[0]*p[2]+4/p[0], 1-p[1]*p[2]) }
	r := solve(t, f, optimum.Variable{Choices: []float64{1, 2, 3, 4}}, optimum.Variable{Lo: 0.1, Hi: 10}, optimum.Variable{Lo: 0.1, Hi: 10})
	for i, want := range []float64{3, math.Sqrt(3), 1 / math.Sqrt(3)} {
		if s := r.Spreads[i]; math.Abs(r.Point[i]-want) > s.Uncertainty || s.Uncertainty > 1e-3 {
			t.Errorf("variable %d is %v with %+v, want %v", i, r.Point[i], s, want)
		}
	}
}

func TestThreeRangesInAValley(t *testing.T) {
	f := func(p optimum.Point) optimum.Value {
		return feasible(1 + square(p[0]-0.7) + 20*square(p[1]-p[0]*p[0]) + 20*square(p[2]+p[1]))
	}
	v := optimum.Variable{Lo: -2, Hi: 2}
	r := solve(t, f, v, v, v)
	for i, want := range []float64{0.7, 0.49, -0.49} {
		if s := r.Spreads[i]; math.Abs(r.Point[i]-want) > s.Uncertainty || s.Uncertainty > 0.01 {
			t.Errorf("variable %d is %v with %+v, want %v", i, r.Point[i], s, want)
		}
	}
}

func TestTheFirstOfEqualChoicesWins(t *testing.T) {
	r := solve(t, func(x optimum.Point) optimum.Value { return feasible(1 - 1e-14*x[0]) }, optimum.Variable{Choices: []float64{2, 1, 3}})
	if r.Point[0] != 2 || !r.Spreads[0].Flat {
		t.Errorf("got %+v", r.Sample)
	}
}

func TestWorkersAndInterrupts(t *testing.T) {
	p := optimum.Problem{Variables: []optimum.Variable{{Lo: 0, Hi: 9}}, Workers: 1}
	p.Evaluate = func(x optimum.Point) (optimum.Value, error) { return feasible(math.Sin(3*x[0]) + x[0]/9), nil }
	one, _ := p.Solve(t.Context())
	p.Workers = 5
	if many, _ := p.Solve(t.Context()); !reflect.DeepEqual(one, many) {
		t.Errorf("one worker gives %+v, and five give %+v", one.Sample, many.Sample)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := p.Solve(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted search gave %v", err)
	}
}
