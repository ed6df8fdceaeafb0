package cli_test

import (
	"slices"
	"strings"
	"testing"
)

// checkTexts asks for some texts in an SVG plot, and for the absence of those that start with !.
func checkTexts(t *testing.T, line string, texts ...string) {
	t.Helper()
	succeed(t, line+" --plot texts.svg")
	svg := read(t, "texts.svg")
	for _, text := range texts {
		text, absent := strings.CutPrefix(text, "!")
		if strings.Contains(svg, ">"+text+"<") == absent {
			t.Errorf("%s: the plot has %q: %v", line, text, absent)
		}
	}
}

func TestLettersLabelsAndScales(t *testing.T) {
	t.Chdir(t.TempDir())
	const evolve = "evolve --delta 0.5 --errors "
	checkTexts(t, evolve, "(a)", "(b)", "MSE (dB)")
	checkTexts(t, evolve+"--plot-letters none --plot-xlabel 't, steps' --plot-ylabel error", "!(a)", "t, steps", "!iterations", "error", "error rate")
	checkTexts(t, evolve+"--plot-letters C --plot-ylabel one --plot-ylabel two", "(C)", "(D)", "one", "two", "!error rate")
	checkTexts(t, evolve+"--plot-panels mse --plot-mse linear", "!(a)", "MSE", "0", "0.4", "!−10")
	checkTexts(t, "sweep --vary delta=0.3:1:5 --vary snr-db=0:10:5 --plot-mse linear", "MSE reached", "SNR (dB)")
	checkTexts(t, "covariance --delta 0.5 --iters 2 --plot-mse log --plot-barlabel first", "first", "Σ(τ, t)")
	checkTexts(t, "fixedpoints --delta 0.2 --plot-mse linear", "next MSE", "MSE", "!MSE (dB)")
	for flags, remedy := range map[string]string{"--plot-letters ab": "not a letter", "--plot-mse cubic": "linear"} {
		expect(t, evolve+"--plot a.svg "+flags, 2, remedy)
	}
	for flags, remedy := range map[string]string{"--plot-letters z": "start earlier", "--plot-barlabel x": "room for 0 labels"} {
		expect(t, evolve+"--plot a.svg "+flags, 1, remedy)
	}
}

func TestOverlayOfOneResultIsItsOwnPlot(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{
		"sweep --vary delta=0.5:0.1:9 --vary snr-db=20,inf --errors",
		"sweep --preset fig2 --vary protocol=cp,naive --vary delta=0.5,1 --steps",
		"sweep --penalty ridge:lambda=0.1 --vary delta=0.5,1",
		"threshold --vary delta=0.05:1 --vary snr-db=20,30,inf",
		"threshold --denoiser soft --vary delta=0.3:1 --vary alpha=0.5,0.6",
		"sweep --network chain:2 --delta 0.5 --vary link-bits=3,6 --steps",
		"threshold --vary delta=0.05:1",
		"optimize --over snr-db=10,20 --maximize mse_db --vary delta=0.5,1",
	} {
		succeed(t, line+" -o saved.json --plot own.svg")
		succeed(t, "overlay saved.json --plot again.svg")
		if read(t, "own.svg") != read(t, "again.svg") {
			t.Errorf("%s: the saved result is drawn differently", line)
		}
	}
}

func TestOverlayNamesWhatDiffers(t *testing.T) {
	t.Chdir(t.TempDir())
	const sweep = "sweep --vary delta=0.5,1 "
	for _, c := range []struct{ first, second, firstLabel, secondLabel string }{
		{sweep, sweep + "--snr-db inf --errors", "SNR 30 dB", "no noise"},
		{sweep, sweep + "--penalty l1:lambda=0.1", "Bayes denoiser", "ℓ1 penalty (λ = 0.1)"},
		{sweep + "--vary snr-db=10,20", sweep, "default settings", "SNR 30 dB"},
		{sweep + "--network chain:2 -T 2", sweep + "--network chain:2", "T = 2", "T = 1"},
		{sweep, sweep, "a.json", "b.json"},
		{sweep, "validate --across delta=0.5,1 --n 50 --trials 2 --iters 2", "sweep", "validate"},
		{"evolve --delta 0.5", "evolve --delta 0.5 --start informed --iters 3", "start uninformed", "start informed"},
	} {
		succeed(t, c.first+" -o a.json")
		succeed(t, c.second+" -o b.json")
		rows := records(t, "overlay a.json b.json --plot both.svg")
		got, want := []string{rows[0].text("label"), rows[1].text("label")}, []string{c.firstLabel, c.secondLabel}
		if svg := read(t, "both.svg"); !slices.Equal(got, want) || !strings.Contains(svg, ">"+want[0]+"<") || !strings.Contains(svg, ">"+want[1]+"<") {
			t.Errorf("%s and %s are named %q; want %q in the plot", c.first, c.second, got, want)
		}
	}
	checkTexts(t, "overlay a.json b.json --label 'from 0, blind' --label oracle", "from 0, blind", "oracle", "!start informed")
}

func TestOverlayDrawsTheSavedNumbers(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "evolve --delta 0.5 --iters 1 -o a.json")
	write(t, "a.json", strings.Replace(read(t, "a.json"), `"mse":1,`, `"mse":5000,`, 1))
	checkTexts(t, "overlay a.json --plot-mse linear", "5000")
}

func TestOverlayOpensReleasedResults(t *testing.T) {
	scratch(t)
	for _, name := range []string{"sweep-complex", "threshold-ensemble", "evolve-tracking", "validate-auto"} {
		path := "testdata/formats/1/second-release/" + name + ".json"
		checkTexts(t, "overlay --label one --label two "+path+" "+path, "one", "two")
	}
}

func TestBadOverlays(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "sweep --vary delta=0.5,1 -o delta.json")
	succeed(t, "sweep --delta 0.5 --vary snr-db=10,20 -o snr.json")
	succeed(t, "sweep --vary delta=0.5:1:5 --vary snr-db=0:10:5 -o map.json")
	succeed(t, "fixedpoints --delta 0.5 -o points.json")
	saved := read(t, "delta.json")
	write(t, "edited.json", strings.Replace(saved, `{"delta":0.5`, `{"delta":0.6`, 1))
	write(t, "partial.json", strings.Replace(saved, `"complete":true`, `"complete":false`, 1))
	write(t, "cut.json", saved[:len(saved)/2])
	for files, reason := range map[string]string{
		"delta.json snr.json":                     "cannot share axes",
		"map.json map.json":                       "both heat maps",
		"delta.json points.json":                  "cannot be overlaid",
		"edited.json":                             "not those of its scenario",
		"partial.json":                            "interrupted",
		"cut.json":                                "not whole JSON",
		"delta.json snr.json --label a":           "give one for each",
		"delta.json snr.json --label a --label a": "give each its own",
		"delta.json --plot-panels rates":          "none of those panels",
		"delta.json -o delta.json":                "both read and written",
		"":                                        "needs files",
	} {
		expect(t, "overlay --plot a.svg "+files, 2, reason)
	}
	expect(t, "overlay delta.json", 2, "add --plot")
}
