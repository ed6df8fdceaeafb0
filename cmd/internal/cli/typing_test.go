package cli_test

import (
	"strings"
	"testing"
)

func TestOtherSpellingsMeanTheSame(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "g.csv", "source,target\nhub,left\nhub,right\n")
	write(t, "s.toml", "Delta = 0.5\nPrior = 'Gaussian'\nnoise-var = 0.01\n")
	for typed, usual := range map[string]string{
		"fixedpoints --delta 0.5 --channel AWGN --snr-db 20dB":                  "fixedpoints --delta 0.5 --snr-db 20",
		"FixedPoints --Delta 0.5 --prior Bernoulli-Gaussian:RHO=0.2":            "fixedpoints --delta 0.5 --prior bg:rho=0.2",
		"fixedpoints --preset FIG3 --noise-var 0.01,0.1 --protocol Centralized": "fixedpoints --preset fig3 --snr-db 20,10 --protocol central",
		"fixedpoints --scenario s.toml":                                         "fixedpoints --delta 0.5 --prior gauss --snr-db 20",
		"fixedpoints --scenario s.toml --snr-db INF":                            "fixedpoints --delta 0.5 --prior gauss --noise-var 0",
		"evolve --delta 1 --iterations 2 --network edges:0-1,1-2":               "evolve --delta 1 --iters 2 --network Path:3",
		"sweep --delta 0.5 --vary snr-db=0,5,...,40,inf":                        "sweep --delta 0.5 --vary snr-db=0,5,10,15,20,25,30,35,40,inf",
		"sweep --vary delta=0.9,0.8,...,0.1":                                    "sweep --vary delta=0.9:0.1:9",
		"sweep --delta 0.5 --vary rho=0.1,0.2":                                  "sweep --delta 0.5 --vary prior.rho=0.1,0.2",
		"sweep --preset fig2 --vary t=1:4":                                      "sweep --preset fig2 --vary T=1,2,3,4",
		"figure Fig3 --trials 1":                                                "figure 3 --trials 1",
		"covariance --delta 1 --iters 1 --network file:g.csv --node right,Hub":  "covariance --delta 1 --iters 1 --network file:g.csv --node 1,3",
	} {
		if got, want := succeed(t, typed+" --format CSV"), succeed(t, usual+" --format csv"); got != want {
			t.Errorf("%s gives\n%.300s\nand %s\n%.300s", typed, got, usual, want)
		}
	}
	expect(t, "evolve --delta 1 --iters 0 --network file:g.csv", 0, "g.csv has 3 nodes and 2 edges")
}

func TestNoOtherModelIsSuggested(t *testing.T) {
	for line, want := range map[string]string{
		"evolve --delta 1 --rho 0.2":                                    "--prior bg:rho",
		"evolve --delta 1 -L 4":                                         "--network chain:4",
		"sweep --delta 1 --vary network=2,4":                            "size is nodes",
		"evolve --delta 1 --channel gelu":                               "give linear,",
		"evolve --delta 1 --channel sigmoid":                            "give linear,",
		"evolve --delta 1 --prior bernoulli-laplace":                    "give bg,",
		"evolve --delta 1 --prior binary":                               "±1 is rademacher",
		"evolve --delta 1 --colour":                                     "--help",
		"evolve --delta 1 --snr-db 3 --noise-var 1":                     "only one",
		"sweep --delta 1 --assume-prior bg:rho=0.2 --vary rho=0.1,0.2":  "prior.rho",
		"sweep --delta 1 --vary snr-db=0,7,...,40":                      "do not land",
		"sweep --vary delta=1,2,4,...,64":                               "not evenly spaced",
		"sweep --vary delta=0.1:0.1:0.5":                                "delta=0.1,0.2,...,0.5",
		"covariance --delta 1 --node-name hub --node left --iters 1":    `no node is named "left"`,
		"evolve --delta 1 --network chain:2 --network-format edge-list": "--network-format",
	} {
		if status, _, stderr := run(t, line); status != 2 || !strings.Contains(stderr, want) || strings.Contains(stderr, "did you mean") {
			t.Errorf("%s: exit status %d: %s", line, status, stderr)
		}
	}
}

func TestMATLABRangesAreWarnedOf(t *testing.T) {
	for grid, want := range map[string]string{
		"snr-db=0:5:40": "snr-db=0,5,...,40", "snr-db=10:2:30": "snr-db=10,12,...,30", "snr-db=0:3:20": "snr-db=0,3,...,18",
		"snr-db=5:5:30": "snr-db=5,10,...,30", "delta=0.2:0.2:2": "delta=0.2,0.4,...,2", "delta=0.1:0.1:1": "delta=0.1,0.2,...,1", "snr-db=30:30:3": "nothing varies",
		"snr-db=0:60:300": "", "snr-db=0:40:9": "", "snr-db=0:60:61": "", "snr-db=10:40:20": "", "delta=0.1:1:10": "", "delta=0.05:0.4:200": "", "rho=0.1:0.3:4": "",
	} {
		_, _, stderr := run(t, "sweep --preset fig2 --vary "+grid)
		if !strings.Contains(stderr, want) || want == "" && stderr != "" {
			t.Errorf("%s: %q", grid, stderr)
		}
	}
	if rows := records(t, "sweep --delta 0.5 --vary snr-db=0:5:40"); len(rows) != 40 || rows[39].text("snr-db") != "5" {
		t.Errorf("%d rows", len(rows))
	}
}
