package cli_test

import (
	"math"
	"regexp"
	"strings"
	"testing"
)

func TestBadLossesAndPenaltiesAreRefused(t *testing.T) {
	for flags, phrase := range map[string]string{
		"--loss logistic": "two labels",
		"--loss hinge --channel quantize:bits=2,step=1":      "two labels",
		"--penalty l1:lambda=-1":                             "negative",
		"--penalty elastic-net:l1=1,l2=-1":                   "negative",
		"--penalty box:low=1,high=0":                         "empty",
		"--loss quantile:q=1":                                "below 1",
		"--loss square --field complex":                      "real signals only",
		"--loss square --algorithm vamp":                     "GAMP takes them",
		"--loss square --network ring:4 --protocol tracking": "weighted takes them",
		"--loss square --channel counts:rate=exp(s)":         "every value that y can take",
		"--loss square --gains rows:1/2":                     "Bayes-optimal",
		"--loss square --denoiser soft:alpha=1":              "conflicts",
		"--penalty ridge:lambda=1 --errors":                  "l1 and elastic-net",
	} {
		expect(t, "fixedpoints --delta 2 "+flags, 2, phrase)
	}
}

func TestSweepOfALossSaysWhereThereIsNoMinimizer(t *testing.T) {
	scratch(t)
	const sweep = "sweep --prior gauss --channel logistic:gain=2 --scaling rows --snr-db inf --vary loss=logistic,hinge --vary delta=2,5 --errors"
	rows := records(t, sweep)
	for i, want := range []string{"no-minimizer", "ok", "not-unique", "ok"} {
		if rows[i].text("status") != want || (rows[i].text("test_error") != "") != (want == "ok") {
			t.Errorf("row %d is %v, want %s", i, rows[i].cells, want)
		}
	}
	first := succeed(t, sweep+" --format json --checkpoint saved")
	if !strings.Contains(first, `"summary":{"cells":4,"no_minimizer":2,"failed":0}`) || succeed(t, sweep+" --format json --checkpoint saved") != first {
		t.Errorf("the summary is wrong, or the checkpoint does not restore the result:\n%s", first)
	}
	succeed(t, "sweep --penalty l1:lambda=0 --snr-db inf --vary delta=0.1:1:6 --vary rho=0.1:0.9:6 --plot map.svg")
	if plot := read(t, "map.svg"); !strings.Contains(plot, "exact recovery") || strings.Contains(plot, "spinodal") {
		t.Error("the map does not have the minimizer's own transition alone")
	}
}

func TestLassoDenoiserPointsToItsMinimizer(t *testing.T) {
	suggestion := regexp.MustCompile(`(?m)^  dgamp (.*--penalty.*)$`)
	// This iteration oscillates. Its unstable fixed point is the minimizer all the same.
	const swinging = "fixedpoints --prior bg:rho=0.01 --delta 0.1 --denoiser lasso:lambda=100"
	command := suggestion.FindStringSubmatch(succeed(t, swinging))
	if command == nil || !near(records(t, command[1])[0].number("mse"), records(t, swinging)[0].number("mse"), 1e-8) {
		t.Errorf("the suggestion is %q", command)
	}
	if text := succeed(t, "fixedpoints --prior gauss --channel logistic:gain=1 --scaling rows --delta 5 --denoiser lasso:lambda=0"); !strings.Contains(text, "--loss logistic --penalty none") {
		t.Errorf("no loss is suggested for labels:\n%s", text)
	}
	if text := succeed(t, "fixedpoints --delta 0.6 --denoiser lasso:lambda=30"); suggestion.MatchString(text) {
		t.Errorf("a minimizer needs no note:\n%s", text)
	}
}

func TestScoresOfTheIterationAndOfTheBayesEstimate(t *testing.T) {
	const lasso = " --delta 0.6 --penalty l1:lambda=0.05 --errors"
	third := records(t, "evolve --iters 3"+lasso)[3]
	budget := records(t, "sweep --vary at-iteration=3"+lasso)[0]
	for _, column := range []string{"mse", "bias", "spread", "missed", "false_alarm"} {
		if !near(budget.number(column), third.number(column), 1e-12) {
			t.Errorf("%s is %s under a budget, and %s in evolve", column, budget.text(column), third.text(column))
		}
	}
	bayes := records(t, "fixedpoints --prior gauss --channel sign --snr-db inf --delta 3 --errors")[0]
	if want := math.Asin(math.Sqrt(bayes.number("mse"))) / math.Pi; !near(bayes.number("test_error"), want, 1e-9) {
		t.Errorf("the test error is %s, want %g", bayes.text("test_error"), want)
	}
}

func TestRecoverReturnsTheMinimizerOrFails(t *testing.T) {
	scratch(t)
	write(t, "a.txt", "1 0\n0 2\n0 0\n")
	write(t, "y.txt", "3\n-0.1\n5\n")
	write(t, "labels.txt", "1\n0\n1\n")
	const recoverFrom = "recover --matrix a.txt --measurements "
	rows := records(t, recoverFrom+"y.txt --penalty l1:lambda=1")
	if !near(rows[0].number("estimate"), 2, 1e-9) || rows[1].number("estimate") != 0 {
		t.Errorf("got %v, want the soft threshold 2 and 0", rows)
	}
	expect(t, recoverFrom+"labels.txt --loss logistic", 2, "value 2 is 0", "+1 and −1")
	write(t, "labels.txt", "1\n1\n1\n")
	expect(t, recoverFrom+"labels.txt --loss hinge", 2, "both labels")
	write(t, "labels.txt", "1\n-1\n1\n")
	expect(t, recoverFrom+"labels.txt --loss logistic --intercept", 1, "no minimizer")
}
