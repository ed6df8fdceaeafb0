package validate

import (
	"math"

	"example.com/dgamp/se"
)

// A Verdict says what runs show about a prediction.
type Verdict int

const (
	// NotJudged means that the prediction does not apply.
	NotJudged Verdict = iota
	// Agrees means that the runs lie within a narrow allowance of it.
	Agrees
	// Inconclusive means that they do not differ, but could not have shown an error.
	Inconclusive
	// Differs means that they lie outside the allowance.
	Differs
)

// String returns "", "agrees", "inconclusive" or "differs".
func (v Verdict) String() string { return [...]string{"", "agrees", "inconclusive", "differs"}[v] }

// ConclusiveDB is the widest allowance, beyond any tolerance that is asked for,
// within which runs count as agreeing.
const ConclusiveDB = 1

// Resolution is the least MSE, as a share of the signal's power, that runs in
// float64 can show.
const Resolution = 1e-22

// A Comparison is one prediction beside its mean over the trials.
type Comparison struct {
	Predicted, Mean float64
	// StdErr is the standard error of Mean, or 0 after a single trial.
	StdErr float64
	// Judged is set if the prediction applies. Sampling and Bias are then how far
	// Mean may lie from Predicted by chance, and because N is finite.
	Judged         bool
	Sampling, Bias float64
	// SamplingDB and BiasDB are the same two allowances in dB. They are set for an
	// MSE or a variance, which is judged by their sum.
	SamplingDB, BiasDB float64
	// Floor is the least value that the runs can resolve.
	Floor float64
	// Moving is set for damped runs that have not come to rest.
	Moving bool
	// Counted is set for an error rate that is defined, and whose errors had a chance to occur.
	Counted bool

	// unit is what the allowances of a quantity that may be zero or negative are
	// measured against. Zero means the prediction.
	unit float64
	// tolerant is set if BiasDB is a tolerance that was asked for.
	tolerant bool
	// imprecision is that of verdict.Allowance.
	imprecision float64
}

// GapDB returns Mean relative to Predicted, in dB.
func (c Comparison) GapDB() float64 {
	if c.Mean == c.Predicted {
		return 0
	}
	return se.Decibels(c.Mean / c.Predicted)
}

// BelowFloor reports whether the prediction and the runs are both too small to
// resolve. They then agree, whatever their gap.
func (c Comparison) BelowFloor() bool { return max(c.Predicted, c.Mean) < c.Floor }

func (c Comparison) inDecibels() bool { return c.SamplingDB+c.BiasDB > 0 }

// AllowanceDB returns the gap that Mean is allowed, on the side where it lies. A
// prediction below the floor is also allowed its distance from there.
func (c Comparison) AllowanceDB() float64 {
	if !c.inDecibels() {
		unit := max(c.unit, math.Abs(c.Predicted))
		return se.Decibels(1 + (c.Sampling+c.Bias)/unit)
	}
	allowance := c.SamplingDB + c.BiasDB
	if c.Predicted >= c.Floor || c.Predicted == 0 && c.outside() {
		return allowance
	}
	return allowance + se.Decibels(c.Floor/c.Predicted)
}

// Unbounded reports whether the allowance is infinite, as it is where the runs are too
// small to show the rare errors that are predicted. Such a comparison tests nothing,
// and is inconclusive.
func (c Comparison) Unbounded() bool {
	return c.Judged && !c.BelowFloor() && math.IsInf(c.AllowanceDB(), 1)
}

// outside reports whether Mean is beyond its allowance. A NaN is.
func (c Comparison) outside() bool {
	if !c.inDecibels() {
		return !(math.Abs(c.Mean-c.Predicted) <= c.Sampling+c.Bias)
	}
	gap := se.Decibels(c.Mean / max(c.Predicted, c.Floor))
	return !(math.Abs(gap) <= c.SamplingDB+c.BiasDB)
}

// Verdict judges the comparison.
func (c Comparison) Verdict() Verdict {
	switch {
	case !c.Judged:
		return NotJudged
	case c.BelowFloor():
		return Agrees
	case c.Moving:
		return Inconclusive
	case c.outside():
		return Differs
	case c.AllowanceDB() <= c.conclusiveDB():
		return Agrees
	}
	return Inconclusive
}

func (c Comparison) conclusiveDB() float64 {
	if c.tolerant {
		return c.BiasDB + ConclusiveDB
	}
	return ConclusiveDB
}

// Agrees reports whether Mean does not differ from Predicted. That includes a
// comparison which is inconclusive or not judged; [Comparison.Verdict] tells them apart.
func (c Comparison) Agrees() bool { return c.Verdict() != Differs }

// WithTolerance returns the comparison of an MSE or a variance with the given dB
// in place of its allowance for finite N.
func (c Comparison) WithTolerance(toleranceDB float64) Comparison {
	side := math.Copysign(1, c.Mean-c.Predicted)
	if !c.inDecibels() && c.Predicted > 0 {
		farthest := max(1+side*c.Sampling/c.Predicted, 0)
		c.SamplingDB = math.Abs(se.Decibels(farthest))
	}
	c.BiasDB = toleranceDB
	c.Bias = c.Predicted * math.Abs(math.Pow(10, side*toleranceDB/10)-1)
	c.tolerant = true
	return c
}

// Within is Agrees with a tolerance in place of the allowance for finite N.
func (c Comparison) Within(toleranceDB float64) bool { return c.WithTolerance(toleranceDB).Agrees() }
