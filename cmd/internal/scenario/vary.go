package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/se"
)

// An axisRequest is one NAME=VALUES, as an option gave it.
type axisRequest struct {
	option *Info
	text   string
	// read reads the values into an axis.
	read func(a *Axis, values string) error
}

// axisRequests returns the axes that the command asks for, in order.
func (s *Settings) axisRequests() (requests []axisRequest, err error) {
	readGrid := func(a *Axis, values string) error { return a.parseValues(values, s) }
	add := func(option *Option[string], read func(*Axis, string) error) {
		for _, text := range option.Values {
			requests = append(requests, axisRequest{option: option.Info(), text: text, read: read})
		}
	}
	count := len(s.Vary.Values)
	switch {
	case s.takes(Goal):
		if err := s.checkGoal(); err != nil {
			return nil, err
		}
		add(&s.Vary, readGrid)
		add(&s.Over, func(a *Axis, values string) error { return a.parseSearched(values, s) })
	case s.takes(Series):
		add(&s.Across, readGrid)
	case s.takes(Range) && (count == 0 || count > 2):
		return nil, fmt.Errorf("%s takes one --vary or two, not %d; give a range, such as --vary delta=0.05:1, and for lines a grid after it", s.Name, count)
	case s.takes(Range):
		add(&s.Vary, readGrid)
		requests[0].read = (*Axis).parseEnds
	case s.takes(Grid) && count == 0:
		return nil, errors.New("nothing is varied; add --vary, such as --vary delta=0.1:1:50")
	case s.takes(Grid):
		add(&s.Vary, readGrid)
	}
	if len(requests) > maxAxes {
		return nil, fmt.Errorf("%d parameters are varied; vary at most %d", len(requests), maxAxes)
	}
	return requests, nil
}

func (c *Scenario) parseAxes() error {
	requests, err := c.Settings.axisRequests()
	if err != nil {
		return err
	}
	// Lists of names are read first, because they decide which keys there are to vary.
	for _, step := range []func(axisRequest) error{c.readNames, c.addAxis} {
		for _, request := range requests {
			if err := step(request); err != nil {
				return fmt.Errorf("%s %.80s: %w", request.option.origin, request.text, err)
			}
		}
	}
	for _, axis := range c.Axes {
		if err := c.checkAxis(axis); err != nil {
			return fmt.Errorf("%s: %w", axis.mention(), err)
		}
	}
	return nil
}

// readNames reads a request if it varies a component by name. Any other is left to addAxis.
func (c *Scenario) readNames(request axisRequest) (err error) {
	name, values, found := strings.Cut(request.text, "=")
	if p, unknown := c.Settings.findParameter(name); found && unknown == nil && p.readNames != nil {
		_, err = p.readNames(values)
	}
	return err
}

func (c *Scenario) addAxis(request axisRequest) error {
	name, values, found := strings.Cut(request.text, "=")
	if !found {
		return errors.New("there is no =; write it as delta=0.1:1 for threshold and optimize, or delta=0.1:1:50 for sweep")
	}
	p, err := c.Settings.findParameter(name)
	if err != nil {
		return err
	}
	for _, earlier := range c.Axes {
		if err := p.conflict(earlier.parameter); err != nil {
			return err
		}
	}
	axis := Axis{parameter: p, option: request.option, text: request.text}
	if err := request.read(&axis, values); err != nil {
		return err
	}
	c.Axes = append(c.Axes, axis)
	if c.Cells() > maxCells {
		return fmt.Errorf("the grid has over %d cells; use fewer values", maxCells)
	}
	return nil
}

// checkAxis refuses an axis that the command cannot vary, or that would make a typed flag void.
func (c *Scenario) checkAxis(axis Axis) error {
	if axis.inLayout && c.Settings.takes(Series) {
		return errors.New("one experiment has one network, one protocol and one kind of denoiser; run it once for each, or use sweep for the predictions alone")
	}
	if axis.replaces == nil {
		return nil
	}
	replaced, err := axis.replaces(c)
	if err == nil && replaced != nil && replaced.Typed() && axis.option.Typed() {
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
			if c.Varies(ProtocolAxis) { // a protocol that lacks the schedule says so in its cells' status
				m.Plan = m.Under(m.Protocol)
			}
			if err := m.Validate(); err != nil {
				return fmt.Errorf("%s: %w", axis.mention(), err)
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
