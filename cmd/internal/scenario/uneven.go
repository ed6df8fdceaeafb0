package scenario

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/cmd/internal/input/arrayfile"
)

// The scatter of some squared norms is their variance over their squared mean. They
// are uneven if it exceeds that of a matrix with random singular vectors by the factor
// unevenFactor, and by at least leastUnevenness.
const (
	unevenFactor    = 2
	leastUnevenness = 0.1
)

// warnOfUnevenNorms adds a caveat if a matrix's rows or columns differ in norm by more than
// its singular values explain. A prediction from those values alone is then void.
func (s *Settings) warnOfUnevenNorms(path string, a arrayfile.Array, singular []float64) {
	parts := len(a.Data) / (a.Rows * a.Cols)
	rows, columns := make([]float64, a.Rows), make([]float64, a.Cols)
	for i, x := range a.Data {
		entry := i / parts
		rows[entry/a.Cols] += x * x
		columns[entry%a.Cols] += x * x
	}
	eigenvalues := floats.MulTo(make([]float64, len(singular)), singular, singular)
	for _, side := range []struct {
		name  string
		norms []float64
	}{{"columns", columns}, {"rows", rows}} {
		// With random singular vectors, a squared norm is a random average of the eigenvalues.
		count := float64(len(side.norms))
		expected := (count*concentration(eigenvalues) - 1) / (count*float64(parts)/2 + 1)
		if count*concentration(side.norms)-1 > unevenFactor*expected+leastUnevenness {
			s.Caveats = append(s.Caveats, fmt.Sprintf(
				"The %s of %s are uneven, with squared norms from %.3g to %.3g. That voids the prediction, which takes the singular vectors to be random, and the true error can be far higher.",
				side.name, path, floats.Min(side.norms), floats.Max(side.norms)))
			return
		}
	}
}

// concentration returns Σx²/(Σx)², which is 1 over the count for equal values.
func concentration(x []float64) float64 {
	ratio := floats.Norm(x, 2) / floats.Sum(x)
	return ratio * ratio
}
