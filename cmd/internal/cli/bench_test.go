package cli_test

import (
	"io"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/cli"
)

// BenchmarkCommand is for profiling. testdata/baseline/bench.py gives the ratios to the baselines.
func BenchmarkCommand(b *testing.B) {
	for _, c := range []struct{ name, args string }{
		{"linear-sweep", "sweep --vary delta=0.1:1:500 --vary snr-db=0:60:500"},
		{"clipped-sweep", "sweep --channel clip:threshold=2 --vary delta=0.1:1:200 --vary snr-db=0:60:200"},
		{"prior-sweep", "sweep --vary delta=0.02:1:200 --vary prior.rho=0.02:1:200"},
		{"mismatched-sweep", "sweep --assume-prior bg:rho=0.3 --channel clip:threshold=2 --vary delta=0.3:1:20 --vary snr-db=10:40:20"},
		{"lasso-sweep", "sweep --penalty l1 --vary delta=0.1:1:100 --vary lambda=0.001:10:100:log"},
		{"logistic-sweep", "sweep --prior gauss --channel logistic:gain=2 --scaling rows --snr-db inf --loss logistic --vary delta=3:20:1000"},
		{"density-sweep", "sweep --prior density:p=(1+x^2/5)^-3 --vary delta=0.1:1:200 --vary snr-db=0:60:200"},
		{"labels-sweep", "sweep --channel labels:p=sigmoid(4*s) --vary delta=0.1:3:50 --vary snr-db=0:60:50"},
		{"output-fixedpoints", "fixedpoints --channel output:g=tanh(z) --delta 1 --snr-db 15"},
		{"covariance", "covariance --preset fig3 --iters 30"},
		{"check", "check --preset fig3"},
		{"dense-trials", "validate --preset fig2 --iters 60 --trials 6 --engine dense"},
		{"matrix-free-trials", "validate --preset fig2 --iters 60 --trials 30"},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				if status := cli.Run(b.Context(), strings.Fields(c.args+" --format csv"), io.Discard, io.Discard); status != 0 {
					b.Fatalf("exit status %d", status)
				}
			}
		})
	}
}
