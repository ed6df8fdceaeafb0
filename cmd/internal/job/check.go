package job

import (
	"context"
	"slices"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/se"
	"example.com/dgamp/theorem"
)

// CheckUse is the settings of check.
var CheckUse = scenario.Use{Name: "check", Takes: scenario.Model | scenario.Claims | scenario.Seed | scenario.Expectations, AlwaysSteps: true}

// Demands say which claims to test, and what their verdicts must be.
type Demands struct {
	Claims []theorem.Claim
	// Required lists the claims that must hold. scenario.AllClaims among them
	// requires every one that is tested and applies.
	Required []string
	// Saved are the verdicts in the file Baseline, which must not change.
	Saved    []SavedVerdict
	Baseline string
}

// A SavedVerdict is a row of a check's JSON result.
type SavedVerdict struct {
	Claim   string `json:"claim"`
	Verdict string `json:"verdict"`
}

// Check tests claims on one scenario, or on many random ones.
type Check struct {
	request  Request
	demands  Demands
	Scenario *scenario.Scenario // of a single check
	drawer   *scenario.Drawer   // of a search
}

// Findings is the result of [Check].
type Findings struct {
	Settings *scenario.Settings
	// Setup is nil for a search. Drawer is set instead, and has made the scenarios.
	Setup  *Setup
	Drawer *scenario.Drawer
	// Claims has a finding for each claim. In a search that is its first
	// counterexample's, or else the closest call.
	Claims []Finding
	// CostlyEvery is how seldom a search tried the claims that need integrals, or 0 for always.
	CostlyEvery int
	// Breaches lists the ways in which the verdicts miss the demands.
	Breaches []Breach
}

// A Finding is the verdict on one claim.
type Finding struct {
	theorem.Finding
	// Survey is set in a search.
	Survey theorem.Survey
}

// Verdict returns the verdict on all the claims together. They fail if any of them
// fails, and otherwise hold if any applies.
func (f *Findings) Verdict() theorem.Verdict {
	var findings []theorem.Finding
	for _, finding := range f.Claims {
		findings = append(findings, finding.Finding)
	}
	return theorem.Overall(findings)
}

// PrepareCheck checks a request.
func PrepareCheck(ctx context.Context, r Request, demands Demands) (*Check, error) {
	c := &Check{request: r, demands: demands}
	s := r.Settings
	var err error
	if s.Convex() {
		return nil, s.ObjectiveSetting().Errorf("%w", scenario.ErrNoClaims)
	}
	if s.Searching() {
		c.drawer, err = s.Drawer(ctx)
		return c, err
	}
	c.Scenario, err = s.Build()
	if err != nil {
		return nil, err
	}
	limit := c.Scenario.TrajectoryLimit()
	if slices.ContainsFunc(c.demands.Claims, func(claim theorem.Claim) bool { return claim.Costly }) {
		limit = c.Scenario.CovarianceLimit()
	}
	return c, c.Scenario.CheckIterations(limit)
}

// Run does the work.
func (c *Check) Run(ctx context.Context) (*Findings, error) {
	result := &Findings{Settings: c.request.Settings, Drawer: c.drawer}
	test := c.testOne
	if c.drawer != nil {
		test = c.search
	}
	if err := test(ctx, result); err != nil {
		return nil, err
	}
	result.Breaches = c.breaches(result)
	return result, nil
}

func (c *Check) testOne(ctx context.Context, result *Findings) error {
	setup, err := newSetup(ctx, c.Scenario)
	if err != nil {
		return err
	}
	result.Setup = &setup
	ctx, stop := c.request.showRecursions(ctx, se.UntilConverged)
	defer stop()
	findings, err := theorem.Check(ctx, setup.Model, setup.Settings.Iterations(), c.demands.Claims...)
	for _, finding := range findings {
		result.Claims = append(result.Claims, Finding{Finding: finding})
	}
	return err
}

// costlyEvery is how seldom a search of all claims tests those that need integrals.
const costlyEvery = 50

func (c *Check) search(ctx context.Context, result *Findings) error {
	s := c.request.Settings
	if s.Claims.Values == nil {
		result.CostlyEvery = costlyEvery
	}
	meter := c.request.Observer.Track("scenarios", s.Search.Value())
	defer meter.Close()
	surveys, err := theorem.Search{
		Claims: c.demands.Claims, Count: s.Search.Value(), Seed: s.Seed.Value(), CostlyEvery: result.CostlyEvery,
		Protocol: s.Protocol.Value().Protocol,
		Build:    func(drawn theorem.Scenario) (se.Model, error) { return c.drawer.Model(ctx, drawn) },
		Progress: cumulative(meter),
	}.Run(ctx)
	for _, survey := range surveys {
		finding := Finding{Finding: survey.Closest, Survey: survey}
		if len(survey.Counterexamples) > 0 {
			finding.Finding = survey.Counterexamples[0].Finding
		}
		result.Claims = append(result.Claims, finding)
	}
	return err
}

// cumulative returns a function that tells a meter how many units are done in all.
func cumulative(meter Meter) func(done int) {
	before := 0
	return func(done int) {
		meter.Add(done - before)
		before = done
	}
}
