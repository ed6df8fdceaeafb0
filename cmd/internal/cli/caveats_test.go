package cli_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// says asks for each of the phrases in a command's short table or its notes.
func says(t *testing.T, line string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if text := allOutput(t, line); !strings.Contains(text, phrase) {
			t.Errorf("dgamp %s does not say %q:\n%s", line, phrase, text)
		}
	}
}

func omits(t *testing.T, line, phrase string) {
	t.Helper()
	if text := allOutput(t, line); strings.Contains(text, phrase) {
		t.Errorf("dgamp %s says %q:\n%s", line, phrase, text)
	}
}

// allOutput returns both streams with their lines joined.
func allOutput(t *testing.T, line string) string {
	_, stdout, stderr := run(t, line)
	return strings.Join(strings.Fields(stdout+stderr), " ")
}

func TestTrafficCountsVectors(t *testing.T) {
	says(t, "sweep --prior qpsk --delta 3.2 --scaling rows --snr-db 5 --network complete:16 --spanning-tree --vary protocol=central,tracking,weighted --steps",
		"least traffic is at protocol = weighted: 240 vectors")
	says(t, "sweep --vary delta=0.3,0.6 --steps", "The quickest is at delta = 0.6")
}

func TestWeakRowsAreNamed(t *testing.T) {
	const sweep, note = "sweep --prior gauss --snr-db 20 --vary delta=10,100,1000 ", "weakens each row"
	says(t, sweep+"--channel abs", note)
	says(t, sweep+"--channel abs --network chain:2 --protocol naive", note)
	omits(t, sweep+"--channel abs --scaling rows", note)
	omits(t, sweep, note)
}

func TestUnsettledRangesDenyNoTransition(t *testing.T) {
	const search = "threshold --snr-db inf --prior bg:rho=0.01 --denoiser lasso:lambda=1 --vary delta=0.02:1"
	omits(t, search, "There is no transition")
	omits(t, search+" --vary lambda=1,2", "There is no transition")
}

func TestUnevenMatricesVoidThePrediction(t *testing.T) {
	scratch(t)
	rng := rand.New(rand.NewPCG(1, 1))
	for name, scale := range map[string]func(row, column int) float64{
		"even":    func(int, int) float64 { return 1 },
		"rows":    func(row, _ int) float64 { return float64(1 + 3*(row%2)) },
		"columns": func(_, column int) float64 { return float64(1 + 3*(column%2)) },
	} {
		var text strings.Builder
		for row := range 30 {
			for column := range 40 {
				fmt.Fprintf(&text, "%g ", scale(row, column)*rng.NormFloat64())
			}
			text.WriteString("\n")
		}
		write(t, "A.txt", text.String())
		const line = "fixedpoints --ensemble file:A.txt"
		if name == "even" {
			omits(t, line, "uneven")
		} else {
			says(t, line, "The "+name+" of A.txt are uneven")
		}
	}
}

func TestBaselineKeepsItsScenario(t *testing.T) {
	scratch(t)
	succeed(t, "check --network chain:4 --delta 0.6 --protocol weighted --claims monotone-mse -o b.json")
	says(t, "check --baseline b.json --delta 0.7 --format json", `"delta":0.7`, `"network":"chain:4"`, `"protocol":"weighted"`)
	says(t, "check --baseline b.json --node-delta 0.3 --network star:3 --format json", `"node-delta":[0.3]`, `"network":"star:3"`, `"protocol":"weighted"`)
	omits(t, "check --baseline b.json --search 3 --claims monotone-mse --format json", `"network":"chain:4"`)
}

func TestRequireNeedsEnoughScenarios(t *testing.T) {
	expect(t, "check --search 3 --protocol weighted --require monotone-mse", 1, "too few to tell", "raise --search")
	expect(t, "check --search 12 --protocol weighted --require monotone-mse", 0)
}

func TestTooManyConsensusStepsAreBlamed(t *testing.T) {
	const evolve = "evolve --delta 0.5 --protocol tracking -J 1000000 "
	expect(t, evolve+"--network ring:4 --iters 100", 2, "--consensus-iters 1000000", "lower -J")
	expect(t, evolve+"--network geometric:200,radius=0.3", 2, "lower -J")
}

func TestSmallRunsLeadWithTheirGap(t *testing.T) {
	const line = "validate --prior 16qam --delta 2 --snr-db 20 --n 32 --trials 500 --errors"
	says(t, line, "N = 32: the runs end 2", "dB above the predicted MSE, with BER at", "times as high")
	for _, row := range records(t, "validate --prior rademacher --delta 2 --noise-var 0.05 --n 2000 --trials 4") {
		if row.text("allowance_db") == "inf" {
			t.Errorf("%v has an infinite allowance", row.cells)
		}
	}
}

// BPSK has the rate Q(√(2·Eb/N0)), which is 0.00239 at 6 dB. Real noise has σ² = N0/2.
func TestEbN0OfARealSignal(t *testing.T) {
	if ber := records(t, "fixedpoints --prior bpsk --delta 100000 --snr-db 9.0103 --errors")[0].number("ber"); !near(ber, 0.0023883, 1e-3) {
		t.Errorf("the BER is %g", ber)
	}
}
