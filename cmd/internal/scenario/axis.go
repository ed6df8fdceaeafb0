package scenario

import (
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se/channel"
)

// Limits on a sweep.
const (
	maxAxis  = 1_000_000
	maxCells = 1_000_000_000
)

// An Axis is a parameter that varies.
type Axis struct {
	parameter
	Values []float64
	// Log is set if the values are evenly spaced in the logarithm.
	Log bool
	// Listed is set if they were given as a list, and not as a grid.
	Listed bool
	// Ranged is set if it takes every number between its two Values.
	Ranged bool
	// Searched is set if its best value is looked for.
	Searched bool

	option *Info  // the one that asked for the axis, such as --vary
	text   string // as given to that option
}

// belongsTo reports whether the axis varies a setting, or a part of it.
func (a *Axis) belongsTo(option *Info) bool { return a.owner.Name == option.Name }

// mention returns the axis as the user gave it.
func (a Axis) mention() string { return a.option.origin + " " + a.text }

// Text returns a value as a person reads it.
func (a Axis) Text(value float64) string {
	if a.Names != nil {
		return a.Names[int(value)]
	}
	return words.Short(value)
}

// Varies reports whether the parameter of the given name has an axis, or one of its entries has.
func (c *Scenario) Varies(name string) bool {
	return slices.ContainsFunc(c.Axes, func(a Axis) bool { return a.Name == name || a.list == name })
}

// Value returns the value that an axis gives a numeric option at a point, if it is varied.
func (c *Scenario) Value(option *Info, at Point) (value float64, varied bool) {
	for i := range c.Axes {
		if c.Axes[i].belongsTo(option) {
			return at[i], true
		}
	}
	return 0, false
}

func (c *Scenario) axisIndex(name string) int {
	return slices.IndexFunc(c.Axes, func(a Axis) bool { return a.Name == name })
}

// Cells returns the number of cells in the grid.
func (c *Scenario) Cells() int { return c.count(func(*Axis) bool { return true }) }

// Channels returns how many tables of a channel's information the grid needs: one for each
// value of the channels' parameters, and of the noise if that comes after the nonlinearity.
func (c *Scenario) Channels() int {
	s := c.Settings
	noiseAfter := slices.ContainsFunc(s.Channel.Values, func(ch Component[channel.Channel]) bool { return ch.Name() == outputChannel })
	return c.count(func(a *Axis) bool {
		isNoise := a.belongsTo(s.SNR.Info()) || a.belongsTo(s.NoiseVar.Info())
		return a.belongsTo(s.Channel.Info()) || a.belongsTo(s.Let.Info()) && usesName(&s.Channel, a.key) || noiseAfter && isNoise
	})
}

func (c *Scenario) count(counts func(*Axis) bool) int {
	count := 1
	for i := range c.Axes {
		if counts(&c.Axes[i]) {
			count *= len(c.Axes[i].Values)
		}
	}
	return count
}

// maxAxes is the most parameters that vary at once.
const maxAxes = 13

// A Point holds a value for each axis.
type Point [maxAxes]float64

// Point returns the axes' values in a cell. The last axis varies fastest.
func (c *Scenario) Point(cell int) (point Point) {
	for i := len(c.Axes) - 1; i >= 0; i-- {
		values := c.Axes[i].Values
		point[i] = values[cell%len(values)]
		cell /= len(values)
	}
	return point
}

// Corners returns points that stand for every kind of model in the grid: each
// layout, and each of the other axes at its least and its greatest value.
func (c *Scenario) Corners() []Point {
	points := c.Layouts()
	for i, axis := range c.Axes {
		if axis.inLayout {
			continue
		}
		for _, end := range []float64{slices.Min(axis.Values), slices.Max(axis.Values)} {
			point := c.Point(0)
			point[i] = end
			points = append(points, point)
		}
	}
	return points
}

// Place returns a point in words, as in "T = 3, J = 1".
func (c *Scenario) Place(point Point) string {
	var parts []string
	for i, axis := range c.Axes {
		parts = append(parts, axis.Name+" = "+axis.Text(point[i]))
	}
	return strings.Join(parts, ", ")
}

// HasSpecialCases reports whether single values of an axis may give a simpler model than their
// neighbours do: one whose assumptions are true, or whose nodes are equal.
func (c *Scenario) HasSpecialCases() bool {
	s := c.Settings
	isEntry := func(a Axis) bool { return a.entry > 0 }
	return s.AssumePrior.Info().IsSet() || s.AssumeSNR.Info().IsSet() || c.Varies(s.AssumeSNR.Info().Name) || slices.ContainsFunc(c.Axes, isEntry)
}
