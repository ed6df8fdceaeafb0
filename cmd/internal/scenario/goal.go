package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/formula"
	"example.com/dgamp/fixedpoint/phase"
)

// parseFormula checks the syntax of a formula. Its names are checked against the columns later.
func parseFormula(text string) (string, error) {
	_, err := formula.Parse(text)
	return text, err
}

// FormulaErrorf returns an error about one of an option's formulas.
func (i *Info) FormulaErrorf(text, format string, args ...any) error {
	return fmt.Errorf("%s %s: %w", i.origin, Quote(shorten(text)), fmt.Errorf(format, args...))
}

// WithExpectations returns a copy of the settings that also has the given expectations.
func (s *Settings) WithExpectations(formulas []string) *Settings {
	all := slices.Clone(s.Expect.Values)
	for _, text := range formulas {
		if !slices.Contains(all, text) {
			all = append(all, text)
		}
	}
	clone := s.Clone()
	if all != nil {
		clone.Expect.store(all, fromFlag, "--"+s.Expect.info.Name, all)
	}
	return clone
}

// maxSearched is the most parameters that one optimum is searched over.
const maxSearched = 4

// checkGoal refuses the settings of an optimization that has no objective, or nothing to search.
func (s *Settings) checkGoal() error {
	switch count := len(s.Over.Values); {
	case count == 0:
		return errors.New("nothing is searched; add --over, such as --over delta=0.05:2 or --over T=1,2,4")
	case count > maxSearched:
		return fmt.Errorf("%d parameters are searched; give at most %d of --over", count, maxSearched)
	case !s.Objective().Info().IsSet():
		return errors.New("there is no objective; add --minimize or --maximize, as in --minimize mse")
	}
	return nil
}

// Objective returns the option that has the formula to optimize.
func (s *Settings) Objective() *Option[string] {
	if s.Maximize.Info().IsSet() {
		return &s.Maximize
	}
	return &s.Minimize
}

// parseSearched reads the values of --over: every number from LO to HI, or a list or a grid as for --vary.
func (a *Axis) parseSearched(text string, s *Settings) error {
	a.Searched = true
	parts := strings.Split(text, ":")
	if len(parts) != 2 || a.Whole {
		return a.parseValues(text, s)
	}
	if !a.Continuous() {
		return fmt.Errorf("%s changes the network in steps; give a list, or LO:HI:COUNT", a.Name)
	}
	return a.parseEnds(text)
}

// Budget returns the budget of a cell, if the cells have one.
func (c *Scenario) Budget(at Point) (budget phase.Budget, found bool) {
	s := c.Settings
	for _, option := range []*Option[int]{&s.AtIteration, &s.AtStep} {
		if value, varied := c.Value(option.Info(), at); varied {
			return phase.Budget{Count: int(value), InSteps: option == &s.AtStep}, true
		}
	}
	if s.AtStep.Info().IsSet() {
		return phase.Budget{Count: s.AtStep.Value(), InSteps: true}, true
	}
	return phase.Budget{Count: s.AtIteration.Value()}, s.AtIteration.Info().IsSet()
}

// HasBudget reports whether the cells have their MSE after some iterations, and not at the fixed point.
func (c *Scenario) HasBudget() bool {
	_, found := c.Budget(Point{})
	return found
}

func replacedBudget(c *Scenario) (*Info, error) {
	if c.Settings.AtStep.Info().IsSet() {
		return c.Settings.AtStep.Info(), nil
	}
	return c.Settings.AtIteration.Info(), nil
}
