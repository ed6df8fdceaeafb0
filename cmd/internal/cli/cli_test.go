package cli_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kballard/go-shellquote"

	"example.com/dgamp/cmd/internal/cli"
)

// root is the top of the repository.
var root, _ = filepath.Abs("../../..")

// TestMain lets the test binary stand in for dgamp, for tests that need a process.
func TestMain(m *testing.M) {
	if os.Getenv("RUN_AS_DGAMP") != "" {
		status := cli.Main()
		if os.Getenv("SHOW_PEAK") != "" { // the peak in rusage would include the parent's
			own, _ := os.ReadFile("/proc/self/status")
			fmt.Printf("%s", own)
		}
		os.Exit(status)
	}
	os.Exit(m.Run())
}

func process(t *testing.T, line string) *exec.Cmd {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, strings.Fields(line)...)
	cmd.Env = append(os.Environ(), "RUN_AS_DGAMP=1")
	return cmd
}

func run(t *testing.T, line string) (status int, stdout, stderr string) {
	var out, diagnostics bytes.Buffer
	args, err := shellquote.Split(line)
	if err != nil {
		t.Fatal(line, err)
	}
	status = cli.Run(t.Context(), args, &out, &diagnostics)
	return status, out.String(), diagnostics.String()
}

func succeed(t *testing.T, line string) string {
	t.Helper()
	status, stdout, stderr := run(t, line)
	if status != 0 {
		t.Fatalf("dgamp %s: exit status %d: %s", line, status, stderr)
	}
	return stdout
}

// expect asks for an exit status, and for each of the phrases on standard error.
func expect(t *testing.T, line string, want int, phrases ...string) (stdout string) {
	t.Helper()
	status, stdout, stderr := run(t, line)
	if status != want || slices.ContainsFunc(phrases, func(p string) bool { return !strings.Contains(stderr, p) }) {
		t.Errorf("dgamp %s: exit status %d and %q; want %d and %q", line, status, stderr, want, phrases)
	}
	return stdout
}

// A record is one row of CSV output.
type record struct {
	columns, cells []string
}

func (r record) text(column string) string { return r.cells[slices.Index(r.columns, column)] }

func (r record) number(column string) float64 {
	x, err := strconv.ParseFloat(r.text(column), 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

func parseCSV(t *testing.T, text string) (rows []record) {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, cells := range lines[1:] {
		rows = append(rows, record{lines[0], cells})
	}
	return rows
}

func records(t *testing.T, line string) []record {
	t.Helper()
	return parseCSV(t, succeed(t, line+" --format csv"))
}

func near(got, want, rel float64) bool {
	return got == want || math.Abs(got-want) <= rel*math.Abs(want)
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// scratch moves to an empty directory that has a copy of testdata.
func scratch(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.CopyFS("testdata", os.DirFS(filepath.Join(root, "testdata"))); err != nil {
		t.Fatal(err)
	}
}

type referenceCase struct {
	Args, Source string
	Keys, Values []string
	Rtol         float64
	Rows         [][]json.RawMessage
}

func (c referenceCase) check(t *testing.T) {
	rows := records(t, c.Args)
	if c.Source == "" && len(rows) != len(c.Rows) {
		t.Errorf("%s: %d rows, want %d", c.Args, len(rows), len(c.Rows))
	}
	for _, want := range c.Rows {
		i := slices.IndexFunc(rows, func(r record) bool {
			return slices.EqualFunc(c.Keys, want[:len(c.Keys)], func(key string, value json.RawMessage) bool { return r.text(key) == strings.Trim(string(value), `"`) })
		})
		if i < 0 {
			t.Fatalf("%s: no row for %s", c.Args, want)
		}
		for k, column := range c.Values {
			value, err := strconv.ParseFloat(string(want[len(c.Keys)+k]), 64)
			if got := rows[i].number(column); err != nil || !near(got, value, c.Rtol) && !(value == 0 && math.Abs(got) <= c.Rtol) {
				t.Fatalf("%s: %s is %v in the row for %s", c.Args, column, got, want)
			}
		}
	}
}

func TestReferenceValues(t *testing.T) {
	for _, name := range []string{"evolve", "fixedpoints", "threshold", "covariance", "models", "losses", "optima", "tracking", "ensembles", "complex", "formulas", "gains", "bits", "vectors"} {
		t.Run(name, func(t *testing.T) {
			var cases []referenceCase
			if err := json.Unmarshal([]byte(read(t, filepath.Join(root, "testdata/reference", name+".json"))), &cases); err != nil || len(cases) == 0 {
				t.Fatal(len(cases), err)
			}
			for _, c := range cases {
				c.check(t)
			}
		})
	}
}

// The two scalings are one problem once the noise is rescaled by the total δ.
func TestRowScaling(t *testing.T) {
	rows := records(t, "evolve --network chain:2 --delta 0.5 --scaling rows --channel clip:threshold=1 --iters 9")
	columns := records(t, fmt.Sprintf("evolve --network chain:2 --delta 0.5 --snr-db %v --channel clip:threshold=%v --iters 9", 30+10*math.Log10(0.5), math.Sqrt2))
	for i, r := range rows {
		if !near(r.number("mse"), columns[i].number("mse"), 1e-11) {
			t.Errorf("%v against %v", r.cells, columns[i].cells)
		}
	}
}

func TestEveryModelInEveryCommand(t *testing.T) {
	for _, model := range []string{
		"--prior rademacher --channel sign --snr-db inf", "--prior gauss --channel abs", "--prior pam:levels=4 --channel quantize:bits=3,step=0.5",
		"--prior laplace --channel relu --channel outlier:prob=0.1,variance=5", "--prior bernoulli:rho=0.2 --channel logistic:gain=4 --snr-db 120",
		"--prior bg:rho=0.0001 --snr-db -30", "--denoiser soft:alpha=1.3", "--denoiser lasso:lambda=2 --protocol weighted", "--assume-prior bg:rho=0.3 --assume-snr-db 20",
	} {
		t.Run(model, func(t *testing.T) {
			t.Parallel()
			model += " --network chain:2"
			evolved := records(t, "evolve --delta 2 "+model)
			end := evolved[len(evolved)-1].number("mse")
			for _, line := range []string{"compare --delta 2", "fixedpoints --delta 2", "sweep --vary delta=2"} {
				if got := records(t, line+" "+model)[0].number("mse"); !near(got, end, 1e-8) && !strings.HasPrefix(line, "fixedpoints") || !(got >= end*(1-1e-8)) {
					t.Errorf("%s gives %v, but the recursion ends at %v", line, got, end)
				}
			}
			for _, r := range records(t, "check --delta 2 --iters 2 "+model) {
				if r.text("verdict") == "fails" && r.text("claim") != "naive-differs" {
					t.Errorf("%v", r.cells)
				}
			}
			if got := records(t, "covariance --delta 2 --iters 2 --node 2 "+model)[5].number("cov"); got != evolved[5].number("mse") {
				t.Errorf("the covariance's diagonal is %v, but the MSE is %v", got, evolved[5].number("mse"))
			}
			succeed(t, "threshold --vary delta=0.6:2 "+model)
			const runs = "validate --delta 2 --iters 3 --n 20000 --trials 8 --tolerance-db 0.5 "
			if strings.Contains(model, "rho=0.0001") { // a signal then has about two entries
				expect(t, runs+model, 1, "inconclusive")
			} else {
				succeed(t, runs+model)
			}
		})
	}
}

func TestEndingsAreReported(t *testing.T) {
	rows := parseCSV(t, expect(t, "evolve --delta 0.5 --snr-db inf --iters 800 --format csv", 0, "Exact recovery"))
	if last := rows[800]; last.text("mse") != "0" || last.text("xi_out") != "inf" || !(rows[300].number("mse") > 0) {
		t.Errorf("%v, after %v", last.cells, rows[300].cells)
	}
	expect(t, "evolve --delta 0.2 --denoiser soft:alpha=0.1", 1, "diverges")
	expect(t, "evolve --prior rademacher --delta 0.02 --denoiser lasso:lambda=2 --snr-db 0", 1, "cycl")
	expect(t, "threshold --prior gauss --vary delta=0.1:3 --format csv", 0, "no transition")
	expect(t, "fixedpoints --delta 0.5 --assume-snr-db 20 --format csv", 0, "no meaning")
	expect(t, "validate --prior gauss --channel abs --delta 2 --n 500 --trials 2 --iters 2 --format csv", 0, "overlap of 0.01", "same start")
	expect(t, "validate --preset fig2 --n 800 --trials 60 --tolerance-db 0.3", 1, "not within")
	expect(t, "validate --delta 0.21 --n 2000 --trials 10 --tolerance-db 1", 1, "not within")
	expect(t, "evolve --network star:4 --node-delta 0.05,0.8 --snr-db inf --denoiser soft:alpha=1.4 --format csv", 0, "Exact recovery")
	succeed(t, "fixedpoints --delta 0.4 --snr-db inf --prior pam:levels=4 --assume-snr-db 20")
	succeed(t, "check --prior gauss --channel abs --delta 0.01 --iters 5 --require positive-definite,tree-covariance")
	succeed(t, "covariance --channel abs --snr-db -30 --delta 1.5 --iters 1")
	expect(t, "covariance --channel abs --snr-db -30 --delta 1.5 --iters 3", 1, "at most 1")
	// Full consensus would make this one cycle, but its delays steady it.
	const delayed = " --network star:4 --node-delta 0.05,0.03 --snr-db 100 --denoiser lasso:lambda=1 -T 20"
	if rows, solved := records(t, "evolve"+delayed), records(t, "fixedpoints"+delayed)[0]; solved.text("reached") != "true" || !near(solved.number("mse"), rows[len(rows)-1].number("mse"), 1e-8) {
		t.Errorf("%v, but the recursion ends at %v", solved.cells, rows[len(rows)-1].cells)
	}
}

func TestSweepCellsMatchFixedPoints(t *testing.T) {
	for _, model := range []string{"", "--channel clip:threshold=2", "--channel quantize:bits=2,step=1", "--network chain:3 --channel linear --channel relu"} {
		line := "sweep --vary delta=0.1:0.5:25 --vary snr-db=0:60:20 --format csv " + model
		text := succeed(t, line+" --workers 3")
		if text != succeed(t, line+" --workers 1") {
			t.Errorf("%s: the bytes depend on the workers", model)
		}
		for i, cell := range parseCSV(t, text) {
			if i%23 != 0 && (cell.text("phase") == "unique" || i%4 != 0) {
				continue
			}
			alone := fmt.Sprintf("fixedpoints --delta %s --snr-db %s %s", cell.text("delta"), cell.text("snr-db"), model)
			find := func(line, column string) record {
				points := records(t, line)
				return points[slices.IndexFunc(points, func(r record) bool { return r.text(column) == "true" })]
			}
			reached, optimal := find(alone, "reached"), find(alone+" --protocol central", "optimal")
			if !near(cell.number("mse"), reached.number("mse"), 1e-10) || !near(cell.number("mmse"), optimal.number("mse"), 1e-10) ||
				(cell.text("phase") == "hard") != (optimal.text("reached") == "false") {
				t.Errorf("%s: the cell is %v, but alone %v and %v", alone, cell.cells, reached.cells, optimal.cells)
			}
		}
	}
}

func TestFailedCellKeepsItsRow(t *testing.T) {
	rows := records(t, "sweep --delta 0.3 --denoiser soft --vary denoiser.alpha=0.1,1.5")
	if len(rows) != 2 || rows[0].text("mse") != "" || !strings.Contains(rows[0].text("status"), "diverges") || rows[1].text("status") != "ok" {
		t.Errorf("%v", rows)
	}
}

func TestChecksForCI(t *testing.T) {
	scratch(t)
	const line = "check --preset fig3 --iters 3 "
	expect(t, line+"--require monotone-mse,converges", 0)
	expect(t, line+"--require nested-covariance", 1, "nested-covariance", "node")
	expect(t, line+"--denoiser soft:alpha=1 --require monotone-mse", 1, "not-applicable")
	expect(t, "check --network chain:3 --delta 0.6 -T 40 --require nested-covariance", 1, "fails")
	if got := records(t, line+"--require monotone-mse"); len(got) != 1 || !strings.Contains(got[0].text("reason"), "only to t = 3") {
		t.Errorf("%v", got)
	}
	succeed(t, line+"-o saved.json")
	expect(t, line+"--baseline saved.json", 0)
	expect(t, "check --baseline saved.json", 0)
	expect(t, "check --baseline saved.json --protocol weighted", 1, "nested-covariance is holds")
}

func TestSearchPrintsCommandsThatReproduce(t *testing.T) {
	found := 0
	for _, r := range records(t, "check --search 100") {
		for _, command := range []string{r.text("command"), r.text("other_command")} {
			if command == "" {
				continue
			}
			found++
			if again := records(t, strings.TrimPrefix(command, "dgamp "))[0]; again.text("verdict") != "fails" || command == r.text("command") && again.text("witness") != r.text("witness") {
				t.Errorf("%s gives %v, not %v", command, again.cells, r.cells)
			}
		}
		if r.text("claim") == "monotone-mse" && !strings.Contains(r.text("reason"), "with equal nodes") {
			t.Errorf("no counterexample with equal nodes: %v", r.cells)
		}
	}
	if found < 4 {
		t.Errorf("only %d counterexamples", found)
	}
}

func TestVersionAndCompletion(t *testing.T) {
	for line, want := range map[string]string{
		"--version": "dgamp version", "completion bash": "__start_dgamp", "__complete evolve --protocol w": "weighted", "sweep --help": "Examples:",
	} {
		if got := succeed(t, line); !strings.Contains(got, want) {
			t.Errorf("%s: no %q in %.200s", line, want, got)
		}
	}
}

func ExampleRun() {
	cli.Run(context.Background(), []string{"evolve", "--delta", "0.5", "--prior", "gauss", "--snr-db", "inf", "--iters", "0", "--format", "csv"}, os.Stdout, os.Stderr)
	// Output:
	// t,node,consensus_steps,mse,v,xi_out,amplitude,sigma
	// 0,1,0,1,2,0.5,1,2
}
