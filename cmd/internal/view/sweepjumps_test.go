package view

import (
	"math"
	"slices"
	"testing"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/fixedpoint"
)

// jumpsOf returns where the named series of a panel jumps.
func jumpsOf(panel chart.Panel, name string) (places []float64) {
	i := slices.IndexFunc(panel.Series, func(s chart.Series) bool { return s.Name == name })
	for _, point := range panel.Series[i].Between {
		if point.Jumps {
			places = append(places, point.X)
		}
	}
	return places
}

func areClose(got, want []float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 2e-5 })
}

// The threshold search is a different method from the one that the plot uses.
func TestCurvesJumpAtTheThresholds(t *testing.T) {
	for model, count := range map[string]int{"snr-db = 30": 1, "snr-db = 16": 1, "snr-db = 14": 0, "ensemble = 'orthogonal'": 1} {
		found := must(must(job.PrepareThreshold(request(job.ThresholdUse, model+"\nvary = ['delta=0.05:0.6']"))).Run(t.Context()))
		want := map[fixedpoint.Kind][]float64{}
		for _, threshold := range found.Thresholds {
			want[threshold.Kind] = append(want[threshold.Kind], threshold.Value)
		}
		if len(want[fixedpoint.Algorithmic]) != count {
			t.Fatalf("%s has the thresholds %v", model, want)
		}
		for _, grid := range []string{"0.05:0.6:2", "0.6:0.05:12", "0.05:0.6:200:log"} {
			panels := sweepFigure(t, model+"\nerrors = true\nvary = ['delta="+grid+"']", "").Panels
			mse, mmse, rate := jumpsOf(panels[0], "reached"), jumpsOf(panels[0], "MMSE"), jumpsOf(panels[1], "reached")
			if !areClose(mse, want[fixedpoint.Algorithmic]) || !areClose(mmse, want[fixedpoint.Information]) || !slices.Equal(rate, mse) {
				t.Errorf("%s on %s: the MSE jumps at %v, the MMSE at %v and the rate at %v; want %v", model, grid, mse, mmse, rate, want)
			}
		}
	}
}

func TestOnlyDiscontinuitiesAreJumps(t *testing.T) {
	for _, c := range []struct {
		model, curve string
		mmseJumps    []float64
	}{
		// The MSE is 1 − δ up to δ = 1, and so falls by infinitely many dB without a jump.
		{model: "prior = 'gauss'\nsnr-db = 'inf'\nvary = ['delta=0.5:1.4:5']", curve: "reached"},
		// Without noise the MMSE jumps to 0 at δ = ρ, while basis pursuit becomes exact continuously.
		{model: "penalty = 'l1:lambda=0'\nsnr-db = 'inf'\nvary = ['delta=0.06:0.6:5']", curve: "minimizer", mmseJumps: []float64{0.1}},
		{model: "at-iteration = 100\nsnr-db = 'inf'\nvary = ['delta=0.06:0.6:5']", curve: "reached", mmseJumps: []float64{0.1}},
		// The least-norm fit has a pole at δ = 1.
		{model: "prior = 'gauss'\npenalty = 'ridge:lambda=0'\nvary = ['delta=0.5:1.4:5']", curve: "minimizer"},
	} {
		panel := sweepFigure(t, c.model, "").Panels[0]
		if mse, mmse := jumpsOf(panel, c.curve), jumpsOf(panel, "MMSE"); mse != nil || !areClose(mmse, c.mmseJumps) {
			t.Errorf("%s: the MSE jumps at %v, and the MMSE at %v", c.model, mse, mmse)
		}
	}
}
