package validate_test

import (
	"math"
	"reflect"
	"testing"

	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

func TestDampingSearchResumesAtAnyTrial(t *testing.T) {
	e := validate.Experiment{Model: figure3(), N: 60, Iterations: 10, Trials: 3, Seed: 1, Engine: sensing.MatrixFree}
	search := func(saved [][]float64) (best float64, made [][]float64) {
		best, err := e.ResumeBestDamping(t.Context(), saved, func(finalMSE []float64) error {
			made = append(made, finalMSE)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		return best, made
	}
	best, whole := search(nil)

	// The search is repeated with whole experiments, on the seed that it uses.
	want, least := 0.0, math.Inf(1)
	for percent := 100; percent >= 50; percent -= 5 {
		candidate := e
		candidate.Seed, candidate.Damping = ^e.Seed, float64(percent)/100
		if mse := report(t, candidate).Worst(e.Iterations).MSE.Mean; mse < 0.99*least {
			want, least = candidate.Damping, mse
		}
	}
	if best != want || best == 1 || len(whole) != e.DampingSearchTrials() {
		t.Fatalf("the search chose %g in %d trials, want %g", best, len(whole), want)
	}

	for _, done := range []int{1, 3, 17, 32} {
		if resumed, made := search(whole[:done]); resumed != best || !reflect.DeepEqual(made, whole[done:]) {
			t.Errorf("after %d trials it chose %g in %d more", done, resumed, len(made))
		}
	}
	if _, err := e.ResumeBestDamping(t.Context(), [][]float64{{1}}, nil); err == nil {
		t.Error("a trial of another network was taken")
	}
}
