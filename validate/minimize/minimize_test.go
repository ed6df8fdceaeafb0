package minimize_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/validate/minimize"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// draw returns correlated columns of unequal scales, with values and labels.
func draw(rows, cols int) (a *mat.Dense, values, labels []float64) {
	rng := rand.New(rand.NewPCG(1, uint64(rows)))
	a = mat.NewDense(rows, cols, nil)
	for i := range rows {
		shared := rng.NormFloat64()
		for j := range cols {
			a.Set(i, j, (rng.NormFloat64()+shared/2)*float64(1+j%3))
		}
		z := a.At(i, 0) - a.At(i, 1)/2
		values, labels = append(values, z+rng.NormFloat64()/3), append(labels, math.Copysign(1, z+2*rng.NormFloat64()))
	}
	return a, values, labels
}

func problem(a *mat.Dense, y []float64, loss *denoise.Loss, penalty *denoise.Penalty) minimize.Problem {
	return minimize.Problem{Loss: loss, Penalty: penalty, Data: must(minimize.FromRows(a.RawMatrix().Data, a.RawMatrix().Cols, y, false))}
}

func TestLeastSquaresAndLeastNorm(t *testing.T) {
	for _, rows := range []int{15, 60} {
		a, y, _ := draw(rows, 30)
		var want mat.VecDense
		if err := want.SolveVec(a, mat.NewVecDense(rows, y)); err != nil {
			t.Fatal(err)
		}
		got := must(problem(a, y, denoise.Square(), must(denoise.Ridge(0))).Solve(t.Context()))
		if !floats.EqualApprox(got.Estimate, want.RawVector().Data, 1e-8) {
			t.Errorf("%d rows: %v, want %v", rows, got.Estimate, want.RawVector().Data)
		}
	}
}

// No small move lowers the objective, as it is written out here, and the two methods find the same point.
func TestBothMethodsFindTheMinimum(t *testing.T) {
	a, values, labels := draw(50, 12)
	for name, c := range map[string]struct {
		loss  *denoise.Loss
		y     []float64
		value func(y, z float64) float64
	}{
		"square":   {denoise.Square(), values, func(y, z float64) float64 { return (y - z) * (y - z) / 2 }},
		"quantile": {must(denoise.Quantile(0.7)), values, func(y, z float64) float64 { return max(0.7*(y-z), -0.3*(y-z)) }},
		"logistic": {denoise.Logistic(), labels, func(y, z float64) float64 { return math.Log1p(math.Exp(-y * z)) }},
		"hinge":    {denoise.Hinge(), labels, func(y, z float64) float64 { return max(1-y*z, 0) }},
	} {
		objective := func(x []float64) float64 {
			sum := 2*floats.Norm(x, 1) + floats.Dot(x, x)/4
			for i, y := range c.y {
				sum += c.value(y, floats.Dot(a.RawRowView(i), x))
			}
			return sum
		}
		p := problem(a, c.y, c.loss, must(denoise.ElasticNet(2, 0.5)))
		newton := must(p.Solve(t.Context())).Estimate
		p.Memory, p.Iterations = 1, 100_000 // which leaves only the iteration
		if iterated := must(p.Solve(t.Context())).Estimate; !floats.EqualApprox(newton, iterated, 1e-7) {
			t.Errorf("%s: Newton's method gives %v, and the iteration %v", name, newton, iterated)
		}
		for j := range newton {
			for _, move := range []float64{-1e-5, 1e-5} {
				moved := append([]float64(nil), newton...)
				moved[j] += move
				if objective(moved) < objective(newton)-1e-9 {
					t.Errorf("%s: moving entry %d by %g lowers the objective", name, j, move)
				}
			}
		}
	}
}

func TestProblemsWithoutOneMinimizer(t *testing.T) {
	wide, wideValues, wideLabels := draw(10, 20)
	tall, values, labels := draw(80, 5)
	twins, dummy := mat.DenseCopyOf(tall), mat.DenseCopyOf(tall)
	for i := range labels {
		twins.Set(i, 4, 2*tall.At(i, 3))
		dummy.Set(i, 4, 0)
		if i < 10 && labels[i] > 0 { // a feature that only one class has
			dummy.Set(i, 4, 1)
		}
	}
	hurried := problem(tall, values, denoise.Absolute(), denoise.NoPenalty())
	hurried.Memory, hurried.Iterations = 1, 5
	for name, c := range map[string]struct {
		minimize.Problem
		want error
	}{
		"too few rows":        {problem(wide, wideValues, denoise.Square(), denoise.NoPenalty()), minimize.ErrNotUnique},
		"dependent columns":   {problem(twins, values, denoise.Square(), denoise.NoPenalty()), minimize.ErrNotUnique},
		"separable, logistic": {problem(wide, wideLabels, denoise.Logistic(), must(denoise.Ridge(0))), minimize.ErrNoMinimizer},
		"separable, hinge":    {problem(wide, wideLabels, denoise.Hinge(), denoise.NoPenalty()), minimize.ErrNotUnique},
		"separable with ties": {problem(dummy, labels, denoise.Logistic(), denoise.NoPenalty()), minimize.ErrNoMinimizer},
		"too few iterations":  {hurried, minimize.ErrUnsettled},
	} {
		if _, err := c.Solve(t.Context()); !errors.Is(err, c.want) {
			t.Errorf("%s: %v, want %v", name, err, c.want)
		}
	}
	if _, err := problem(tall, values, denoise.Hinge(), denoise.NoPenalty()).Solve(t.Context()); !errors.As(err, new(*minimize.LabelError)) {
		t.Errorf("values for labels gave %v", err)
	}
}
