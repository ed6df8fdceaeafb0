package cli_test

import (
	"os"
	"slices"
	"strings"
	"testing"
)

const tracking = " --protocol tracking "

func TestMixingFileImpliesTheNetwork(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "push.csv", "0.5,0,0.5\n0.5,0.5,0\n0,0.5,0.5\n")
	write(t, "arcs.txt", "1 2\n2 3\n3 1\n")
	write(t, "rows.csv", "0.5,0.5\n0.25,0.75\n")
	const line = "evolve" + tracking + "--node-delta 0.1,0.2,0.3 --iters 3 --format csv "
	want := succeed(t, line+"--network arcs:1-2,2-3,3-1")
	succeed(t, strings.Replace(line, "--format csv", "-o saved.json", 1)+"--mixing file:push.csv")
	if succeed(t, line+"--mixing file:push.csv") != want || succeed(t, line+"--network file:arcs.txt --directed") != want {
		t.Error("the files give other rows than their arcs")
	}
	if succeed(t, line+"--network arcs:2-1,3-2,1-3") == want {
		t.Error("the arcs' direction changes nothing")
	}
	expect(t, line+"--mixing file:push.csv --network chain:3", 2, "links that the graph")
	expect(t, line+"--mixing file:rows.csv", 2, "column 1 sums to 0.75", "transpose")
	if err := os.Remove("push.csv"); err != nil {
		t.Fatal(err)
	}
	if succeed(t, "evolve --scenario saved.json --format csv") != want {
		t.Error("the result does not carry its mixing")
	}
}

func TestTrackingRefusals(t *testing.T) {
	for flags, phrase := range map[string]string{
		"--network ring:4": "tracking",
		"--network arcs:1-2,2-3,3-1 --protocol naive":               "both ways; use --protocol tracking",
		"--network arcs:1-2,2-3" + tracking:                         "no path leads",
		"--network chain:3 --link-loss 0.1":                         "add --protocol tracking",
		"--network ring:4 -T 2" + tracking:                          "T = 1",
		"--network ring:4 --denoiser soft:alpha=1" + tracking:       "Bayes-optimal",
		"--network ring:4 --link-loss 1" + tracking:                 "below 1",
		"--network grid:4" + tracking:                               "as in 3x4",
		"--network geometric:30,radius=0.05" + tracking:             "larger radius",
		"--network torus:4x4 --iters 1001" + tracking:               "0 to 1000",
		"--network ring:2000 --iters 1" + tracking:                  "1024 at most",
		"--network arcs:1-2,2-3,3-1 --mixing metropolis" + tracking: "use push",
	} {
		expect(t, "evolve --delta 0.5 "+flags, 2, phrase)
	}
}

func TestBlendedTrackingHasTheFixedPointsOfCentral(t *testing.T) {
	for _, line := range []string{"fixedpoints --delta 0.2", "threshold --vary delta=0.1:0.4", "sweep --vary delta=0.1:0.5:5"} {
		line += " --network grid:40x40 --snr-db 30,20 --format csv"
		if succeed(t, line+tracking) != succeed(t, line+" --protocol central") {
			t.Errorf("%s differs from central", line)
		}
	}
}

func TestPlainTrackingIsRun(t *testing.T) {
	const line = " --network ring:20 "
	cells := records(t, "sweep --vary delta=0.01,0.45 --blend off"+line+tracking)
	central := records(t, "sweep --vary delta=0.01,0.45 --protocol central"+line)
	run := records(t, "evolve --delta 0.45 --blend off"+line+tracking)
	if cells[0].text("status") != "ok" || !near(cells[0].number("mse"), central[0].number("mse"), 1e-5) {
		t.Errorf("with few measurements: %v, against %v", cells[0], central[0])
	}
	if end := run[len(run)-1].number("mse"); cells[1].text("status") != "stalled" || cells[1].number("mse") != end || end < 10*central[1].number("mse") {
		t.Errorf("with many: %v, where the run ends at %g and central has %v", cells[1], end, central[1])
	}
}

func TestCompareAddsTrackingWhereThereIsACycle(t *testing.T) {
	for flags, want := range map[string]string{
		"--network chain:3":                                     "cp weighted naive central",
		"--network ring:3":                                      "naive tracking central",
		"--network arcs:1-2,2-3,3-1":                            "tracking central",
		"--network ring:3 -T 2":                                 "central",
		"--network ring:3 --denoiser soft:alpha=1":              "naive central",
		"--network ring:1000":                                   "naive central",
		"--network chain:2 --protocols plain-tracking,tracking": "tracking plain-tracking central",
		"--network chain:2 --protocols tracking,cp":             "tracking cp central",
	} {
		var got []string
		for _, r := range records(t, "compare --delta 1 --snr-db 10 "+flags) {
			got = append(got, r.text("protocol"))
		}
		if text := strings.Join(slices.Compact(got), " "); text != want {
			t.Errorf("%s: %s, want %s", flags, text, want)
		}
	}
	expect(t, "compare --delta 1 --network ring:1000 --format csv", 0, "tracking is left out because it would take")
}
