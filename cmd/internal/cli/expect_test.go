package cli_test

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"
)

var (
	witnessLine   = regexp.MustCompile(`(?m)^  (worst|first) at .*`)
	reproduceLine = regexp.MustCompile(`to reproduce: dgamp (.*)`)
)

func TestAFailedExpectationGivesACommandThatReproducesIt(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "net.txt", "a b\nb c\nc a\n")
	write(t, "my scenario.toml", "delta = 0.3\nsnr-db = 20\nvary = 'delta=0.1:1:7'\nexpect = 'mse < 0.1'")
	for _, line := range []string{
		"sweep --vary delta=1:0.1:9 --vary snr-db=0:30:4 --expect 'rises(mse_db, delta)'",
		"sweep --vary delta=0.1:1:10 --expect 'delta > 0.15 and mse > at(mse, delta, 0.7)'",
		"sweep --scenario 'my scenario.toml'",
		"sweep --delta 1 --denoiser soft:alpha=1 --vary denoiser=bayes,soft --expect 'mse > 0.0002'",
		"sweep --denoiser soft:alpha=0.5 --vary delta=0.1,1 --expect 'mse < 10'",
		"evolve --network file:net.txt --directed --protocol tracking --delta 1 --iters 3 --expect 'rises(mse, t)'",
		"compare --preset fig2 --expect 'gap_db < 1'",
		"fixedpoints --preset fig2 --protocol naive --expect 'mse_1 < mse_2'",
		"threshold --vary delta=0.05:1 --vary snr-db=30,40,50 --expect 'rises(value, snr_db)'",
		"covariance --preset fig2 --iters 2 --expect 'cov == at(cov, tau, t)'",
		`check --preset fig5 --claims monotone-mse,converges --expect 'verdict == "holds"'`,
		"validate --delta 1 --n 50 --trials 2 --iters 2 --across snr-db=10,20 --expect 'mse_mean < 0.001'",
		"optimize --over delta=0.1:1 --minimize delta --subject-to 'mse < 0.01' --vary snr-db=20,30 --expect 'delta < 0.2'",
	} {
		status, stdout, stderr := run(t, line)
		command := reproduceLine.FindStringSubmatch(stderr)
		if status != 1 || stdout == "" || command == nil {
			t.Errorf("%s: exit status %d: %s", line, status, stderr)
			continue
		}
		expect(t, command[1], 1, witnessLine.FindString(stderr)+"\n")
	}
}

func TestBadExpectationsStopTheWork(t *testing.T) {
	t.Chdir(t.TempDir())
	const sweep = "sweep --vary delta=0.1:1:1000000 --vary snr-db=0:60:1000 --checkpoint saved --expect "
	expect(t, sweep+"'mes < 1'", 2, "the columns are delta, snr_db, mse, mmse", "\n    mes < 1\n    ^")
	expect(t, sweep+"'mse < (1'", 2, "never closed")
	expect(t, sweep+"'falls(mse, delta)'", 2, "in memory")
	expect(t, sweep+strings.Repeat("(", 3000), 2, "the limit is 2000")
	if _, err := os.Stat("saved"); err == nil {
		t.Error("a checkpoint was begun")
	}
	if expect(t, "sweep --vary delta=1 --expect 'not (log(mse_db) > 0)'", 2, "gives NaN") == "" {
		t.Error("the result was lost")
	}
	expect(t, "threshold --vary delta=1:2 --expect 'value > 0'", 1, "no row to judge")
}

func TestShardsLeaveExpectationsAcrossRowsToMerge(t *testing.T) {
	t.Chdir(t.TempDir())
	const job = "sweep --vary delta=0.1:1:6 --expect 'rises(mse, delta)' --expect 'delta < 1'"
	for range 2 { // the second time they are resumed
		expect(t, job+" --shard 1/2 --checkpoint 1", 0, "leaves 1 expectation")
		expect(t, job+" --shard 2/2 --checkpoint 2", 1, "fails in 1 of 3 rows", "worst at delta = 1:")
	}
	whole := expect(t, job+" --format csv", 1, "fails in 5 of 6 rows")
	if expect(t, "merge 2 1 --format csv --expect 'mse > 1'", 1, "fails in 5 of 6", "fails in 1 of 6", "fails in 6 of 6") != whole {
		t.Error("the merged rows differ")
	}
	expect(t, "sweep --vary delta=0.1:1:6 --shard 2/2 --checkpoint 2 --expect 'mse < 1'", 0, "3 of 3 done")
}

func TestBudgetsStopWhereEvolveIs(t *testing.T) {
	const model = " --prior bpsk --errors --network chain:3 --node-delta 0.4,0.2 --snr-db 8 -T 2 -J 3"
	worst := map[string][2]float64{}
	for _, r := range records(t, "evolve --iters 6"+model) {
		if r.number("mse") >= worst[r.text("t")][0] {
			worst[r.text("t")] = [2]float64{r.number("mse"), r.number("ber")}
		}
	}
	for flags, iterations := range map[string][]int{"--vary at-iteration=0,1,5": {0, 1, 5}, "--vary at-step=2,3,8,9": {0, 2, 4, 6}, "--at-step 7 --steps --vary overlap=0.1": {4}} {
		for i, r := range records(t, "sweep "+flags+model) {
			if got, want := [2]float64{r.number("mse"), r.number("ber")}, worst[fmt.Sprint(iterations[i])]; got != want || !(r.number("mmse") < got[0]) {
				t.Errorf("%s: %v, want %v", flags, r.cells, want)
			}
		}
	}
	expect(t, "sweep --vary delta=1 --at-step 1 --at-iteration 1", 2, "conflicts")
}

func TestOptimaMatchClosedForms(t *testing.T) {
	// A Gaussian signal has the MSE m where δ = m/(m/(1 − m) − σ²).
	for _, r := range records(t, "optimize --prior gauss --over delta=0.01:50 --minimize delta --subject-to 'mse <= 0.2' --vary noise-var=0,0.1,0.2,0.3") {
		want := 0.2 / (0.25 - r.number("noise-var"))
		if want < 0 && (r.text("delta") != "" || r.text("status") != "nothing is feasible") {
			t.Errorf("%v should be infeasible", r.cells)
		}
		if want > 0 && (!(math.Abs(r.number("delta")-want) <= r.number("delta_uncertainty")) || !near(r.number("delta"), want, 1e-8) || r.text("boundary") != "constraint") {
			t.Errorf("%v, want δ = %v", r.cells, want)
		}
	}
	// The true model is the best one to assume.
	r := records(t, "optimize --delta 0.6 --snr-db 17 --over denoiser=soft:alpha=1.2,bayes --over assume-snr-db=10:25 --maximize -mse_db")[0]
	if r.text("denoiser") != "bayes" || !near(r.number("assume-snr-db"), 17, 1e-5) || r.text("boundary") != "none" || r.number("objective") < 0 {
		t.Errorf("got %v", r.cells)
	}
	if r := records(t, "optimize --over delta=0.3:1 --minimize mse")[0]; r.text("delta") != "1" || r.text("boundary") != "range" {
		t.Errorf("got %v", r.cells)
	}
}

func TestAShownOptimumIsOnTheGoodSideOfAJump(t *testing.T) {
	for snr := 28; snr < 34; snr++ {
		shown := succeed(t, fmt.Sprintf("optimize --snr-db %d --over delta=0.1:1 --minimize delta --subject-to 'mse < 0.01'", snr))
		delta := regexp.MustCompile(`delta = (\S+)`).FindStringSubmatch(shown)[1]
		succeed(t, fmt.Sprintf("sweep --snr-db %d --vary delta=%s --expect 'mse < 0.01'", snr, delta))
	}
}

func TestOptimizeRefusals(t *testing.T) {
	const over = "optimize --over delta=0.1:1 "
	for line, want := range map[string]string{
		"optimize --delta 1 --minimize mse":                            "nothing is searched",
		over:                                                           "there is no objective",
		over + "--minimize mse --maximize mse":                         "conflicts",
		over + "--minimize ber":                                        "--errors adds",
		over + "--minimize mse --subject-to mse":                       "not a condition",
		over + "--minimize 'at(mse, delta, 1)'":                        "sees only one",
		over + "--minimize 'log(mse_db)'":                              "gives NaN at delta = 0.1",
		over + "--minimize mse --vary delta=1,2":                       "varied twice",
		over + "--minimize mse --delta 1":                              "conflicts with --delta 1",
		over + "--minimize mse --over T=1:100000 --over J=1:4000":      "the limit is",
		"optimize --over delta=1:0.1 --minimize mse":                   "lower end first",
		"optimize --minimize mse" + strings.Repeat(" --over T=1:2", 5): "at most 4",
	} {
		expect(t, line, 2, want)
	}
	expect(t, over+"--minimize delta --subject-to 'mse_db < -60'", 1, "nothing is feasible: the closest is at delta = 1")
}

func suiteOf(commands ...string) (text string) {
	for _, command := range commands {
		text += fmt.Sprintf("[[test]]\nrun = '''%s '''\n", command)
	}
	return text
}

func TestSuiteVerdicts(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.Mkdir("tests", 0o700); err != nil {
		t.Fatal(err)
	}
	write(t, "tests/net.txt", "1 2\n2 3\n")
	write(t, "tests/model.toml", "delta = 1\nnetwork = 'file:net.txt'")
	write(t, "tests/suite.toml", suiteOf(
		"evolve --scenario model.toml --expect 'node <= 3'",
		"evolve --delta 1 --network file:net.txt --expect 'node <= 2'",
		"evolve --delta 1",
		"check --preset fig5 --require monotone-mse",
		"validate --delta 1 --n 30 --trials 2 --iters 2 --tolerance-db 0.01",
		"sweep --vary delta=1 --expect 'log(mse_db) < 1'",
	))
	var verdicts []string
	for _, r := range parseCSV(t, expect(t, "test tests --format csv --junit report.xml", 1, "2 of 6 tests failed")) {
		verdicts = append(verdicts, r.text("verdict"))
	}
	if got := strings.Join(verdicts, " "); got != "holds fails inconclusive fails inconclusive inconclusive" {
		t.Errorf("the verdicts are %s", got)
	}
	if !strings.Contains(read(t, "report.xml"), `tests="6" failures="2" errors="3"`) {
		t.Error(read(t, "report.xml"))
	}
	succeed(t, "test tests --run model")
	expect(t, "test tests --run nothing", 2, "no test has such a name")
	for _, input := range []string{"suite.toml", "net.txt", "model.toml"} {
		expect(t, "test tests --junit tests/"+input, 2, "both read and written")
	}
}

func TestASuiteRunsNoProgramAndWritesNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	const sweep = "sweep --vary delta=1 "
	for command, want := range map[string]string{
		sweep + "-o out.csv": "may not write", sweep + "-oout.csv": "may not write", sweep + "--PLOT=out.png": "may not write",
		sweep + "--checkpoint out": "may not write", sweep + "--json-copy out.json": "may not write", sweep + "--shard 1/2": "may not write",
		sweep + "> out": "takes no argument", sweep + "; touch out": "takes no argument", sweep + "--snr-db '$(touch out)'": "not a number",
		"touch out": "only these commands", "test suite.toml": "only these commands", "completion bash": "only these commands",
		sweep + "--expect 'mes < 1'": "(suite.toml:3): --expect 'mes < 1': unknown column",
	} {
		write(t, "suite.toml", suiteOf(sweep, command))
		stdout := expect(t, "test suite.toml", 2, want)
		if files, _ := os.ReadDir("."); len(files) != 1 || stdout != "" {
			t.Fatalf("%s left %v, and printed %q", command, files, stdout)
		}
	}
}

func TestSavedResultsAreComparedByTheirNumbers(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{
		"evolve --delta 0.5", "sweep --vary delta=0.5,1 --at-step 3", "fixedpoints --delta 0.2", "compare --preset fig2", "threshold --vary delta=0.1:1",
		"covariance --delta 0.5 --iters 3", "check --preset fig3 --claims naive-differs", "validate --delta 1 --n 50 --trials 2 --iters 2",
		"optimize --over delta=0.1:1 --maximize 'mse_db * (delta - 2)'",
	} {
		succeed(t, line+" -o saved.json")
		succeed(t, "test saved.json")
		write(t, "saved.json", strings.Replace(read(t, "saved.json"), `"snr-db":[30]`, `"snr-db":[30.01]`, 1))
		if report := expect(t, "test saved.json", 1); !strings.Contains(report, "values have changed") {
			t.Errorf("%s: %s", line, report)
		}
	}
	succeed(t, "sweep --vary delta=1,2 -o saved.json")
	write(t, "saved.json", strings.Replace(read(t, "saved.json"), `"snr-db":[30]`, `"snr-db":[31]`, 1))
	for flags, status := range map[string]int{"--tolerance-db 1.1": 0, "--tolerance-db 0.9": 1, "--tolerance 0.3": 0, "--tolerance 0.2": 1, "--tolerance 1 --tolerance-db 1": 2} {
		expect(t, "test saved.json "+flags, status)
	}
}
