package job_test

import (
	"encoding/json"
	"errors"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se/network"
	"example.com/dgamp/theorem"
)

// quiet is an Observer and a Meter that shows nothing.
type quiet struct{}

func (quiet) Warn(string)                 {}
func (quiet) Track(string, int) job.Meter { return quiet{} }
func (quiet) Add(int)                     {}
func (quiet) Close()                      {}

// request makes one from the lines of a scenario file, which are separated by semicolons.
func request(t *testing.T, use scenario.Use, lines string) job.Request {
	t.Helper()
	s := scenario.New(use)
	if err := errors.Join(s.Decode("test.toml", []byte(strings.ReplaceAll(lines, ";", "\n"))), s.Complete()); err != nil {
		t.Fatal(err)
	}
	return job.Request{Settings: s, Observer: quiet{}}
}

// must returns a value, and ends the tests if it came with an error.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

// gaussianMSE solves the fixed-point equation 1/m = 1 + 1/(σ² + m/δ) of a Gaussian signal.
func gaussianMSE(delta, noise float64) float64 {
	b := delta*(noise+1) - 1
	return (math.Sqrt(b*b+4*delta*noise) - b) / 2
}

func runSweep(t *testing.T, sweep *job.Sweep) (cells []phase.Cell, summary *job.SweepSummary) {
	t.Helper()
	if err := sweep.Open(); err != nil {
		t.Fatal(err)
	}
	summary = must(sweep.Run(t.Context(), func(first int, run []phase.Cell) func() error {
		return func() error {
			if first != len(cells) {
				t.Errorf("a run starts at cell %d, after %d cells", first, len(cells))
			}
			cells = append(cells, run...)
			return nil
		}
	}))
	return cells, summary
}

func TestSweepMatchesTheClosedFormInOrder(t *testing.T) {
	sweep := must(job.PrepareSweep(request(t, job.SweepUse, "prior='gauss';vary=['delta=0.5:3:6','noise-var=0.01:1:7']")))
	cells, summary := runSweep(t, sweep)
	for i, cell := range cells {
		if want := gaussianMSE(0.5+0.5*float64(i/7), 0.01+0.165*float64(i%7)); !near(cell.MSE, want, 1e-11) {
			t.Errorf("cell %d has the MSE %v, want %v", i, cell.MSE, want)
		}
	}
	listed := summary.Listed
	if summary.Phases[phase.Unique] != 42 || len(listed) != job.ListedCells || listed[0].Index != 0 || listed[len(listed)-1].Index != 41 {
		t.Errorf("the summary is %+v", summary)
	}
}

func TestShardsMergeIntoTheWholeSweep(t *testing.T) {
	const lines = "steps=true;errors=true;network='chain:2';vary=['delta=0.15:0.5:5','T=1,2']"
	whole, _ := runSweep(t, must(job.PrepareSweep(request(t, job.SweepUse, lines))))
	var paths []string
	for _, shard := range []string{"1/3", "2/3", "3/3"} {
		r := request(t, job.SweepUse, lines)
		r.Shard, r.Checkpoint = shard, filepath.Join(t.TempDir(), "part")
		runSweep(t, must(job.PrepareSweep(r)))
		paths = append(paths, r.Checkpoint)
	}
	merge := must(job.PrepareMerge(t.Context(), job.Request{Settings: scenario.New(job.MergeUse), Observer: quiet{}}, paths, nil))
	if merged, _ := runSweep(t, merge.Sweep); !reflect.DeepEqual(merged, whole) {
		t.Errorf("the merged cells are %v, want %v", merged, whole)
	}
}

func TestACheckpointOfAnotherScenarioIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "saved")
	r := request(t, job.SweepUse, "vary='delta=1,2'")
	r.Checkpoint = path
	runSweep(t, must(job.PrepareSweep(r)))
	r = request(t, job.SweepUse, "vary='delta=1,2';snr-db=10")
	r.Checkpoint = path
	if err := must(job.PrepareSweep(r)).Open(); !errors.As(err, new(job.CheckpointError)) {
		t.Errorf("got %v", err)
	}
}

func TestTheCheapestCellSendsLeast(t *testing.T) {
	cells, summary := runSweep(t, must(job.PrepareSweep(request(t, job.SweepUse, "preset='fig2';steps=true;vary=['T=1,3,2','J=2,1']"))))
	const linksPerStep = 6 // three edges, in both directions
	least := slices.MinFunc(cells, func(a, b phase.Cell) int { return a.ConsensusSteps - b.ConsensusSteps })
	if summary.Cheapest.Cell != least || summary.Cost.LinkUses != linksPerStep*least.ConsensusSteps {
		t.Errorf("the cheapest is %+v with %d vectors, want %+v", summary.Cheapest, summary.Cost.LinkUses, least)
	}
}

func TestBoundariesAreSolvedAlongDelta(t *testing.T) {
	sweep := must(job.PrepareSweep(request(t, job.SweepUse, "vary=['snr-db=30:40:5','delta=0.05:1:5']")))
	boundaries := must(sweep.Boundaries(t.Context(), 0, 1))
	line := boundaries.Pooled[len(boundaries.Pooled)-1]
	if !boundaries.Swapped || line.Kind != fixedpoint.Algorithmic || line.Y[0] != 30 || line.Y[len(line.Y)-1] != 40 || !near(line.X[0], 0.20781873, 1e-7) {
		t.Errorf("the last line is %+v", line)
	}
}

func TestATrueAssumptionIsNoThreshold(t *testing.T) {
	threshold := must(job.PrepareThreshold(request(t, job.ThresholdUse, "delta=0.25;vary='assume-snr-db=28:32'")))
	if found := must(threshold.Run(t.Context())).Thresholds; len(found) > 0 {
		t.Errorf("found %+v", found)
	}
}

func TestTheInformedStartEndsLowerInTheHardPhase(t *testing.T) {
	points := must(must(job.PrepareFixedPoints(request(t, job.FixedPointsUse, "delta=0.19"))).Run(t.Context())).Points
	for start, want := range map[string]float64{"uninformed": points[0].MSE, "informed": points[2].MSE} {
		e := must(must(job.PrepareEvolve(request(t, job.EvolveUse, "delta=0.19;start='"+start+"'"))).Run(t.Context()))
		if got := e.States[e.Iterations()][0].MSE; !near(got, want, 1e-8) {
			t.Errorf("the %s start ends at %v, want %v", start, got, want)
		}
	}
}

func TestEachNodeHasItsOwnErrorRates(t *testing.T) {
	const lines = "prior='bpsk';network='chain:3';node-delta=[1,0.2,0.5];snr-db=5;errors=true;protocols='naive'"
	c := must(must(job.PrepareCompare(request(t, job.CompareUse, lines))).Run(t.Context()))
	for l, rates := range c.Rates[0] {
		if want := math.Erfc(math.Sqrt(c.Outcomes[0].Point.NodeSNR(l)/2)) / 2; !near(rates[0], want, 1e-10) {
			t.Errorf("node %d has the error rate %v, want %v", l+1, rates[0], want)
		}
	}
}

func TestCompareSaysWhyAProtocolIsLeftOut(t *testing.T) {
	c := must(must(job.PrepareCompare(request(t, job.CompareUse, "network='ring:3';delta=1;T=2"))).Run(t.Context()))
	for _, want := range []job.Omission{{Protocol: network.Weighted, Obstacle: job.HasCycle}, {Protocol: network.Tracking, Obstacle: job.WrongSchedule}} {
		if !slices.Contains(c.Omitted, want) {
			t.Errorf("%v is not among %v", want, c.Omitted)
		}
	}
}

func TestDemandsOnClaims(t *testing.T) {
	const claim = "monotone-mse"
	for _, c := range []struct {
		lines   string
		demands job.Demands
		want    []job.BreachKind
	}{
		{"preset='fig5';protocol='weighted'", job.Demands{Required: []string{claim}}, nil},
		{"preset='fig5'", job.Demands{Required: []string{claim}}, []job.BreachKind{job.NotHeld}},
		{"delta=1;denoiser='soft:alpha=1'", job.Demands{Required: []string{claim}}, []job.BreachKind{job.NotHeld}},
		{"preset='fig5'", job.Demands{Saved: []job.SavedVerdict{{Claim: claim, Verdict: theorem.Fails.String()}}}, nil},
		{"preset='fig5'", job.Demands{Saved: []job.SavedVerdict{{Claim: claim, Verdict: theorem.Holds.String()}}}, []job.BreachKind{job.Changed}},
	} {
		r := request(t, job.CheckUse, c.lines)
		c.demands.Claims = r.Settings.ChooseClaims([]string{claim}, false)
		var got []job.BreachKind
		for _, breach := range must(must(job.PrepareCheck(t.Context(), r, c.demands)).Run(t.Context())).Breaches {
			got = append(got, breach.Kind)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: the breaches are %v, want %v", c.lines, got, c.want)
		}
	}
}

func runValidate(t *testing.T, v *job.Validate) *job.Validation {
	t.Helper()
	if err := v.Open(); err != nil {
		t.Fatal(err)
	}
	return must(v.Run(t.Context()))
}

func TestShardsMergeIntoTheWholeValidation(t *testing.T) {
	const lines = "delta=1;n=[60,80];trials=3;iters=2;across='damping=0.8,1'"
	whole := runValidate(t, must(job.PrepareValidate(t.Context(), request(t, job.ValidateUse, lines), nil)))
	var paths []string
	for _, shard := range []string{"1/2", "2/2"} {
		r := request(t, job.ValidateUse, lines)
		r.Shard, r.Checkpoint = shard, filepath.Join(t.TempDir(), "part")
		runValidate(t, must(job.PrepareValidate(t.Context(), r, nil)))
		paths = append(paths, r.Checkpoint)
	}
	merged := runValidate(t, must(job.PrepareMerge(t.Context(), job.Request{Settings: scenario.New(job.MergeUse), Observer: quiet{}}, paths, nil)).Validate)
	for i, damping := range []float64{0.8, 0.8, 1, 1} {
		got, want := merged.Reports[i], whole.Reports[i]
		if got.Damping != damping || got.N != 60+20*(i%2) || got.Worst(2).MSE.Mean != want.Worst(2).MSE.Mean {
			t.Errorf("experiment %d: N = %d and χ = %v give %v, want %v", i, got.N, got.Damping, got.Worst(2).MSE, want.Worst(2).MSE)
		}
	}
}

func TestAJobRecordsItsIterationsInACopyOfTheSettings(t *testing.T) {
	r := request(t, job.CovarianceUse, "prior='gauss';delta=4")
	before := must(json.Marshal(r.Settings))
	result := must(must(job.PrepareCovariance(r)).Run(t.Context()))
	if after := must(json.Marshal(r.Settings)); string(after) != string(before) {
		t.Errorf("the request's settings changed from %s to %s", before, after)
	}
	last := result.Settings.Iterations()
	if got := result.Nodes[0].Error.At(last, last); !near(got, gaussianMSE(4, 1e-3), 0.03) {
		t.Errorf("after %d iterations the MSE is %v, which has not settled", last, got)
	}
}
