package job

import (
	"slices"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/theorem"
)

// A Breach is one way in which a check's verdicts miss its [Demands].
type Breach struct {
	Kind BreachKind
	// Claim is the claim's name, and Finding its verdict if it was tested.
	Claim   string
	Finding Finding
	// Saved is the verdict in the file Baseline.
	Saved, Baseline string
}

// A BreachKind says which demand is missed.
type BreachKind int

// The kinds of breach.
const (
	// NotHeld is a required claim that does not hold.
	NotHeld BreachKind = iota
	// TooFew is a required claim that a search tried on too few scenarios to tell.
	TooFew
	// NoneApplies means that all claims are required, but none could be tested.
	NoneApplies
	// Changed is a verdict that differs from the baseline's.
	Changed
	// Untested is a claim in the baseline that this dgamp lacks.
	Untested
)

func (c *Check) breaches(result *Findings) (breaches []Breach) {
	requiresAll := slices.Contains(c.demands.Required, scenario.AllClaims)
	if requiresAll && result.Verdict() == theorem.NotApplicable {
		breaches = append(breaches, Breach{Kind: NoneApplies})
	}
	for _, f := range result.Claims {
		applies := f.Verdict != theorem.NotApplicable || f.Undecided
		required := slices.Contains(c.demands.Required, f.Claim.Name) || requiresAll && applies
		switch {
		case !required:
		case f.Verdict != theorem.Holds:
			breaches = append(breaches, Breach{Kind: NotHeld, Claim: f.Claim.Name, Finding: f})
		case f.Survey.TooFew():
			breaches = append(breaches, Breach{Kind: TooFew, Claim: f.Claim.Name, Finding: f})
		}
	}
	for _, saved := range c.demands.Saved {
		breach := Breach{Claim: saved.Claim, Saved: saved.Verdict, Baseline: c.demands.Baseline}
		i := slices.IndexFunc(result.Claims, func(f Finding) bool { return f.Claim.Name == saved.Claim })
		switch {
		case i >= 0 && result.Claims[i].Verdict.String() != saved.Verdict:
			breach.Kind = Changed
			breach.Finding = result.Claims[i]
		case i < 0 && result.Settings.Claims.Values == nil:
			breach.Kind = Untested
		default:
			continue
		}
		breaches = append(breaches, breach)
	}
	return breaches
}
