package cli_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

// overall returns the exit status of a command, and the verdict in its JSON result.
func overall(t *testing.T, line string) (status int, verdict string) {
	t.Helper()
	status, stdout, stderr := run(t, line+" --format json")
	var result struct{ Verdict string }
	if err := json.Unmarshal([]byte(stdout), &result); err != nil {
		t.Fatalf("%s: %v: %s", line, err, stderr)
	}
	return status, result.Verdict
}

func TestOverallVerdicts(t *testing.T) {
	for line, want := range map[string]struct {
		status  int
		verdict string
	}{
		"validate --delta 0.5 --snr-db inf --damping 0.9 --iters 3 --n 2000 --trials 5 --tolerance-db 0": {1, "inconclusive"},
		"validate --preset fig2 --n 100 --trials 1":                                                      {0, "inconclusive"},
		"validate --preset fig4 --trials 50 --tolerance-db 0.1":                                          {1, "differs"},
		"validate --preset fig3 --trials 20 --tolerance-db 0.5dB":                                        {0, "agrees"},
		"validate --delta 0.8 --snr-db inf --n 3000 --trials 3":                                          {0, "agrees"},
		"validate --delta 0.5 --n 2000 --trials 3 --damping 0.02":                                        {0, "differs"},
		"check --preset fig3 --iters 3":                                                                  {0, "fails"},
		"check --preset fig3 --iters 3 --require all":                                                    {1, "fails"},
		"check --preset fig5 --protocol weighted --iters 3 --require all":                                {0, "holds"},
		"check --delta 1 --claims naive-differs --require ALL":                                           {1, "not-applicable"},
	} {
		if status, verdict := overall(t, line); status != want.status || verdict != want.verdict {
			t.Errorf("%s: exit status %d, and %q", line, status, verdict)
		}
	}
}

func TestRowVerdictsFollowFromTheirColumns(t *testing.T) {
	for flags, widest := range map[string]float64{"": 1, "--tolerance-db 0": 1, "--tolerance-db 0.25": 1.25} {
		_, stdout, stderr := run(t, "validate --preset fig2 --n 1000,5000 --trials 60 --format csv "+flags)
		seen := map[string]bool{}
		for _, r := range parseCSV(t, stdout) {
			want := "inconclusive"
			if allowance := r.number("allowance_db"); math.Abs(r.number("gap_db")) > allowance {
				want = "differs"
			} else if allowance <= widest {
				want = "agrees"
			}
			if seen[want] = true; r.text("verdict") != want {
				t.Fatalf("%s: %v", flags, r.cells)
			}
		}
		if !seen["agrees"] || !seen["inconclusive"] || !strings.Contains(stderr, "rows are inconclusive: about --n") {
			t.Errorf("%s: %v: %s", flags, seen, stderr)
		}
	}
}

func TestHeavyDampingNeedsOuterDamping(t *testing.T) {
	const line = "validate --delta 0.5 --n 2000 --trials 3 --damping 0.02 --format csv "
	expect(t, line, 0, "diverged", "--damp-outer")
	rows := parseCSV(t, expect(t, line+"--damp-outer --iters 1500 --engine dense", 0))
	if end := rows[len(rows)-1]; end.number("diverged") != 0 || math.Abs(end.number("gap_db")) > 1 {
		t.Errorf("%v", end.cells)
	}
}

func TestShortSearchSaysThatItIsTooShort(t *testing.T) {
	for _, r := range records(t, "check --search 49") {
		tooFew := r.text("verdict") == "holds" && r.number("scenarios") < 10
		if strings.Contains(r.text("reason"), "too few to tell") != tooFew || r.text("claim") == "consistency" && !tooFew {
			t.Errorf("%v", r.cells)
		}
	}
}

func TestThresholdNamesRangesWithoutALimit(t *testing.T) {
	expect(t, "threshold --denoiser soft:alpha=0.5 --vary delta=0.05:1 --format csv", 0, "For delta from 0.05 to", "diverges")
}

func TestViewsNameWhatTheRecursionDoes(t *testing.T) {
	const model = " --prior laplace --channel outlier:prob=0.1,variance=5 --snr-db inf --denoiser lasso:lambda=3.2 --format json --delta "
	for delta, behaviour := range map[string]string{"0.05": "diverges", "0.5": "cycles"} {
		for command, key := range map[string]string{"fixedpoints": "behaviour", "compare": "central"} {
			_, stdout, _ := run(t, command+model+delta)
			if !strings.Contains(stdout, "the recursion "+behaviour+", so") || !strings.Contains(stdout, `"`+key+`":"`+behaviour+`"`) {
				t.Errorf("%s at delta %s does not say that it %s: %s", command, delta, behaviour, stdout)
			}
		}
	}
}

func TestEvolveSaysWhenWeightsAreCapped(t *testing.T) {
	const line = "evolve --prior gauss --denoiser soft:alpha=1.3 --delta 0.1 --iters 400 --protocol "
	for protocol, want := range map[string]bool{"weighted": true, "cp": false} {
		if got := strings.Contains(succeed(t, line+protocol), "capped"); got != want {
			t.Errorf("%s: a note on capped weights: %v", protocol, got)
		}
	}
}
