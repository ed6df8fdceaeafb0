package cli_test

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func TestThresholdLinesAreThoseOfSingleRuns(t *testing.T) {
	lines := records(t, "threshold --vary delta=0.05:1 --vary snr-db=5,inf,30")
	want := slices.Concat(records(t, "threshold --vary delta=0.05:1 --snr-db inf"), records(t, "threshold --vary delta=0.05:1"))
	same := func(line, single record) bool { return slices.Equal(line.cells[1:], single.cells) }
	if !slices.EqualFunc(lines, want, same) || lines[0].text("snr-db") != "inf" {
		t.Errorf("the lines are %v; want %v", lines, want)
	}
	expect(t, "threshold --vary delta=0.05:1 --vary snr-db=0:30:7 --format csv", 0, "no transition for delta from 0.05 to 1 at snr-db = 0 to 15.")
	if result := succeed(t, "threshold --denoiser soft --vary delta=0.3:1 --vary alpha=0.5 --format json"); !strings.Contains(result, `"behaviour":"diverges","from":0.3,`) {
		t.Errorf("the range is not reported: %s", result)
	}
}

func TestSweptNetworksAreThoseOfSingleRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	const nodes = " --snr-db 30,20 --node-delta 0.2"
	const sweep = "sweep --network random-tree:seed=3 --vary protocol=naive,cp,weighted --vary nodes=2,5" + nodes
	cells := records(t, sweep)
	for _, cell := range cells {
		single := records(t, "sweep --vary J=1 --network random-tree:"+cell.text("nodes")+",seed=3 --protocol "+cell.text("protocol")+nodes)[0]
		if !slices.Equal(cell.cells[2:], single.cells[1:]) {
			t.Errorf("%v is not %v", cell.cells, single.cells)
		}
	}
	whole := expect(t, sweep+" --format csv", 0, "phase describe the pooled problem", "Under naive and cp")
	succeed(t, sweep+" -o result.json")
	succeed(t, sweep+" --shard 1/2 --checkpoint a")
	succeed(t, sweep+" --shard 2/2 --checkpoint b")
	for _, again := range []string{"merge b a", "sweep --scenario result.json"} {
		if got := succeed(t, again+" --format csv"); got != whole || len(cells) != 6 {
			t.Errorf("%s gives\n%s\nand not\n%s", again, got, whole)
		}
	}
	misfits := records(t, "sweep --preset fig2 --vary protocol=naive,cp --vary T=2,1")
	if len(misfits) != 4 || misfits[0].text("mse") != "" || !strings.Contains(misfits[0].text("status"), "defined for") {
		t.Errorf("a schedule that naive lacks gives %v", misfits)
	}
}

func TestShortTable(t *testing.T) {
	for format, row := range map[string]string{"latex": `cp & $-38.350$ & $0.000$ & $15$ \\`, "markdown": "| cp | -38.350 | 0.000 | 15 |", "csv": "cp,-38.350,0.000,15"} {
		if table := expect(t, "compare --preset fig3 --short --format "+format, 0, "worst node"); !strings.Contains(table, row+"\n") {
			t.Errorf("%s lacks %s:\n%s", format, row, table)
		}
	}
	if rows := records(t, "sweep --vary delta=0.3,0.5 --short"); len(rows) != 2 || rows[0].text("MSE (dB)") != "-37.196" {
		t.Errorf("the short sweep is %v", rows)
	}
}

func TestPlotFlags(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "evolve --delta 0.5 --errors --plot a.svg --plot-size column --plot-panels rates --plot-title Mine --bare-plot --plot-xlim 100:700 --plot-ylim 1e-7:1")
	svg, err := os.ReadFile("a.svg")
	if err != nil {
		t.Fatal(err)
	}
	for text, wanted := range map[string]bool{`width="252pt"`: true, ">Mine<": true, ">error rate<": true, ">700<": true, ">−6<": true, "MSE": false} {
		if strings.Contains(string(svg), text) != wanted {
			t.Errorf("the plot has %s: %v", text, !wanted)
		}
	}
	expect(t, "evolve --delta 0.5 --plot a.svg --plot-title δ字", 0, `lacks the characters "字"`)
	expect(t, "validate --preset fig2 --n 80 --trials 2 --iters 2 --plot a.svg --plot-size 3.5x1.8", 0, "no room for its caption", "Lines are state evolution")
}

func TestBadPlotsAndAxes(t *testing.T) {
	t.Chdir(t.TempDir())
	const evolve, sweep = "evolve --delta 0.5 --plot a.png ", "sweep --delta 0.5 --vary "
	for line, remedy := range map[string]string{
		evolve + "--plot-size 89x60":                                     "in inches",
		evolve + "--plot-size wide":                                      "column or page",
		evolve + "--plot-xlim 3:1":                                       "lower end first",
		evolve + "--plot-ylim nan:1":                                     "write LO:HI",
		evolve + "--plot-panels rates":                                   "add --errors",
		evolve + "--errors --plot-panels rates --plot-ylim 0:1":          "above 0",
		evolve + "--short --format json":                                 "drop --short",
		"evolve --delta 0.5 --plot-title x":                              "add --plot",
		sweep + "snr-db=1,2 --plot a.png --plot-kind map":                "add a --vary",
		sweep + "snr-db=1,inf --vary T=1,2 --plot a.png --plot-kind map": "no place for inf",
		sweep + "protocol=naive,cp --network ring:4":                     "--spanning-tree",
		sweep + "nodes=2,3 --network grid:2x2":                           "chain, star",
		sweep + "nodes=3,1 --snr-db 30,20":                               "at nodes = 1",
		"validate --delta 0.5 --across protocol=cp,naive":                "once for each",
		"threshold --vary protocol=cp,naive --vary delta=0.1:1":          "second --vary",
	} {
		expect(t, line, 2, remedy)
	}
}
