package validate

import (
	"math"
	"slices"

	"example.com/dgamp/validate/internal/verdict"
)

// A Tally counts a report's verdicts on the MSE, and says what would settle
// those that are inconclusive.
type Tally struct {
	Judged, Differing, Inconclusive int
	// Unbounded counts the inconclusive rows whose allowance is infinite. They are not among the Judged.
	Unbounded int
	// DifferingGroups counts the rows of single groups that differ. The other counts are of whole nodes.
	DifferingGroups int
	// Moving counts the inconclusive rows of damped runs that need more iterations.
	Moving int
	// Hopeless counts those that no experiment within the limits would settle.
	Hopeless int
	// N with the same trials, or Trials at the same N, would about settle the other
	// inconclusive rows. Either is 0 if there are none, and Trials if it cannot.
	N, Trials int
	// LargestGap is the row with the finite gap of greatest size, among those
	// that are judged by their gap.
	LargestGap Comparison
}

// adviceMargin is the share of the widest conclusive allowance at which advice
// aims, since the next experiment measures its own standard errors.
const adviceMargin = 0.8

// Tally counts the report's verdicts.
func (r *Report) Tally() Tally {
	var tally Tally
	var neededN, neededTrials float64
	for _, rows := range r.Rows {
		for _, row := range rows {
			if !tally.count(row.MSE) {
				continue
			}
			size, trials := row.MSE.growth()
			if !(size*float64(r.N) <= MaxN) {
				tally.Hopeless++
				continue
			}
			neededN = max(neededN, size*float64(r.N))
			neededTrials = max(neededTrials, trials*float64(r.Trials))
		}
	}
	for _, groups := range slices.Concat(r.Groups...) {
		for _, group := range groups {
			if group.MSE.Verdict() == Differs {
				tally.DifferingGroups++
			}
		}
	}
	tally.N = roundUp(neededN)
	if neededTrials <= MaxTrials {
		tally.Trials = roundUp(neededTrials)
	}
	return tally
}

// count adds a row, and reports whether it needs a narrower allowance.
func (t *Tally) count(c Comparison) (tooWide bool) {
	verdict := c.Verdict()
	if verdict == NotJudged {
		return false
	}
	if c.Unbounded() {
		t.Unbounded++
	} else {
		t.Judged++
	}
	gap := math.Abs(c.GapDB())
	if !c.BelowFloor() && !math.IsInf(gap, 1) && gap >= math.Abs(t.LargestGap.GapDB()) {
		t.LargestGap = c
	}
	if verdict == Inconclusive {
		t.Inconclusive++
		if c.Moving {
			t.Moving++
		}
		return !c.Moving
	}
	if verdict == Differs {
		t.Differing++
	}
	return false
}

// growth returns the factors by which N, or else the trials, must grow to make
// the comparison conclusive.
func (c Comparison) growth() (size, trials float64) {
	if c.Predicted < c.Floor {
		return math.Inf(1), math.Inf(1)
	}
	bias := c.BiasDB
	if c.tolerant {
		bias = 0
	}
	return verdict.Growth(c.imprecision, bias, adviceMargin*ConclusiveDB)
}

// roundUp returns the least whole number of one significant digit that is at least x.
func roundUp(x float64) int {
	if x <= 1 {
		return int(math.Ceil(x))
	}
	unit := math.Pow10(int(math.Log10(x)))
	return int(math.Ceil(x/unit) * unit)
}
