package cli_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// One table holds the predictors and the response, y = 2a − b + smoker.
func TestRecoverFromOneTable(t *testing.T) {
	t.Chdir(t.TempDir())
	rng := rand.New(rand.NewPCG(1, 2))
	var table strings.Builder
	table.WriteString("a,y,b,smoker\n")
	for i := range 60 {
		a, b := rng.NormFloat64(), rng.NormFloat64()
		fmt.Fprintf(&table, "%g,%g,%g,%s\n", a, 2*a-b+float64(i%2), b, []string{"False", "True"}[i%2])
	}
	write(t, "data.csv", table.String())
	const line = "recover --algorithm vamp --prior gauss --noise-var 1e-8 --measurements data.csv:y --matrix "
	for _, matrix := range []string{"data.csv", "data.csv:-y", "data.csv:a,b..smoker"} {
		rows := records(t, line+matrix)
		if len(rows) != 3 {
			t.Fatalf("%s has %d columns", matrix, len(rows))
		}
		for i, want := range []float64{2, -1, 1} {
			if got := rows[i].number("estimate"); !near(got, want, 1e-3) {
				t.Errorf("%s: coefficient %d is %g, want %g", matrix, i+1, got, want)
			}
		}
	}
}
