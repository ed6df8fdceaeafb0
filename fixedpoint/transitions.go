package fixedpoint

import "fmt"

// A Behaviour is what the recursion does from the uninformed start.
type Behaviour int

const (
	// Settles means that it reaches a fixed point. No [Range] has this behaviour.
	Settles Behaviour = iota
	// Diverges means that it ends in se.ErrDiverged.
	Diverges
	// Cycles means that it repeats itself without settling.
	Cycles
	// NeverSettles means that it keeps swinging, and was not seen to repeat itself.
	NeverSettles
	// Unresolved means that the search could not follow the fixed points, because
	// the solver or an integral failed, or because they jump erratically. There
	// may be thresholds in such a range.
	Unresolved
	// Stalls means that its MSE comes to rest where there is no fixed point, while
	// the estimates keep moving. Only tracking without blending does that. The
	// landscape's one point is then that MSE. It has none, and the status
	// se.Unfinished, if the MSE is still creeping up to its limit.
	Stalls
	// LacksMinimizer means that a loss and a penalty have the status se.NoMinimizer.
	LacksMinimizer
	// HasManyMinimizers means that they have the status se.ManyMinimizers.
	HasManyMinimizers
)

// String completes the sentence "The recursion …".
func (b Behaviour) String() string {
	names := [...]string{"settles", "diverges", "cycles", "never settles", "could not be resolved", "stalls", "has no minimizer to find", "has no single minimizer to find"}
	if b < 0 || int(b) >= len(names) {
		return fmt.Sprintf("Behaviour(%d)", int(b))
	}
	return names[b]
}

// A Range is an interval of a parameter in which the uninformed start reaches no
// fixed point, or in which the search cannot tell. An end that borders on a fixed
// point is good to about 1e-4 relative, and one between two ranges to about 1%.
type Range struct {
	Lo, Hi    float64
	Behaviour Behaviour
}

// Transitions are the changes that a family of models goes through.
type Transitions struct {
	// Thresholds are in order of kind, and then of value. There may be none of a
	// kind, or several. Where exact recovery sets in without a jump, the last
	// three kinds coincide.
	Thresholds []Threshold
	// Ranges are in order of value. Bayes-optimal denoisers have none, unless the plan
	// may stall, and all ends are then good to about 1%.
	Ranges []Range
}
