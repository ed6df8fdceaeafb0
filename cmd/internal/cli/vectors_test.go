package cli_test

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/table"
)

func TestVectorsInPredictions(t *testing.T) {
	const model = "evolve --delta 0.2 --snr-db 10 --iters 4 --errors --format csv "
	const asMixture = "--prior mixture:weights=0.1/0.9,means=0/0,variances=10/0 "
	one, four := succeed(t, model), succeed(t, model+"--vectors 4")
	for flags, want := range map[string]string{
		"--vectors 1": one, "--vectors 4 --joint=false": one, asMixture + "--vectors 4": one, asMixture + "--vectors 4 --joint": four,
	} {
		if succeed(t, model+flags) != want || one == four {
			t.Errorf("%s gives other numbers", flags)
		}
	}
	// Two real vectors have the rows of one complex vector.
	plane := records(t, "evolve --delta 0.2 --snr-db 10 --iters 4 --errors --field complex")
	for i, row := range records(t, "evolve --delta 0.2 --snr-db 10 --iters 4 --errors --vectors 2") {
		for _, column := range []string{"mse", "missed", "false_alarm"} {
			if !near(row.number(column), plane[i].number(column), 1e-11) {
				t.Errorf("row %d: %s is %g, and %g in the complex field", i, column, row.number(column), plane[i].number(column))
			}
		}
	}
	for _, cell := range records(t, "sweep --delta 0.2 --snr-db 5 --errors --vary vectors=1,4 --vary false-alarm=1e-4,0.01") {
		alone := records(t, "fixedpoints --delta 0.2 --snr-db 5 --errors --vectors "+cell.text("vectors")+" --false-alarm "+cell.text("false_alarm_target"))[0]
		if !near(cell.number("missed"), alone.number("missed"), 1e-9) || cell.number("false_alarm") != cell.number("false_alarm_target") {
			t.Errorf("the cell %v is not the fixed point %v", cell.cells, alone.cells)
		}
	}
}

func TestVectorsThatAreRefused(t *testing.T) {
	for line, phrase := range map[string]string{
		"covariance --vectors 2":                                       "not computed",
		"validate --vectors 2 --covariance":                            "not computed",
		"evolve --vectors 2 --network ring:4 --protocol tracking":      "needs the covariances",
		"evolve --vectors 2 --denoiser soft:alpha=1":                   "only a posterior mean",
		"evolve --vectors 2 --penalty l1:lambda=1":                     "only a posterior mean",
		"evolve --vectors 2 --assume-prior laplace":                    "zero means",
		"evolve --vectors 1025":                                        "1024",
		"evolve --false-alarm 0.1":                                     "add --errors",
		"evolve --false-alarm 0.1 --errors --prior qpsk":               "needs a sparse signal",
		"evolve --false-alarm 0.1 --errors --penalty l1:lambda=1":      "takes no false-alarm rate",
		"sweep --vary false-alarm=0.1,0.2 --errors --prior rademacher": "needs a sparse signal",
	} {
		expect(t, line+" --delta 0.3", 2, phrase)
	}
}

func saveArray(t *testing.T, path string, data []float64, shape ...int) {
	var file bytes.Buffer
	if err := (table.Array{Shape: shape, Data: data}).Write(&file); err != nil {
		t.Fatal(err)
	}
	write(t, path, file.String())
}

const blockRows, blockCols, blockVectors = 60, 40, 3

// writeBlock writes A.npy and Y.npy for the signals whose entries are drawn so, and returns the signals and Y.
func writeBlock(t *testing.T, entry func(j int, rng *rand.Rand) float64) (x, y []float64) {
	t.Chdir(t.TempDir())
	rng := rand.New(rand.NewPCG(1, 1))
	a := make([]float64, blockRows*blockCols)
	for i := range a {
		a[i] = rng.NormFloat64() / math.Sqrt(blockRows)
	}
	for i := range blockCols * blockVectors {
		x = append(x, entry(i/blockVectors, rng))
	}
	for i := range blockRows * blockVectors {
		y = append(y, 0.1*rng.NormFloat64())
		for j := range blockCols {
			y[i] += a[i/blockVectors*blockCols+j] * x[j*blockVectors+i%blockVectors]
		}
	}
	saveArray(t, "A.npy", a, blockRows, blockCols)
	saveArray(t, "Y.npy", y, blockRows, blockVectors)
	return x, y
}

const recoverBlock = "recover --matrix A.npy --measurements Y.npy "

func TestRecoverBlockWithSoftBits(t *testing.T) {
	x, y := writeBlock(t, func(_ int, rng *rand.Rand) float64 { return float64(2*rng.IntN(2) - 1) })
	const model = recoverBlock + "--prior rademacher --noise-var 0.01 --algorithm vamp "
	succeed(t, model+"-o x.npy --llr bits.csv")
	estimate := variable(t, "x.npy")
	if estimate.Rows != blockCols || estimate.Cols != blockVectors || !slices.EqualFunc(estimate.Data, x, func(a, b float64) bool { return near(a, b, 1e-6) }) {
		t.Errorf("the estimate is %d × %d: %v", estimate.Rows, estimate.Cols, estimate.Data)
	}
	bits := parseCSV(t, read(t, "bits.csv"))
	for _, row := range bits {
		sent := x[int(row.number("index")-1)*blockVectors+int(row.number("vector")-1)]
		if ratio := -sent * row.number("llr_1"); !(ratio > 50 && ratio < 500) || len(bits) != len(x) { // it is about 2/σ²
			t.Fatalf("%v, where %g was sent", row.cells, sent)
		}
	}
	succeed(t, model+"--llr bits.npy")
	if header := read(t, "bits.npy"); !strings.Contains(header, "(40,3,1,)") {
		t.Errorf("the soft bits have the header %.100q", header)
	}

	for i := 1; i < len(y); i += blockVectors {
		y[i] = 0
	}
	saveArray(t, "Y.npy", y, blockRows, blockVectors)
	expect(t, recoverBlock+"--auto -o x.csv", 1, "no estimate for vector 2")
	rows := parseCSV(t, read(t, "x.csv"))
	for _, row := range rows {
		if (row.text("estimate") == "") != (row.text("vector") == "2") || len(rows) != len(x) {
			t.Fatalf("only vector 2 should be empty: %v", row.cells)
		}
	}
}

func TestRecoverJointly(t *testing.T) {
	writeBlock(t, func(j int, rng *rand.Rand) float64 {
		if j%5 != 0 {
			return 0
		}
		x := rng.NormFloat64()
		return x + math.Copysign(1, x)
	})
	succeed(t, recoverBlock+"--auto --joint --false-alarm 1e-4 -o x.json")
	var result struct {
		Summary struct{ Flags []string }
		Rows    []struct {
			Index, Detected int
			Active          float64
			LogOdds         float64 `json:"active_log_odds"`
		}
	}
	if err := json.Unmarshal([]byte(read(t, "x.json")), &result); err != nil || len(result.Rows) != blockCols*blockVectors {
		t.Fatal(err, len(result.Rows))
	}
	for _, row := range result.Rows {
		if active := row.Index%5 == 1; (row.Detected == 1) != active || (row.Active > 0.5) != active || row.LogOdds != result.Rows[row.Index-1].LogOdds {
			t.Errorf("%+v", row)
		}
	}
	// A Gaussian density has the odds of the mixture that it equals.
	mixture := records(t, recoverBlock+"--algorithm vamp --noise-var 0.01 --prior mixture:weights=0.2/0.8,means=0/0,variances=4/0")
	for i, row := range records(t, recoverBlock+"--algorithm vamp --noise-var 0.01 --prior 'density:p=exp(-x^2/8),rho=0.2'") {
		if got, want := row.number("active_log_odds"), mixture[i].number("active_log_odds"); !near(got, want, 1e-6) {
			t.Fatalf("row %d has the log odds %g under the density, and %g under the mixture", i, got, want)
		}
	}
	flags := strings.Join(result.Summary.Flags, " ")
	if succeed(t, "evolve --delta 1.5 "+flags); !strings.Contains(flags, "--vectors 3 --joint") {
		t.Errorf("the learned flags are %s", flags)
	}
	if again := succeed(t, "recover --scenario x.json --format json"); again != read(t, "x.json") {
		t.Error("the saved result does not run again the same way")
	}
}

func TestBlocksThatAreRefused(t *testing.T) {
	_, y := writeBlock(t, func(_ int, rng *rand.Rand) float64 { return rng.NormFloat64() })
	saveArray(t, "turned.npy", y, blockVectors, blockRows)
	saveArray(t, "short.npy", y, blockRows/2, 2*blockVectors)
	saveArray(t, "many.npy", slices.Repeat(y, 600), blockRows, 600*blockVectors)
	saveArray(t, "one.npy", y[:blockRows], blockRows)
	for line, phrase := range map[string]string{
		"recover --matrix A.npy --measurements turned.npy":              "transpose",
		"recover --matrix A.npy --measurements short.npy":               "the matrix's 60 rows",
		recoverBlock + "--matrix A.npy --measurements one.npy":          "all nodes must measure the same signals",
		recoverBlock + "--llr l.npy":                                    "need a constellation",
		recoverBlock + "--llr l.npy --prior pam:levels=3":               "need a constellation",
		recoverBlock + "--llr l.npy --auto":                             "learns no constellation",
		recoverBlock + "--llr l.png --prior rademacher":                 ".npy, .csv or .mat",
		recoverBlock + "--llr Y.npy --prior rademacher":                 "both read and written",
		recoverBlock + "--joint --prior rademacher":                     "zero means",
		recoverBlock + "--vectors 2":                                    "has 3 vectors",
		recoverBlock + "--channel sign":                                 "value 9 of vector 3",
		recoverBlock + "--penalty l1:lambda=1":                          "one vector at a time",
		"recover --matrix A.npy --measurements many.npy --memory 0.005": "or vectors",
	} {
		expect(t, line, 2, phrase)
	}
	if left, _ := os.ReadDir("."); len(left) != 6 {
		t.Errorf("files were left behind: %v", left)
	}
}
