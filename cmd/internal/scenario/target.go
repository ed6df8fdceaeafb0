package scenario

import "math"

// mostTargetDB bounds --target-db on both sides, to the MSEs that a recursion resolves.
const mostTargetDB = 300

// HasTarget reports whether --target-db is given or varied.
func (c *Scenario) HasTarget() bool {
	option := c.Settings.TargetDB.Info()
	return option.IsSet() || c.Varies(option.Name)
}

// TargetMSE returns the MSE to which the cost of a cell is counted, or 0 if it is counted to the cell's own limit.
func (c *Scenario) TargetMSE(at Point) float64 {
	option := &c.Settings.TargetDB
	decibels, varied := c.Value(option.Info(), at)
	switch {
	case varied:
	case option.Info().IsSet():
		decibels = float64(option.Value())
	default:
		return 0
	}
	return math.Pow(10, decibels/10)
}

// settleSteps makes a target imply --steps.
func (c *Scenario) settleSteps() error {
	s := c.Settings
	if !c.HasTarget() || !s.takes(Grid) || s.Steps.Value() {
		return nil
	}
	if s.Steps.Info().Typed() {
		return s.Steps.Info().Errorf("conflicts with %s, which counts steps; drop one of the two", c.mention(s.TargetDB.Info()))
	}
	s.Steps.Resolve(true)
	return nil
}
