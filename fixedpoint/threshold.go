package fixedpoint

import (
	"context"

	"example.com/dgamp/se"
)

// A Kind of threshold says what happens there as the problem gets easier.
type Kind int

const (
	// Weak is where the uninformative fixed point turns unstable.
	Weak Kind = iota
	// Spinodal is where a fixed point of low MSE appears.
	Spinodal
	// Information is where that point becomes the optimum. It needs a potential.
	Information
	// Algorithmic is where the fixed point of high MSE vanishes.
	Algorithmic
)

func (k Kind) String() string {
	return [...]string{"weak", "spinodal", "information", "algorithmic"}[k]
}

// A Threshold is a value of a parameter at which the fixed points change.
type Threshold struct {
	Kind Kind
	// Value lies within Uncertainty of the jump.
	Value, Uncertainty float64
	// EasierAbove is set if larger values are the easier side.
	EasierAbove bool
}

// A Family gives the model for each value of a parameter.
type Family func(value float64) (se.Model, error)

// Thresholds returns the thresholds that [Trace] finds. Its ranges are dropped,
// so a caller whose denoisers are not Bayes-optimal should call that.
func Thresholds(ctx context.Context, family Family, lo, hi float64) ([]Threshold, error) {
	transitions, err := Trace(ctx, family, lo, hi)
	return transitions.Thresholds, err
}
