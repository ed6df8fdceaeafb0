package cli_test

import (
	"os"
	"strings"
	"testing"
)

func TestEnsembleFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "values.txt", "2\n10\n")
	write(t, "matrix.csv", "3,4,0,0,0\n0,0,0,0,1\n") // its singular values are 5 and 1
	write(t, "negative.txt", "2\n-1\n")
	const line = "evolve --iters 3 --format csv --ensemble "
	want := records(t, line+"values:singular=1/5 --delta 0.4")[3].number("mse")
	succeed(t, "evolve --iters 3 -o saved.json --ensemble file:matrix.csv")
	for _, flags := range []string{"file:values.txt --delta 0.4", "file:matrix.csv"} {
		if got := records(t, line+flags)[3].number("mse"); !near(got, want, 1e-12) {
			t.Errorf("%s: %v, want %v", flags, got, want)
		}
	}
	if got := records(t, line+"file:matrix.csv --delta 0.8")[3].number("mse"); got > want/2 {
		t.Errorf("--delta does not take the place of the shape: %v", got)
	}
	expect(t, line+"file:values.txt", 2, "no number of measurements")
	expect(t, line+"file:negative.txt --delta 1", 2, "singular value 2 is -1")
	expect(t, "evolve --ensemble file:matrix.csv -o matrix.csv", 2, "matrix.csv")
	if err := os.Remove("matrix.csv"); err != nil {
		t.Fatal(err)
	}
	if got := records(t, "evolve --scenario saved.json")[3].number("mse"); !near(got, want, 1e-12) {
		t.Errorf("the result gives %v, want %v", got, want)
	}
}

func TestVAMPRefusals(t *testing.T) {
	for flags, phrase := range map[string]string{
		"--protocol cp":           "use --protocol weighted or central",
		"--protocol tracking":     "use --protocol weighted or central",
		"--algorithm gamp":        "use --algorithm vamp",
		"--denoiser soft:alpha=1": "Bayes-optimal",
		"--assume-snr-db 10":      "Bayes-optimal",
		"--network ring:4":        "--spanning-tree, or use --protocol central",
		"--ensemble conditioned":  "needs kappa",
	} {
		expect(t, "evolve --delta 0.5 --network chain:2 --ensemble orthogonal "+flags, 2, phrase)
	}
	expect(t, "covariance --delta 2 --channel abs --ensemble orthogonal --iters 2", 1, "start at the prior mean")
	expect(t, "evolve --delta 2 --channel clip:threshold=30 --snr-db 120 --ensemble orthogonal", 1, "cannot be resolved")
}

func TestVAMPInEveryCommand(t *testing.T) {
	const model = " --ensemble conditioned:kappa=10 --network chain:3 --delta 0.6"
	compared := records(t, "compare"+model)
	if len(compared) != 6 || compared[0].text("protocol") != "weighted" || compared[0].number("gap_db") != 0 {
		t.Errorf("compare gives %v", compared)
	}
	cells := records(t, "sweep --vary ensemble.kappa=1,10,100"+model)
	if cells[1].number("mse") != compared[0].number("mse") || !(cells[0].number("mse") < cells[2].number("mse")) {
		t.Errorf("sweep gives %v", cells)
	}
	var holding []string
	for _, r := range records(t, "check"+model) {
		if r.text("verdict") == "holds" {
			holding = append(holding, r.text("claim"))
		} else if r.text("verdict") != "not-applicable" {
			t.Errorf("%v", r)
		}
	}
	if got := strings.Join(holding, " "); got != "monotone-mse converges outer-optimal weighted-optimal" {
		t.Errorf("the claims that hold are %s", got)
	}
}
