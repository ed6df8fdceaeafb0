package view

import (
	"math"
	"slices"
	"testing"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint/phase"
)

type silence struct{}

func (silence) Warn(string)                 {}
func (silence) Track(string, int) job.Meter { return silence{} }
func (silence) Add(int)                     {}
func (silence) Close()                      {}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func request(use scenario.Use, toml string) job.Request {
	s := scenario.New(use)
	must(0, s.Decode("test.toml", []byte(toml)))
	must(0, s.Complete())
	return job.Request{Settings: s, Observer: silence{}}
}

func sweepFigure(t *testing.T, toml string, kind PlotKind) *chart.Figure {
	sweep := must(job.PrepareSweep(request(job.SweepUse, toml)))
	shown := must(NewSweep(sweep, true, kind))
	must(0, sweep.Open())
	summary := must(sweep.Run(t.Context(), func(_ int, cells []phase.Cell) func() error {
		return func() error {
			shown.Observe(cells)
			return nil
		}
	}))
	return must(shown.Result(summary).Figure(t.Context()))
}

func TestListMeansCurves(t *testing.T) {
	for _, c := range []struct {
		vary  string
		kind  PlotKind
		isMap bool
	}{
		{vary: `"delta=0.3:1:5", "snr-db=0,10,20,30,40,50"`},
		{vary: `"snr-db=0,10,...,50", "delta=0.3:1:5"`},
		{vary: `"delta=0.3:1:5", "snr-db=0:50:5"`, kind: Curves},
		{vary: `"delta=0.3:1:5", "snr-db=0:50:5"`, isMap: true},
		{vary: `"delta=0.3:1:5", "snr-db=0,10"`, kind: Map, isMap: true},
	} {
		panel := sweepFigure(t, "vary = ["+c.vary+"]", c.kind).Panels[0]
		if (panel.Field != nil) != c.isMap || panel.X.Label != "δ" {
			t.Errorf("%+v is drawn along %s, and as a map: %v", c, panel.X.Label, panel.Field != nil)
		}
	}
}

func TestSeriesDifferWithoutColour(t *testing.T) {
	compared := must(must(job.PrepareCompare(request(job.CompareUse, "preset = 'fig3'"))).Run(t.Context()))
	evolved := must(must(job.PrepareEvolve(request(job.EvolveUse, "network = 'chain:8'\ndelta = 0.5\nerrors = true"))).Run(t.Context()))
	swept := sweepFigure(t, `vary = ["delta=0.1:1:20", "snr-db=0,10,...,100,inf"]`, "")
	if !slices.ContainsFunc(swept.Panels[0].Series, func(s chart.Series) bool { return s.Name == "MMSE" }) {
		t.Error("the MMSE has no entry in the legend")
	}
	type look struct {
		style  chart.Style
		marker chart.Marker
		hollow bool
	}
	for _, figure := range []*chart.Figure{swept, must(Compare(compared, ByStep).Figure(t.Context())), must(Evolve(evolved, ByIteration).Figure(t.Context()))} {
		names := map[look]string{}
		for _, panel := range figure.Panels {
			for _, s := range panel.Series {
				own := look{style: s.Style, marker: s.Marker, hollow: s.Hollow}
				if other := names[own]; other != "" && other != s.Name && s.Name != "" {
					t.Errorf("%q and %q differ by colour alone", s.Name, other)
				}
				names[own] = s.Name
			}
		}
	}
}

func TestBranchesMeetAtTheFolds(t *testing.T) {
	found := must(must(job.PrepareThreshold(request(job.ThresholdUse, `vary = ["delta=0.05:1"]`))).Run(t.Context()))
	branches := must(found.Branches(t.Context()))
	if len(branches) != 3 || !branches[0].Stable || branches[1].Stable || !branches[2].Stable {
		t.Fatalf("there are %d branches", len(branches))
	}
	high, middle, low := branchLine(branches[0]).Y, branchLine(branches[1]).Y, branchLine(branches[2]).Y
	for _, gap := range []float64{high[len(high)-1] - middle[len(middle)-1], middle[0] - low[0]} {
		if math.Abs(gap) > 0.1 {
			t.Errorf("a fold has a gap of %g dB", gap)
		}
	}
}

// A lone QPSK user has the BER Q(√SNR), where the SNR is its gain times the antennas, over the noise.
func TestEachGroupHasItsOwnRateBound(t *testing.T) {
	figure := sweepFigure(t, `gains = "rows:1/0.25,1/0.25"
		prior = "qpsk"
		noise-var = 1
		errors = true
		by-group = true
		vary = ["antennas=1:20"]`, "")
	for _, gain := range []float64{1, 0.25} {
		want := math.Erfc(math.Sqrt(2*gain/2)) / 2
		isBound := func(s chart.Series) bool {
			return s.Style == chart.Dotted && len(s.Y) > 0 && math.Abs(s.Y[0]-want) < 1e-9
		}
		if !slices.ContainsFunc(figure.Panels[1].Series, isBound) {
			t.Errorf("no dotted line starts at %g, the bound for a gain of %g", want, gain)
		}
	}
}
