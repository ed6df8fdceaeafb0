package expect_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/expect"
	"example.com/dgamp/cmd/internal/table"
)

var schema = table.Schema{
	Columns: []string{"prior.rho", "denoiser", "mse", "gap_db", "phase", "status"},
	Keys:    []string{"prior.rho", "denoiser"},
	Words:   map[string][]string{"denoiser": {"soft:alpha=1", "bayes"}, "phase": {"unique", "hard"}, "status": nil},
	Grid:    map[string][]float64{"prior.rho": {0.3, 0.1, 0.2}},
}

func row(rho float64, denoiser string, mse, gap float64, phase string) []table.Value {
	return []table.Value{table.Float(rho), table.String(denoiser), table.Float(mse), table.Float(gap), table.String(phase), table.String("why")}
}

// rows are not in the order of ρ. The gap rises with ρ but for rounding, and one is missing.
var rows = [][]table.Value{
	row(0.3, "soft:alpha=1", 1, math.NaN(), "hard"), row(0.3, "bayes", 0.1, 2-1e-12, "hard"),
	row(0.1, "soft:alpha=1", 0.01, 1, "unique"), row(0.1, "bayes", 0, -1, "unique"),
	row(0.2, "soft:alpha=1", 0.1, 2, "unique"), row(0.2, "bayes", 0.001, 2, "unique"),
}

// judge gives the rows to an expectation, in batches of the given size.
func judge(t *testing.T, formula string, rows [][]table.Value, size int) expect.Finding {
	t.Helper()
	checker, err := expect.New(schema, []string{"mse >= 0", formula, "rises(mse, rho)"})
	if err != nil {
		t.Fatal(err)
	}
	for first := 0; first < len(rows); first += size {
		batch := checker.NewBatch()
		for _, cells := range rows[first:min(first+size, len(rows))] {
			batch.Add(cells)
		}
		batch.Commit()
	}
	return checker.Findings()[1]
}

func TestVerdictsAndWitnesses(t *testing.T) {
	const soft, bayes = ", denoiser = soft:alpha=1", ", denoiser = bayes"
	for _, c := range []struct {
		formula               string
		verdict               expect.Verdict
		failing, missing, nan int
		witness               string
	}{
		{"mse <= 1 and rho == prior_rho", expect.Holds, 0, 0, 0, ""},
		{"mse > 0.05", expect.Fails, 3, 0, 0, "0.1" + bayes + ": mse (0) should be > 0.05"},
		{"mse_db > -1000", expect.Fails, 1, 0, 0, "mse_db (-inf) should be > -1000"},
		{"abs(mse_db + 20) < 1e-12 or mse != 0.01", expect.Holds, 0, 0, 0, ""},
		{"gap_db < 3", expect.Inconclusive, 0, 1, 0, "0.3" + soft + `: gap_db has no value; status is "why"`},
		{"not (gap_db > 3)", expect.Inconclusive, 0, 1, 0, ""},
		{"gap_db < 0", expect.Fails, 4, 1, 0, "0.2" + soft},
		{"not known(gap_db) or gap_db < 3", expect.Holds, 0, 0, 0, ""},
		{"not (sqrt(gap_db) > 5)", expect.Inconclusive, 0, 1, 1, "sqrt(-1) is not a number"},
		{`phase == "unique"`, expect.Fails, 2, 0, 0, `phase is "hard"`},
		{`denoiser == "soft" or mse <= 0.1`, expect.Holds, 0, 0, 0, ""},
		{"rises(mse, rho) and rises(mse_db, rho) and falls(mse, denoiser)", expect.Holds, 0, 0, 0, ""},
		{"falls(mse, rho)", expect.Fails, 4, 0, 0, "0.3" + soft + ": mse (1) should be <= mse in the row before (0.1)"},
		{"rises(gap_db, rho)", expect.Inconclusive, 0, 1, 0, ""},
		{"rises(gap_db - 1e-3 * rho, rho)", expect.Fails, 1, 1, 0, "0.3" + bayes},
		{`at(mse, denoiser, "bayes") < at(mse, denoiser, "soft")`, expect.Holds, 0, 0, 0, ""},
		{"mse <= at(mse, rho, 0.2)", expect.Fails, 2, 0, 0, "at(mse, rho, 0.2) (0.1)"},
		{"mse < at(mse, rho, rho + 0.1)", expect.Inconclusive, 0, 2, 0, "0.3" + soft},
		{`at(at(mse, rho, 0.2), denoiser, "bayes") == 0.001`, expect.Holds, 0, 0, 0, ""},
		{"at(sqrt(gap_db), rho, 0.1) > 0", expect.Inconclusive, 0, 0, 3, "sqrt(-1)"},
	} {
		f := judge(t, c.formula, rows, len(rows))
		witness := ""
		if f.Witness != nil {
			witness = f.Witness.Place.String() + ": " + f.Witness.Reason
		}
		if f.Verdict != c.verdict || f.Rows != len(rows) || f.Failing != c.failing || f.Missing != c.missing || f.NaN != c.nan || !strings.Contains(witness, c.witness) {
			t.Errorf("%s: got %+v with %q", c.formula, f, witness)
		}
		if single := judge(t, c.formula, rows, 1); !reflect.DeepEqual(single, f) {
			t.Errorf("%s: one row at a time gives %+v, and not %+v", c.formula, single, f)
		}
	}
}

func TestNoRowIsInconclusive(t *testing.T) {
	for _, formula := range []string{"mse < 1", "falls(mse, rho)"} {
		if f := judge(t, formula, nil, 1); f.Verdict != expect.Inconclusive {
			t.Errorf("%s: got %+v", formula, f)
		}
	}
}

func TestANegativeValueHasNoDecibels(t *testing.T) {
	if f := judge(t, "not (mse_db > 0)", [][]table.Value{row(0.1, "bayes", -1, 0, "hard")}, 1); f.NaN != 1 {
		t.Errorf("got %+v", f)
	}
}

func TestRowsWithTheSameKeysMustAgree(t *testing.T) {
	for mse, want := range map[float64]expect.Verdict{0.5: expect.Holds, 0.6: expect.Inconclusive} {
		twice := [][]table.Value{row(0.1, "bayes", 0.5, 0, "hard"), row(0.1, "bayes", mse, 0, "hard")}
		if f := judge(t, "at(mse, rho, 0.1) < 1", twice, 1); f.Verdict != want {
			t.Errorf("with a second MSE of %v: got %+v", mse, f)
		}
	}
}

func TestBadFormulasAreRefusedBeforeAnyRow(t *testing.T) {
	for formula, want := range map[string]string{
		"mes < 1":                      "the columns are prior_rho, denoiser, mse, gap_db, phase, status",
		"gap_db_db < 1":                "unknown column",
		"mse":                          "not a condition",
		"phase > 1":                    "holds text",
		"phase_db > 1":                 "holds text",
		`mse == "hard"`:                "holds numbers",
		`phase != "hrad"`:              "one of unique, hard",
		"falls(mse)":                   "takes a column and a key",
		"falls(mse, gap_db)":           "tells the rows apart: prior_rho, denoiser",
		"at(mse, rho, 0.26) < 1":       "the nearest value is 0.3",
		"at(mse, denoiser, bayes) < 1": "needs quotes",
		`at("mse", rho, 0.1) < 1`:      "without quotes",
		`at(mse, denoiser, "l1") < 1`:  `never "l1"`,
		"known(mes)":                   "unknown column",
	} {
		if _, err := expect.New(schema, []string{formula}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", formula, err, want)
		}
	}
	huge := schema
	huge.Count = 1e9
	if _, err := expect.New(huge, []string{"falls(mse, rho)"}); err == nil {
		t.Error("a billion rows are to be held in memory")
	}
}
