// Package theorem tests claims about state evolution on a given model: the
// paper's, ours, and any that a user defines.
//
// No verdict assumes its claim. Each comes from a computation that could come
// out otherwise, and some of the paper's claims do. [Check] tests claims on one
// model, [Assert] does so from a Go test, and [Search] hunts for counterexamples.
package theorem

import (
	"context"
	"fmt"
	"math"

	"example.com/dgamp/se"
)

// A Claim is a statement about a model, with the means to test it.
type Claim struct {
	Name      string
	Source    string // where it is made
	Statement string
	// Hypotheses must all hold for the claim to apply.
	Hypotheses []Hypothesis
	// Test records in the tally every comparison that the claim implies.
	Test func(ctx context.Context, evidence *Evidence, tally *Tally) error
	// Costly marks a test that takes two-dimensional integrals.
	Costly bool
}

// A Hypothesis is a condition on a model.
type Hypothesis struct {
	// Text completes "needs …".
	Text  string
	Holds func(m *se.Model) bool
}

// A Verdict is the outcome of testing a claim.
type Verdict int

const (
	// NotApplicable means that the model is outside the claim's hypotheses, or
	// gives nothing to test.
	NotApplicable Verdict = iota
	// Holds means that no comparison is off by more than its numerical error.
	Holds
	// Fails means that one is.
	Fails
)

func (v Verdict) String() string { return [...]string{"not-applicable", "holds", "fails"}[v] }

// A Finding is a claim's verdict on one model.
type Finding struct {
	Claim   Claim
	Verdict Verdict
	// Witness is the comparison that is worst for the claim. Violation is how far
	// it is off, relative to the quantity's size, and Tolerance is how much of
	// that numerical error could explain.
	Witness              Witness
	Violation, Tolerance float64
	// Reason says why a claim is not applicable, or what limits its verdict.
	Reason string
	// Undecided is set if the claim's hypotheses hold, but the computation could not
	// settle it. The verdict is then NotApplicable.
	Undecided bool
}

// Margin is Tolerance − Violation, which is negative just when the claim fails.
func (f Finding) Margin() float64 { return f.Tolerance - f.Violation }

// A Tally keeps the worst of a claim's comparisons.
type Tally struct {
	finding Finding
}

// Record adds a comparison that is off by violation, of which numerical error
// could explain tolerance. A NaN counts as a failure.
func (t *Tally) Record(w Witness, violation, tolerance float64) {
	if math.IsNaN(violation) {
		violation = math.Inf(1)
	}
	f := &t.finding
	isWorst := f.Verdict == NotApplicable || tolerance-violation < f.Margin()
	if !isWorst {
		return
	}
	f.Witness = w
	f.Violation = violation
	f.Tolerance = tolerance
	f.Verdict = Holds
	if f.Margin() < 0 {
		f.Verdict = Fails
	}
}

// Equal records that w.Got should equal w.Want, to a relative tolerance.
func (t *Tally) Equal(w Witness, tolerance float64) {
	t.Record(w, math.Abs(excess(w.Got, w.Want)), tolerance)
}

// AtMost records that w.Got should not exceed w.Want, to a relative tolerance.
func (t *Tally) AtMost(w Witness, tolerance float64) { t.Record(w, excess(w.Got, w.Want), tolerance) }

// Note sets the finding's Reason.
func (t *Tally) Note(reason string) { t.finding.Reason = reason }

// excess is a − b, relative to the larger.
func excess(a, b float64) float64 {
	size := max(math.Abs(a), math.Abs(b))
	switch {
	case a == b:
		return 0
	case math.IsInf(size, 1):
		return math.Copysign(1, a-b)
	default:
		return (a - b) / size
	}
}

// Check tests the claims on a model, for t = 0 … iterations or
// se.UntilConverged. A computation that fails is an error, never a verdict.
func Check(ctx context.Context, m se.Model, iterations int, claims ...Claim) ([]Finding, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	evidence := &Evidence{Model: m, iterations: iterations}
	findings := make([]Finding, len(claims))
	for i, claim := range claims {
		finding, err := evidence.judge(ctx, claim)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", claim.Name, err)
		}
		findings[i] = finding
	}
	return findings, nil
}

// Reporter is the part of testing.TB that [Assert] uses.
type Reporter interface {
	Helper()
	Context() context.Context
	Errorf(format string, args ...any)
}

// Assert fails a test unless each claim holds on the model until it converges.
// A claim that does not apply fails too, since it guards nothing.
func Assert(t Reporter, m se.Model, claims ...Claim) {
	t.Helper()
	findings, err := Check(t.Context(), m, se.UntilConverged, claims...)
	if err != nil {
		t.Errorf("%v", err)
	}
	for _, f := range findings {
		switch f.Verdict {
		case Fails:
			t.Errorf("%s fails: %v", f.Claim.Name, f.Witness)
		case NotApplicable:
			t.Errorf("%s is not applicable: %s", f.Claim.Name, f.Reason)
		case Holds:
		}
	}
}
