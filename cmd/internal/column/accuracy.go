package column

import (
	"math"

	"example.com/dgamp/cmd/internal/table"
)

// UsualAccuracy is the relative difference up to which two computed numbers count as
// equal. It is ten times the error at which a recursion counts as converged.
const UsualAccuracy = 1e-9

// absoluteErrors has the columns whose error does not shrink with their value.
var absoluteErrors = map[string]float64{
	"slope":     2e-7, // it is a finite difference
	"potential": 1e-9, // it is the difference of two potentials
	// These three are themselves relative errors, of integrals that may be refined.
	"margin": 1e-6, "violation": 1e-6, "tolerance": 1e-6,
}

// A Tolerance says how far two values of one column may differ.
type Tolerance struct{ Relative, Absolute float64 }

// Accuracy returns the tolerance that covers a column's numerical error.
func Accuracy(schema table.Schema, column string) Tolerance {
	t := Relative(column, max(schema.Accuracy, UsualAccuracy))
	t.Absolute = max(t.Absolute, absoluteErrors[column])
	return t
}

// Relative returns the tolerance for a relative change. For a column in dB, that is a fixed number of dB.
func Relative(column string, change float64) Tolerance {
	if isInDB(column) {
		return Tolerance{Absolute: 10 / math.Ln10 * math.Log1p(change)}
	}
	return Tolerance{Relative: change}
}

// Allowance returns the difference that is allowed between two values.
func (t Tolerance) Allowance(a, b float64) float64 {
	smaller := min(math.Abs(a), math.Abs(b))
	if math.IsInf(smaller, 1) {
		return 0
	}
	return t.Absolute + t.Relative*smaller
}

// UncertaintySuffix ends the name of the column that has another's uncertainty.
const UncertaintySuffix = "_uncertainty"

// UncertaintyOf returns the name of the column that would have a column's uncertainty.
func UncertaintyOf(column string) string {
	if column == "value" { // of a threshold
		return "uncertainty"
	}
	return column + UncertaintySuffix
}
