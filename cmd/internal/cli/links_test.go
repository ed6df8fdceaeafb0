package cli_test

import (
	"math"
	"strings"
	"testing"
)

const roundedChain = " --network chain:4 --node-delta 0.1 "

func TestTrafficToATarget(t *testing.T) {
	// The target is 0.1 dB above where exact links end, and a chain of four has six links.
	rows := records(t, "sweep"+roundedChain+"--protocol weighted --vary link-coding=change,whole --vary link-bits=1:4 --target-db -37.786")
	for i, steps := range []float64{0, 26, 21, 20, 0, 0, 0, 0} {
		r := rows[i]
		switch {
		case steps == 0 && (r.text("link_uses")+r.text("bits") != "" || r.text("status") != "ok"):
			t.Errorf("row %d never reaches the target, but is %v", i, r.cells)
		case steps > 0 && (r.number("link_uses") != 6*steps || r.number("bits") != 6*steps*r.number("link-bits")):
			t.Errorf("row %d takes %g steps, but is %v", i, steps, r.cells)
		}
	}
	if exact := records(t, "sweep"+roundedChain+"--vary protocol=weighted --steps")[0]; exact.number("bits") != 6*640 {
		t.Errorf("exact links: %v", exact.cells)
	}
}

// Each protocol's count is the first iteration at which its own trajectory is at the target.
func TestCompareCountsEveryProtocol(t *testing.T) {
	const problem = " --network ring:4 --node-delta 0.3,0.1 --prior qam:order=4 --snr-db 12 "
	perStep := map[string][2]float64{"weighted": {6, 3}, "naive": {8, 32}, "tracking": {8, 32}, "central": {0, 0}}
	flags := map[string]string{"weighted": " --spanning-tree --link-bits 3"}
	for _, r := range records(t, "compare"+problem+"--protocols weighted,naive,tracking --spanning-tree --link-bits 3 --target-db -3") {
		if r.text("node") != "2" {
			continue
		}
		protocol, first := r.text("protocol"), -1.0
		for _, state := range records(t, "evolve"+problem+"--iters 15 --protocol "+protocol+flags[protocol]) {
			if first < 0 && state.text("node") == "2" && state.number("mse") <= math.Pow(10, -0.3) {
				first = state.number("t")
			}
		}
		uses := first * perStep[protocol][0]
		if r.number("iterations") != first || r.number("link_uses") != uses || r.number("bits") != 2*uses*perStep[protocol][1] {
			t.Errorf("%s reaches the target at t = %g, but has %v", protocol, first, r.cells)
		}
	}
}

func TestRoundingNoiseThatStaysIsNamed(t *testing.T) {
	for _, command := range []string{"evolve --protocol weighted", "fixedpoints --protocol weighted", "compare", "sweep --vary protocol=weighted"} {
		for bits, stays := range map[string]bool{"1": true, "2": false} {
			if out := succeed(t, command+roundedChain+"--link-bits "+bits); strings.Contains(out, "does not die out") != stays {
				t.Errorf("%s with %s bits:\n%s", command, bits, out)
			}
		}
	}
}

// With 12 bits the threshold is that of exact links, which is solved for in another way.
func TestThresholdOverLinksOfManyBits(t *testing.T) {
	const search = "threshold --network chain:2 --vary delta=0.15:0.3"
	exact, rounded := records(t, search), records(t, search+" --link-bits 12 --link-coding whole")
	want := exact[len(exact)-1].number("value")
	if len(rounded) != 1 || rounded[0].text("kind") != "algorithmic" || !near(rounded[0].number("value"), want, 2e-4) {
		t.Errorf("%v, want %g", rounded, want)
	}
}

func TestBadLinks(t *testing.T) {
	for line, reason := range map[string]string{
		"evolve --link-bits 0":                           "1 to 12",
		"evolve --link-bits 13":                          "1 to 12",
		"sweep --vary link-bits=10:13":                   "1 to 12",
		"evolve --link-coding whole":                     "add --link-bits",
		"evolve --link-bits 2 --protocol naive":          "has a theory only",
		"evolve --link-bits 2 --protocol tracking":       "has a theory only",
		"evolve --link-bits 2 --protocol central":        "sends nothing",
		"compare --link-bits 2 --protocols naive":        "has a theory only",
		"compare --link-bits 2 --denoiser soft:alpha=1":  "Bayes-optimal",
		"evolve --link-bits 2 --ensemble orthogonal":     "VAMP takes exact links",
		"evolve --link-bits 2 -J 100000 --iters 100000":  "give 0 to",
		"validate --link-bits 2 --damping 0.9":           "no theory",
		"validate --link-bits 2 --damping best":          "no theory",
		"sweep --vary T=1,2 --target-db 0 --steps=false": "conflicts",
	} {
		expect(t, line+roundedChain, 2, reason)
	}
}
