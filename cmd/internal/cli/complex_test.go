package cli_test

import (
	"fmt"
	"math"
	"testing"
)

// With many antennas a user, QPSK has the textbook BER, Q(√(2·Eb/N0)), under either scaling.
func TestEbN0Conversion(t *testing.T) {
	const delta, bitsPerSymbol = 1e5, 2
	for _, ebN0 := range []float64{0, 6, 12} {
		want := math.Erfc(math.Sqrt(math.Pow(10, ebN0/10))) / 2
		columns := ebN0 + 10*math.Log10(bitsPerSymbol)
		for scaling, snr := range map[string]float64{"columns": columns, "rows": columns - 10*math.Log10(delta)} {
			line := fmt.Sprintf("fixedpoints --prior qpsk --errors --network chain:4 --delta %g --scaling %s --snr-db %v", delta, scaling, snr)
			if got := records(t, line)[0].number("ber"); !near(got, want, 1e-4) {
				t.Errorf("%s: a BER of %v, want %v", line, got, want)
			}
		}
	}
}

func TestErrorRatesAgreeBetweenCommands(t *testing.T) {
	t.Chdir(t.TempDir())
	const model = " --prior 8psk --network chain:2 --snr-db 12 --errors "
	want := records(t, "fixedpoints --delta 2"+model)[0]
	course := records(t, "evolve --delta 2"+model)
	succeed(t, "sweep --vary delta=2,3 --checkpoint part"+model)
	for _, got := range []record{course[len(course)-1], records(t, "compare --delta 2"+model)[0], records(t, "sweep --vary delta=2,3 --checkpoint part"+model)[0]} {
		if !near(got.number("ser"), want.number("ser"), 1e-8) || !near(got.number("ber"), want.number("ber"), 1e-8) {
			t.Errorf("%v, want %v", got, want)
		}
	}
	if !near(course[0].number("ser"), 7.0/8, 1e-15) || !near(course[0].number("ber"), 0.5, 1e-15) {
		t.Errorf("the guess from the prior has %v", course[0])
	}
	levels := records(t, "sweep --prior pam --vary prior.levels=3,4 --delta 2 --snr-db 10 --errors")
	if levels[0].text("ber") != "" || !(levels[1].number("ber") > 0) {
		t.Errorf("3 levels have no bits, and 4 do: %v", levels)
	}
}

func TestValidateAcrossAParameter(t *testing.T) {
	const line = "validate --prior qpsk --delta 2 --errors --n 300,600 --trials 3 --iters 2 "
	rows, alone := records(t, line+"--across snr-db=3,6"), records(t, line+"--snr-db 6")
	for i, want := range alone {
		got := rows[len(alone)+i]
		if got.number("snr-db") != 6 || got.text("ber_mean") != want.text("ber_mean") || got.text("ber_se") != want.text("ber_se") {
			t.Errorf("%v, want %v", got, want)
		}
	}
}

func TestComplexRefusals(t *testing.T) {
	for line, phrase := range map[string]string{
		"evolve --prior qam:order=8":                               "4, 16, 64",
		"evolve --prior qpsk --field real":                         "drop --field real",
		"evolve --field complex --prior laplace":                   "takes the priors",
		"evolve --field complex --prior bernoulli:rho=0.1":         "takes the priors",
		"evolve --field complex --channel relu":                    "takes the channels",
		"evolve --prior qpsk --denoiser soft:alpha=1":              "both be circular",
		"evolve --field complex --channel abs --assume-snr-db 10":  "Bayes-optimal",
		"evolve --prior gauss --errors":                            "need a constellation",
		"covariance --prior 8psk":                                  "psk of an order",
		"covariance --field complex --channel abs":                 "with abs in the complex field",
		"evolve --prior 8psk --network ring:3 --protocol tracking": "needs the covariances",
	} {
		expect(t, line+" --delta 2", 2, phrase)
	}
}

func TestClaimsHoldInTheComplexField(t *testing.T) {
	for _, model := range []string{"--field complex --channel clip:threshold=1", "--prior 16qam --snr-db 12", "--prior bpsk --field complex --snr-db 0"} {
		succeed(t, "check --network chain:3 --protocol weighted --delta 0.9 --iters 3 --require all "+model)
	}
}

// The phase drifts by about 1/√N, which would hold the MSE some 20 dB above the prediction.
func TestMagnitudesAreJudgedUpToAPhase(t *testing.T) {
	for _, algorithm := range []string{"gamp", "vamp"} {
		rows := records(t, "validate --field complex --prior gauss --channel abs --delta 5 --snr-db 60 --n 300 --trials 2 --overlap 0.5 --damping 0.8 --iters 50 --algorithm "+algorithm)
		if gap := rows[len(rows)-1].number("gap_db"); !(math.Abs(gap) < 1) {
			t.Errorf("%s ends %v dB from the prediction", algorithm, gap)
		}
	}
}
