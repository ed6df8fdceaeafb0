package cli_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

const threeGroups = " --gains rows:3/1/0.1,0.5/2/0 --group-share 1,2,1 --prior qpsk --delta 1.5 --snr-db 8 --network chain:2 --errors"

func TestGainsOfOneChangeNothing(t *testing.T) {
	for _, command := range []string{"evolve --iters 5", "fixedpoints", "compare", "covariance --iters 2", "sweep --vary snr-db=10,20", "validate --n 400 --trials 2 --iters 2"} {
		line := command + " --network chain:2 --delta 0.4 --format csv"
		if with, without := succeed(t, line+" --gains rows:1/1/1,1/1/1"), succeed(t, line); with != without {
			t.Errorf("%s: gains of 1 give\n%s\nand not\n%s", command, with, without)
		}
	}
}

// The rows of the whole signal are the means of those by group.
func TestGroupsAddUp(t *testing.T) {
	shares := []float64{0.25, 0.5, 0.25}
	for command, columns := range map[string][]string{
		"evolve --iters 3": {"mse", "ser", "ber"}, "fixedpoints": {"mse", "ber"}, "compare": {"mse", "ber"},
		"sweep --vary J=1,2": {"mse", "mmse", "ber"}, "sweep --vary J=1,2 --at-iteration 2": {"mse", "mmse", "ber"},
		"validate --n 400 --trials 2 --iters 2": {"mse_se", "mse_mean", "ber_se", "ber_mean"},
	} {
		whole, apart := records(t, command+threeGroups), records(t, command+threeGroups+" --by-group")
		for i, groups := range slices.Collect(slices.Chunk(apart, len(shares))) {
			for _, column := range columns {
				sum := 0.0
				for _, row := range groups {
					sum += shares[int(row.number("group"))-1] * row.number(column)
				}
				if !near(sum, whole[i].number(column), 1e-9) {
					t.Errorf("%s, row %d: the groups' %s add up to %g, and not %s", command, i+1, column, sum, whole[i].text(column))
				}
			}
		}
	}
}

// A lone user has no interference at the informed start, so its SNR is the sum of its gains over the antennas.
func TestAntennasMakeGainsTheVariancesOfEntries(t *testing.T) {
	rows := records(t, "evolve --gains rows:0/-10,10/-inf --gains-db --antennas 3,2 --noise-var 0.5 --prior gauss --start informed --iters 1 --by-group")
	for c, snr := range []float64{(3*1 + 2*10) / 0.5, 3 * 0.1 / 0.5} {
		if got := rows[len(rows)-2+c].number("mse"); !near(got, 1/(1+snr), 1e-12) {
			t.Errorf("user %d has an MSE of %g, want %g", c+1, got, 1/(1+snr))
		}
	}
}

func TestGainsFromFilesAreRecorded(t *testing.T) {
	scratch(t)
	write(t, "g.csv", "ap;near;far\r\nA;3,5;-Inf\r\nB;-inf;-2,25\r\n")
	write(t, "g.mtx", "%%MatrixMarket matrix array real general\n2 2\n3.5\n-inf\n-inf\n-2.25\n")
	const line = "fixedpoints --gains-db --antennas 4 --format csv --by-group --gains "
	want := succeed(t, line+"rows:3.5/-inf,-inf/-2.25")
	for _, file := range []string{"g.csv:near,far", "g.mtx"} {
		succeed(t, "fixedpoints --gains-db --antennas 4 --by-group -o r.json --gains file:"+file)
		if got := succeed(t, line+"file:"+file); got != want || strings.Contains(read(t, "r.json"), "file:") {
			t.Errorf("%s gives\n%s\nwant\n%s", file, got, want)
		}
		if again := succeed(t, "fixedpoints --scenario r.json --format csv"); again != want {
			t.Errorf("the result of %s gives\n%s", file, again)
		}
	}
	expect(t, "fixedpoints --delta 1 --gains file:g.mtx", 2, "not a finite number")
}

func TestBadGains(t *testing.T) {
	for flags, phrase := range map[string]string{
		"--gains rows:1/-2":                                          "--gains-db",
		"--gains rows:1/nan":                                         "not a number",
		"--gains rows:1/2,3":                                         "row 2",
		"--gains rows:0/0":                                           "nothing is measured",
		"--gains rows:1/2/3,1/2/3 --network chain:3":                 "transpose would fit",
		"--gains coupled:width=2":                                    "needs a network",
		"--gains coupled:width=5 --network chain:4":                  "width from 1",
		"--gains coupled:width=2 --network chain:3000":               "nodes × groups",
		"--gains rows:1/2 --group-share 1,2,3":                       "3 shares for 2 groups",
		"--gains rows:1/2 --antennas 4":                              "conflicts with",
		"--gains rows:1/2 --denoiser soft:alpha=1":                   "Bayes-optimal",
		"--gains rows:1/2,2/1 --protocol tracking":                   "only for GAMP",
		"--gains rows:1/1 --penalty l1:lambda=1 --errors --by-group": "drop --by-group",
		"--by-group": "add --gains",
	} {
		expect(t, "evolve --delta 0.5 "+flags, 2, phrase)
	}
	unseen := parseCSV(t, expect(t, "fixedpoints --delta 0.5 --gains rows:1/0 --by-group --format csv", 0, "No node sees group 2"))
	if mse := unseen[1].number("mse"); !near(mse, 1, 1e-12) {
		t.Errorf("a group that nobody sees has an MSE of %g", mse)
	}
}

func TestSweepOfTheWidth(t *testing.T) {
	rows := records(t, "sweep --gains coupled --network chain:22 --protocol central --snr-db 50 --delta 0.19 --vary width=1,3")
	if rows[0].text("phase") != "hard" || rows[1].text("phase") != "unique" {
		t.Errorf("coupling does not remove the hard phase: %v", rows)
	}
}

// The prediction of recover follows the true error, whether the gains are stated or measured.
func TestRecoverWithGains(t *testing.T) {
	scratch(t)
	const rows, columns, noise = 400, 600, 0.01
	gains := [2][3]float64{{3, 1, 0.05}, {0.2, 2, 0}}
	rng := rand.New(rand.NewPCG(26, 1))
	x := make([]float64, columns)
	for j := range x {
		x[j] = rng.NormFloat64()
	}
	var matrix, measurements strings.Builder
	for i := range rows {
		y := math.Sqrt(noise) * rng.NormFloat64()
		for j := range x {
			a := math.Sqrt(gains[2*i/rows][3*j/columns]/columns) * rng.NormFloat64()
			y += a * x[j]
			fmt.Fprintf(&matrix, "%g ", a)
		}
		matrix.WriteString("\n")
		fmt.Fprintln(&measurements, y)
	}
	write(t, "A.txt", matrix.String())
	write(t, "y.txt", measurements.String())
	const line = "recover --matrix A.txt --measurements y.txt --prior gauss --noise-var 0.01 --format json "
	for _, flags := range []string{"--gains rows:3/1/0.05,0.2/2/0", "--auto", "--auto --gains rows:3/1/0.05,0.2/2/0"} {
		var result struct {
			Rows    []struct{ Estimate float64 }
			Summary struct {
				Fits      bool
				Predicted float64 `json:"predicted_mse"`
				Own       float64 `json:"own_mse"`
			}
		}
		if err := json.Unmarshal([]byte(succeed(t, line+flags)), &result); err != nil {
			t.Fatal(err)
		}
		mse := 0.0
		for j, row := range result.Rows {
			mse += (row.Estimate - x[j]) * (row.Estimate - x[j]) / columns
		}
		if s := result.Summary; !s.Fits || !near(s.Predicted, mse, 0.2) || !near(s.Predicted, s.Own, 0.1) {
			t.Errorf("%s: %+v, and the MSE is %g", flags, s, mse)
		}
	}
	expect(t, line+"--iters 3 --gains rows:1/1/0.05,0.2/2/0", 0, "does not have the gains")
}
