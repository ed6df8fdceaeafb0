package fixedpoint

import "context"

// A Behaviour is what the recursion does where it reaches no fixed point.
type Behaviour int

const (
	// Diverges means that the recursion ends in se.ErrDiverged.
	Diverges Behaviour = iota + 1
	// Cycles means that it swings for ever.
	Cycles
	// NeverSettles means that it neither ends nor repeats itself.
	NeverSettles
)

func (b Behaviour) String() string {
	return [...]string{"", "diverges", "cycles", "never settles"}[b]
}

// A Range is an interval of a parameter in which the uninformed start reaches
// no fixed point.
type Range struct {
	Lo, Hi    float64
	Behaviour Behaviour
}

// Transitions are the changes that a family of models goes through.
type Transitions struct {
	// Thresholds are in order of kind, and then of value.
	Thresholds []Threshold
	// Ranges are in order of value.
	Ranges []Range
}

// Trace returns the transitions of a family from lo to hi.
func Trace(ctx context.Context, family Family, lo, hi float64) (Transitions, error) {
	thresholds, err := Thresholds(ctx, family, lo, hi)
	return Transitions{Thresholds: thresholds}, err
}
