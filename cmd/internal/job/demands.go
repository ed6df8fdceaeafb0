package job

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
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
	for _, saved := range c.saved {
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

// A savedVerdict is a row of a check's JSON result.
type savedVerdict struct {
	Claim   string `json:"claim"`
	Verdict string `json:"verdict"`
}

// readBaseline reads the saved verdicts, and takes from their scenario every setting that is not given.
func (c *Check) readBaseline() error {
	path := c.demands.Baseline
	if path == "" {
		return nil
	}
	if err := c.loadBaseline(path); err != nil {
		return fmt.Errorf("--baseline %s: %w; save one with 'dgamp check … -o FILE.json'", path, err)
	}
	return nil
}

func (c *Check) loadBaseline(path string) error {
	s := c.request.Settings
	s.Inputs = append(s.Inputs, path)
	data, err := textfile.Read(path)
	if err != nil {
		return err
	}
	c.saved, err = parseBaseline(data)
	if err != nil {
		return err
	}
	if err := s.Inherit(path, data); err != nil {
		return err
	}
	chosen := func(v savedVerdict) bool {
		return slices.Contains(s.Claims.Values, v.Claim) || slices.Contains(s.Claims.Values, scenario.AllClaims)
	}
	if s.Claims.Values != nil && !slices.ContainsFunc(c.saved, chosen) {
		return errors.New("it has none of the claims in --claims, so nothing would be compared")
	}
	return nil
}

func parseBaseline(data []byte) ([]savedVerdict, error) {
	var saved struct {
		Version json.RawMessage `json:"format_version"`
		Command string          `json:"command"`
		Rows    []savedVerdict  `json:"rows"`
	}
	if err := json.Unmarshal(data, &saved); err != nil {
		return nil, fmt.Errorf("it is not a whole JSON result (%w)", err)
	}
	if saved.Command != CheckUse.Name || len(saved.Rows) == 0 {
		return nil, errors.New("it is not a result of check")
	}
	return saved.Rows, table.CheckVersion(saved.Version)
}
