package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
)

// Limits on a sweep.
const (
	maxAxis  = 1_000_000
	maxCells = 1_000_000_000
)

// An Axis is a parameter that varies. The first of a [Range] has the two ends as its Values.
type Axis struct {
	parameter
	Values []float64
	// Log is set if the values are evenly spaced in the logarithm.
	Log bool
	// Listed is set if they were given as a list, and not as a grid.
	Listed bool

	text string // as given to --vary
}

// Text returns a value as a person reads it.
func (a Axis) Text(value float64) string {
	if a.Names != nil {
		return a.Names[int(value)]
	}
	return words.Short(value)
}

// Varies reports whether the parameter of the given name has an axis.
func (c *Scenario) Varies(name string) bool { return c.axisIndex(name) >= 0 }

func (c *Scenario) axisIndex(name string) int {
	return slices.IndexFunc(c.Axes, func(a Axis) bool { return a.Name == name })
}

// Cells returns the number of cells in the grid.
func (c *Scenario) Cells() int { return c.count(func(*Axis) bool { return true }) }

// Channels returns how many values the channels' parameters take.
func (c *Scenario) Channels() int {
	return c.count(func(a *Axis) bool { return a.owner == c.Settings.Channel.Info() })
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

func (c *Scenario) parseAxes() error {
	s := c.Settings
	count := len(s.Vary.Values)
	switch {
	case s.takes(Series) && s.Across.Info().IsSet():
		return c.parseAcross()
	case !s.takes(Range | Grid):
		return nil
	case s.takes(Range) && (count == 0 || count > 2):
		return fmt.Errorf("%s takes one --vary or two, not %d; give a range, such as --vary delta=0.05:1, and for lines a grid after it", s.Name, count)
	case count == 0:
		return errors.New("nothing is varied; add --vary, such as --vary delta=0.1:1:50")
	case count > maxAxes:
		return fmt.Errorf("%d parameters are varied; vary at most %d", count, maxAxes)
	}
	for _, text := range s.Vary.Values {
		if err := c.addAxis(text); err != nil {
			return fmt.Errorf("%s %s: %w", s.Vary.info.origin, text, err)
		}
	}
	for _, axis := range c.Axes {
		if err := c.checkReplaced(axis.parameter); err != nil {
			return fmt.Errorf("%s %s: %w", s.Vary.info.origin, axis.text, err)
		}
	}
	if c.Varies("snr-db") && c.Varies("noise-var") {
		return s.Vary.Info().Errorf("snr-db and noise-var are one parameter; vary one of the two")
	}
	return nil
}

func (c *Scenario) parseAcross() error {
	across := &c.Settings.Across
	if err := c.addAxis(across.Value()); err != nil {
		return across.Info().Errorf("%w", err)
	}
	axis := c.Axes[0]
	if axis.inLayout {
		return across.Info().Errorf("one experiment has one network and one protocol; run it once for each, or use sweep for the predictions alone")
	}
	if err := c.checkReplaced(axis.parameter); err != nil {
		return across.Info().Errorf("%w", err)
	}
	return nil
}

func (c *Scenario) addAxis(text string) error {
	name, values, found := strings.Cut(text, "=")
	if !found {
		return errors.New("there is no =; write it as delta=0.1:1 for threshold, or delta=0.1:1:50 for sweep")
	}
	p, err := c.findParameter(name)
	if err != nil {
		return err
	}
	if c.Varies(p.Name) {
		return fmt.Errorf("%s is varied twice; vary it once", p.Name)
	}
	axis := Axis{parameter: p, text: text}
	if c.Settings.takes(Range) && len(c.Axes) == 0 {
		err = axis.parseEnds(values)
	} else {
		err = axis.parseValues(values, c.Settings)
	}
	if err != nil {
		return err
	}
	c.Axes = append(c.Axes, axis)
	if c.Cells() > maxCells {
		return fmt.Errorf("the grid has over %d cells; use fewer values", maxCells)
	}
	return nil
}

// checkReplaced refuses a flag that varying the parameter would make void.
func (c *Scenario) checkReplaced(p parameter) error {
	s := c.Settings
	if p.replaces == nil {
		return nil
	}
	replaced, err := p.replaces(c)
	if err == nil && replaced != nil && replaced.Typed() && (s.Vary.Info().Typed() || s.Across.Info().Typed()) {
		return fmt.Errorf("conflicts with %s; drop that flag", replaced.Mention())
	}
	return err
}

// checkAxes makes the models at both ends of every axis, so that a value out of
// range is found before the work starts.
func (c *Scenario) checkAxes() error {
	var m se.Model
	for i, axis := range c.Axes {
		for _, end := range []float64{slices.Min(axis.Values), slices.Max(axis.Values)} {
			values := c.Point(0)
			values[i] = end
			if err := c.Untuned(values, &m); err != nil {
				return err
			}
			if c.Varies(ProtocolAxis) { // a schedule that one of them lacks is those cells' status
				m.Plan = m.Under(m.Protocol)
			}
			if err := m.Validate(); err != nil {
				return fmt.Errorf("--vary %s: %w", axis.text, err)
			}
		}
	}
	for _, point := range c.Layouts() {
		base, err := c.baseAt(&point)
		if err != nil {
			return err
		}
		err = base.Validate()
		if err != nil && c.bases != nil {
			return fmt.Errorf("at %s: %w", c.describeLayout(point), err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
