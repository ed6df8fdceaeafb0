package cli_test

import (
	"encoding/xml"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

func TestBadInput(t *testing.T) {
	scratch(t)
	write(t, "typo.toml", "delta = 0.3\n\nsnr_db = 20\n")
	write(t, "broken.toml", "delta = 0.3\nprior = bg\n")
	write(t, "twice.json", "{\n\"delta\": 0.3,\n\"delta\": 0.4}")
	write(t, "cut.json", "{\n\"delta\": 0.3,\n\"iters\"")
	write(t, "newer.json", `{"format_version": 99, "scenario": {"delta": 0.3}}`)
	write(t, "parts.txt", "ann bob\ncy di\n")
	write(t, "a.txt", "1 -2 3\n-4 5 -6\n")
	write(t, "y.txt", "1.5\n2\n3\n")
	const e = "evolve --delta 0.3 "
	for line, phrases := range map[string][]string{
		"evolve":                 {"--delta", "--preset"},
		"evolve --delta nan":     {"--delta nan", "not a number", "give"},
		"evolve --delta -1":      {"--delta -1", "out of range"},
		"evolve --detla 1":       {"--detla", "--delta"},
		"evolv":                  {"evolve"},
		e + "0.4":                {`"0.4"`},
		e + "--node-delta 0.1":   {"--delta 0.3", "--node-delta 0.1", "only one"},
		e + "--snr-db 30,20":     {"--snr-db 30,20", "longer"},
		e + "--snr-db -inf":      {"--snr-db -inf", "inf for no noise"},
		e + "--prior bg:rho=2":   {"--prior bg:rho=2", "density"},
		e + "--prior bg:roh=0.1": {"roh", "rho"},
		e + "--prior bg":         {"needs rho"},
		e + "--prior mixture:weights=1,means=0/1,variances=1": {"as many"},
		e + "--channel clipp":                                      {`"clip"`},
		e + "--channel quantize:bits=2.5,step=1":                   {"fraction"},
		e + "--denoiser soft:alpha=1 --assume-prior gauss":         {"conflicts"},
		e + "--network ring:4":                                     {"--network ring:4", "cycle", "--spanning-tree"},
		e + "--network edges:1-2,2-2":                              {"self-loop"},
		e + "--network edges:1-2,3-4":                              {"not connected"},
		e + "--network chain:99999999999":                          {"1000000"},
		e + "--network complete:5000 --protocol naive":             {"edges", "limit"},
		e + "--network file:parts.txt":                             {`"cy"`},
		e + "--network file:absent.txt":                            {"absent.txt"},
		e + "--network star:100000 --iters 1000":                   {"--iters 1000", "at most 199"},
		e + "--iters 1e12":                                         {"--iters 1e12"},
		e + "-T 0":                                                 {"-T", "whole number"},
		e + "--gamma 0.2":                                          {"--gamma 0.2", "--protocol naive"},
		e + "--protocol naive -J 2":                                {"conflicts"},
		e + "--format xml":                                         {"--format xml", "csv"},
		e + "--format csv -o a.json":                               {"conflicts"},
		e + "-o a.npy":                                             {"covariance"},
		e + "-o absent/a.csv":                                      {"absent/a.csv", "writable"},
		e + "--plot a.gif":                                         {".png"},
		"evolve --scenario typo.toml":                              {"typo.toml:3", `"snr-db"`},
		"evolve --scenario broken.toml":                            {"broken.toml:2"},
		"evolve --scenario twice.json":                             {"twice.json:3", "twice"},
		"evolve --scenario cut.json":                               {"cut.json:3"},
		"evolve --scenario newer.json":                             {"version 99"},
		"threshold --vary delta=1:0.1":                             {"lower end first"},
		"threshold --delta 1 --vary T=1:3":                         {"sweep"},
		"sweep --vary detla=0.1,1":                                 {`"delta"`},
		"sweep --vary delta=0:1:5":                                 {"out of range"},
		"sweep --delta 1 --vary delta=0.1,1":                       {"conflicts"},
		"sweep --delta 1 --vary prior.rho=0.1,2":                   {"prior.rho", "density"},
		"sweep --vary delta=0.1:1:1e6 --vary T=1:1e6:1e6":          {"cells"},
		"sweep --vary delta=1 --shard 3/2":                         {"--shard 3/2"},
		"sweep --vary delta=1 --shard 1/2":                         {"--checkpoint"},
		"sweep --vary delta=1 --workers -1":                        {"--workers -1"},
		"sweep --vary delta=1 --checkpoint a.txt":                  {"not a dgamp checkpoint"},
		"covariance --preset fig3 --node 5":                        {"--node 5", "1 to 4"},
		"covariance --preset fig3 --iters 100000":                  {"at most"},
		"check --preset fig3 --require monotone":                   {"monotone-mse"},
		"check --preset fig3 --baseline newer.json":                {"--baseline"},
		"validate --preset fig3 --n 2":                             {"--n 2", "rows"},
		"validate --preset fig3 --tolerance-db nan":                {"--tolerance-db nan"},
		"validate --preset fig3 --n 1e6 --engine dense --memory 8": {"GiB", "--engine matrix-free"},
		"figure 6": {"2 to 5"},
		"merge":    {"files"},
		"recover --matrix a.txt --measurements y.txt": {"transpose"},
	} {
		if stdout := expect(t, line, 2, phrases...); stdout != "" {
			t.Errorf("dgamp %s wrote %q", line, stdout)
		}
	}
	if entries, err := os.ReadDir("."); err != nil || len(entries) != 9 {
		t.Errorf("bad input left files behind: %v, %v", entries, err)
	}
}

func TestResultsReproduceThemselves(t *testing.T) {
	scratch(t)
	writeData(t, 0)
	for _, line := range []string{
		"evolve --scenario testdata/scenarios/slow-nodes.json --start informed --snr-db 30,inf",
		"compare --scenario testdata/scenarios/coarse-converters.toml --gamma best",
		"fixedpoints --network random-tree:5,seed=3 --delta 2 --protocol naive --assume-snr-db 20",
		"threshold --prior bg --delta 0.3 --vary prior.rho=0.01:0.5",
		"sweep --preset fig5 --vary delta=0.3,1 --vary J=1,2 --steps",
		"covariance --network ring:3 --spanning-tree --delta 3 --node 2",
		"check --preset fig2 --claims converges --require monotone-mse",
		"check --search 20 --protocol weighted --claims monotone-mse",
		"validate --preset fig3 --n 200,300 --trials 3 --seed 18446744073709551615 --damping best",
		"figure 5 --trials 1",
		"recover --matrix A.txt --measurements y.txt --network chain:2",
	} {
		succeed(t, line+" -o result.json")
		if again := succeed(t, strings.Fields(line)[0]+" --scenario result.json --format json"); again != read(t, "result.json") {
			t.Errorf("%s:\n%.600s\nbecame\n%.600s", line, read(t, "result.json"), again)
		}
	}
}

func TestFlagsOverrideFilesAndPresets(t *testing.T) {
	scratch(t)
	write(t, "s.toml", "\ufeffpreset = 'fig3'\r\ndelta = 0.5 # the total\r\nT = [2, 1]\r\nsnr-db = inf\r\niters = 1_0\r\n")
	if got, want := succeed(t, "evolve --scenario s.toml --snr-db 20 --format csv"),
		succeed(t, "evolve --network chain:4 --channel clip:threshold=2 --delta 0.5 -T 2,1 --snr-db 20 --iters 10 --format csv"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestNetworkFiles(t *testing.T) {
	scratch(t)
	const line = "evolve --node-delta 0.3,0.1 --iters 4 --format csv --network "
	want := succeed(t, line+"edges:1-2,2-3,2-4")
	for _, text := range []string{"0 1 {}\n1 2 {}\n1 3 {}\n", "from;to\r\n1;2\r\n2;1\r\n2;3\r\n4;2\r\n", "0,1,0,0\n1,0,1,1\n0,1,0,0\n0,1,0,0\n"} {
		if write(t, "g.txt", text); succeed(t, line+"file:g.txt") != want {
			t.Errorf("%q gives another result", text)
		}
	}
	write(t, "g.csv", "source,target\n=SUM(A1),<b>&\n<b>&,third\n")
	if rows := records(t, "evolve --delta 1 --iters 2 --network file:g.csv --plot names.svg"); rows[0].text("name") != "'=SUM(A1)" {
		t.Errorf("%v", rows[0].cells)
	}
	var svg struct {
		Text []string `xml:"g>text"`
	}
	if err := xml.Unmarshal([]byte(read(t, "names.svg")), &svg); err != nil || !strings.Contains(strings.Join(svg.Text, "\n"), "node <b>&") {
		t.Errorf("the SVG's text is %q, %v", svg.Text, err)
	}
}

// writeData writes a problem whose matrix has the given mean, as text, and returns its signal.
func writeData(t *testing.T, mean float64) []float64 { return writeScaledData(t, mean, 1, 1e-3) }

// writeScaledData is writeData for a signal of scale times unit size, and the given noise variance.
func writeScaledData(t *testing.T, mean, scale, noise float64) []float64 {
	const rows, cols = 400, 600
	rng := rand.New(rand.NewPCG(1, 1))
	x := make([]float64, cols)
	for i := 0; i < cols; i += 10 {
		x[i] = scale * rng.NormFloat64() * math.Sqrt(10)
	}
	var a, y strings.Builder
	for range rows {
		z := math.Sqrt(noise) * rng.NormFloat64()
		for _, value := range x {
			entry := math.Round(1e4*(mean+rng.NormFloat64())) / 1e5
			z += entry * value
			fmt.Fprint(&a, entry, " ")
		}
		fmt.Fprintln(&a)
		fmt.Fprintln(&y, z)
	}
	write(t, "A.txt", a.String())
	write(t, "y.txt", y.String())
	return x
}

func TestRecover(t *testing.T) {
	scratch(t)
	const line = "recover --matrix A.txt --measurements y.txt --snr-db 30 "
	x := writeData(t, 0)
	// The entries have four times the variance that the paper's scaling gives them.
	predicted := records(t, "fixedpoints --delta 0.6666667 --snr-db 36.0206")[0].number("mse")
	for _, flags := range []string{"", "--network star:3 --protocol weighted --damping 0.8"} {
		_, stdout, stderr := run(t, line+"--format csv "+flags)
		mse, claimed := 0.0, 0.0
		for i, r := range parseCSV(t, stdout) {
			mse, claimed = mse+math.Pow(r.number("estimate")-x[i], 2)/600, claimed+r.number("variance")/600
		}
		if !near(mse, predicted, 0.5) || !near(claimed, predicted, 0.2) || !strings.Contains(stderr, "Converged") || strings.Contains(stderr, "arning") {
			t.Errorf("%s: MSE %g, claimed %g, predicted %g: %s", flags, mse, claimed, predicted, stderr)
		}
	}
	expect(t, line+"--channel sign", 2, "y.txt", "--channel")
	expect(t, line+"-o y.txt", 2, "both read and written")
	writeData(t, 1)
	write(t, "x.csv", "earlier")
	if expect(t, line+"-o x.csv", 1, "zero-mean", "diverged", "--damping"); read(t, "x.csv") != "earlier" {
		t.Error("a run that diverged wrote an estimate")
	}
}

func TestRecoverNamesWhatContradictsTheModel(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "recover --matrix A.txt --measurements y.txt -o x.npy "
	writeScaledData(t, 0, 0.003, 1e-9)
	expect(t, line, 0, "Warning", "mean square", "--prior mixture")
	writeScaledData(t, 0, 1, 1e-5)
	expect(t, line+"--snr-db 20", 0, "Warning", "--snr-db 5")
	writeScaledData(t, 0, 1, 0.1)
	if _, _, stderr := run(t, line+"--snr-db 60"); !strings.Contains(stderr, "about --snr-db 1") || strings.Contains(stderr, "--damping") {
		t.Errorf("with the SNR wrong: %s", stderr)
	}
	writeData(t, 0)
	expect(t, line+"--snr-db 30 --damping 0.02", 1, "--damp-outer")
	expect(t, line+"--snr-db 30 --damping 0.05 --damp-outer", 0, "Converged")
	expect(t, line+"--snr-db 30 --memory 0.001", 2, "GiB", "--memory")
	expect(t, line+"--snr-db 30 --memory 0.012 --network star:400", 2, "GiB", "400 nodes")
}

func TestInputsAreNotOverwritten(t *testing.T) {
	t.Chdir(t.TempDir())
	const settings = `{"delta": 0.5, "iters": 2}`
	write(t, "s.json", settings)
	write(t, "g.txt", "a b\nb c\n")
	succeed(t, "evolve --scenario s.json -o r.json")
	result := read(t, "r.json")
	if err := os.Symlink("s.json", "link.json"); err != nil {
		t.Skip(err)
	}
	for _, line := range []string{
		"evolve --scenario s.json -o s.json", "evolve --scenario s.json -o link.json", "evolve --delta 1 --network file:g.txt -o ./g.txt",
		"fixedpoints --scenario r.json -o r.json", "check --search 1 --network file:g.txt -o g.txt",
	} {
		expect(t, line, 2, "both read and written")
	}
	succeed(t, "evolve --scenario r.json -o r.json")
	if read(t, "s.json") != settings || read(t, "r.json") != result {
		t.Error("a file was changed")
	}
}
