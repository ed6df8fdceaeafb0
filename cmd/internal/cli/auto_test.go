package cli_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// printedCommand returns the arguments of the one that recover suggests.
func printedCommand(t *testing.T, notes, name string) string {
	t.Helper()
	_, rest, found := strings.Cut(notes, "  dgamp "+name+" ")
	if !found {
		t.Fatalf("no %s command in %q", name, notes)
	}
	line, _, _ := strings.Cut(rest, "\n")
	return name + " " + line
}

func TestAutoPrintsFlagsThatPredictItsError(t *testing.T) {
	scratch(t)
	for _, c := range []struct {
		mean, scale float64
		flags       string
	}{{0, 1, ""}, {2, 1e3, ""}, {0, 1e-2, "--network ring:3"}, {0, 1, "--network arcs:1-2,2-3,3-1"}} {
		x := writeScaledData(t, c.mean, c.scale, 1e-3*c.scale*c.scale)
		status, stdout, notes := run(t, "recover --auto --matrix A.txt --measurements y.txt --format csv "+c.flags)
		if status != 0 || strings.Contains(notes, "Warning") {
			t.Fatalf("%+v: exit status %d: %s", c, status, notes)
		}
		mse := 0.0
		for i, r := range parseCSV(t, stdout) {
			mse += math.Pow(r.number("estimate")-x[i], 2) / float64(len(x))
		}
		course := records(t, printedCommand(t, notes, "evolve"))
		if ratio := course[len(course)-1].number("mse") / mse; !(ratio > 0.5 && ratio < 2) {
			t.Errorf("%+v: the flags predict %.2f times the MSE: %s", c, ratio, notes)
		}
		succeed(t, printedCommand(t, notes, "sweep"))
	}
}

func TestAutoResultRunsAgain(t *testing.T) {
	scratch(t)
	writeData(t, 0)
	succeed(t, "recover --auto --matrix A.txt --measurements y.txt -o first.json")
	succeed(t, "recover --scenario first.json -o second.json")
	if read(t, "first.json") != read(t, "second.json") {
		t.Error("the stored scenario gives another result")
	}
}

func TestValidateRunsThatLearn(t *testing.T) {
	const line = "validate --delta 0.5 --n 2000 --trials 4 --engine dense "
	learned, told := records(t, line+"--auto --iters 25"), records(t, line+"--iters 25")
	last := len(learned) - 1
	if gap := learned[last].number("gap_db"); !(math.Abs(gap) < 0.6) || learned[1].text("verdict") != "" {
		t.Errorf("the runs end %v dB from the prediction, and iteration 1 is %q", gap, learned[1].text("verdict"))
	}
	if learned[1].number("mse_mean") == told[1].number("mse_mean") {
		t.Error("the runs were told the prior")
	}
}

// writeSymbols writes 16-QAM of the given power through a Rayleigh channel, as MATLAB writes text.
func writeSymbols(t *testing.T, power float64) (symbols []complex128) {
	const antennas, users, deviation = 128, 32, 0.02
	rng := rand.New(rand.NewPCG(1, 1))
	level := func() float64 { return float64(2*rng.IntN(4)-3) * math.Sqrt(power/10) }
	circular := func() complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) / math.Sqrt2 }
	for range users {
		symbols = append(symbols, complex(level(), level()))
	}
	var a, y strings.Builder
	for range antennas {
		received := deviation * circular()
		for _, symbol := range symbols {
			gain := circular() / complex(math.Sqrt(antennas), 0)
			received += gain * symbol
			fmt.Fprintf(&a, "%g%+gi ", real(gain), imag(gain))
		}
		fmt.Fprintln(&a)
		fmt.Fprintf(&y, "%g%+gi\n", real(received), imag(received))
	}
	write(t, "A.txt", a.String())
	write(t, "y.txt", y.String())
	return symbols
}

func TestComplexDataAreDecided(t *testing.T) {
	scratch(t)
	const line = "recover --matrix A.txt --measurements y.txt --prior qam:order=16 --noise-var 4e-4 "
	symbols := writeSymbols(t, 1)
	for _, flags := range []string{"", "--auto", "--algorithm vamp --network star:4"} {
		for i, r := range records(t, line+flags) {
			if !near(r.number("decision"), real(symbols[i]), 1e-12) || !near(r.number("decision_imag"), imag(symbols[i]), 1e-12) {
				t.Fatalf("%q: symbol %v is taken for %v", flags, symbols[i], r.cells)
			}
		}
	}
	status, _, notes := run(t, "recover --matrix A.txt --measurements y.txt --prior qam:order=16 --auto --format csv")
	if status != 0 || strings.Contains(notes, "Warning") {
		t.Errorf("the symbols settled before the noise was learned: %s", notes)
	}
	writeSymbols(t, 10)
	if _, _, notes := run(t, line+"--format csv"); !strings.Contains(notes, "±1, ±3") {
		t.Errorf("unscaled symbols get %q", notes)
	}
}

// recovered is a JSON result of recover.
type recovered struct {
	Scenario struct {
		Steps int `json:"consensus-iters"`
	}
	Summary struct {
		Fits      bool
		Intercept *float64
	}
	Notes []string
}

// recoverJSON also checks that fits is false if there is a warning.
func recoverJSON(t *testing.T, flags string) (result recovered, notes string) {
	t.Helper()
	_, stdout, stderr := run(t, "recover --matrix A.txt --measurements y.txt --format json "+flags)
	if err := json.Unmarshal([]byte(stdout), &result); err != nil {
		t.Fatalf("%s: %v: %s", flags, err, stderr)
	}
	notes = strings.Join(result.Notes, "\n") + stderr
	if result.Summary.Fits && strings.Contains(strings.ToLower(notes), "warning") {
		t.Errorf("%s: fits, with a warning: %s", flags, notes)
	}
	return result, notes
}

// writeProblem writes a matrix, and its measurements of a sparse signal at a noise variance of 1e-4, after a change.
func writeProblem(t *testing.T, rows, cols int, entry func(i, j int, normal float64) float64, change func(float64) float64) {
	rng := rand.New(rand.NewPCG(2, 2))
	x := make([]float64, cols)
	for j := 0; j < cols; j += 10 {
		x[j] = math.Sqrt(10) * rng.NormFloat64()
	}
	var a, y strings.Builder
	for i := range rows {
		sum := 0.01 * rng.NormFloat64()
		for j := range x {
			value := entry(i, j, rng.NormFloat64()/math.Sqrt(float64(cols)))
			sum += value * x[j]
			fmt.Fprintf(&a, "%g ", value)
		}
		fmt.Fprintln(&a)
		fmt.Fprintln(&y, change(sum))
	}
	write(t, "A.txt", a.String())
	write(t, "y.txt", y.String())
}

func gaussianEntry(_, _ int, normal float64) float64 { return normal }

func unchanged(y float64) float64 { return y }

func TestIntercept(t *testing.T) {
	scratch(t)
	writeProblem(t, 120, 150, gaussianEntry, func(y float64) float64 { return y + 30 })
	for _, flags := range []string{"--auto", "--intercept --noise-var 1e-4", "--intercept --noise-var 1e-4 --algorithm vamp --network star:3"} {
		result, notes := recoverJSON(t, flags)
		if got := result.Summary.Intercept; got == nil || math.Abs(*got-30) > 0.005 || !result.Summary.Fits {
			t.Errorf("%s: %+v: %s", flags, result.Summary, notes)
		}
	}
	if result, notes := recoverJSON(t, "--auto --intercept=false"); result.Summary.Fits || !strings.Contains(notes, "--intercept fits") {
		t.Errorf("an offset that may not be fitted: %s", notes)
	}
	expect(t, "recover --matrix A.txt --measurements y.txt --intercept --channel relu", 2, "--intercept", "linear")
}

func TestEveryWarningMakesFitsFalse(t *testing.T) {
	scratch(t)
	identity := func(i, j int, _ float64) float64 { return float64(max(1-(i-j)*(i-j), 0)) }
	lacksOne := func(_, j int, normal float64) float64 { return normal * float64(min((j-19)*(j-19), 1)) }
	for _, c := range []struct {
		entry       func(i, j int, normal float64) float64
		change      func(float64) float64
		flags, want string
	}{
		{identity, unchanged, "--auto --network arcs:1-2,2-3,3-1", "Warning: a matrix is far from zero-mean"},
		{lacksOne, unchanged, "--auto", "Warning: column 20 of the matrix is zero"},
		{gaussianEntry, func(y float64) float64 { return math.Copysign(1, y) }, "--auto --channel sign", "Warning: signs"},
		{gaussianEntry, unchanged, "--auto --iters 2", "Not converged"},
	} {
		writeProblem(t, 90, 90, c.entry, c.change)
		if result, notes := recoverJSON(t, c.flags); result.Summary.Fits || !strings.Contains(notes, c.want) {
			t.Errorf("%s: fits is %v: %s", c.flags, result.Summary.Fits, notes)
		}
	}
}

func TestAutoChoosesConsensusSteps(t *testing.T) {
	scratch(t)
	writeProblem(t, 120, 150, gaussianEntry, unchanged)
	for flags, want := range map[string]int{"--network chain:6": 5, "--network grid:3x3": 4, "--network chain:6 -J 2": 2} {
		if result, notes := recoverJSON(t, "--auto "+flags); result.Scenario.Steps != want || !result.Summary.Fits {
			t.Errorf("%s: -J is %d and not %d: %s", flags, result.Scenario.Steps, want, notes)
		}
	}
}

func TestAFailureBlamesOnlyWhatWasStated(t *testing.T) {
	scratch(t)
	writeSymbols(t, 1)
	_, _, notes := run(t, "recover --matrix A.txt --measurements y.txt --auto --prior psk:order=4 --format csv")
	if !strings.Contains(notes, "Check --prior.") || !strings.Contains(notes, "constellation") || strings.Contains(notes, "stated noise") {
		t.Errorf("a wrong constellation gets %q", notes)
	}
	status, _, message := run(t, "validate --prior 16qam --delta 2 --auto")
	if status != 2 || !strings.Contains(message, "--auto") || strings.Contains(message, "--n ") {
		t.Errorf("exit status %d: %s", status, message)
	}
}
