package fixedpoint

import (
	"context"
	"fmt"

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
	// With a loss it is where the minimizer becomes the signal itself.
	Algorithmic
	// Existence is where a loss and a penalty come to have exactly one minimizer.
	Existence
)

func (k Kind) String() string {
	return [...]string{"weak", "spinodal", "information", "algorithmic", "existence"}[k]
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

// Thresholds returns the thresholds that [Trace] finds, without its ranges. If one
// of those is [Unresolved] the list may be incomplete, and the error is [ErrUnsettled].
func Thresholds(ctx context.Context, family Family, lo, hi float64) ([]Threshold, error) {
	transitions, err := Trace(ctx, family, lo, hi)
	for _, r := range transitions.Ranges {
		if r.Behaviour == Unresolved {
			return transitions.Thresholds, fmt.Errorf("from %.6g to %.6g the search for fixed points %w", r.Lo, r.Hi, ErrUnsettled)
		}
	}
	return transitions.Thresholds, err
}
