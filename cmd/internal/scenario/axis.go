package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// Limits on a sweep.
const (
	maxAxis  = 1_000_000
	maxCells = 1_000_000_000
)

// An Axis is a parameter that varies. For a threshold its Values are the two
// ends of the range.
type Axis struct {
	Name, Label string
	Values      []float64
	// Log is set if the values are evenly spaced in the logarithm, and Whole if
	// the parameter is an integer.
	Log, Whole bool

	text      string // as given to --vary
	kind, key string // "prior" and "rho", or "delta" and ""
	parse     func(string) (float64, error)
	// apply sets the parameter to value. all holds every axis's value.
	apply func(m *se.Model, all Point, value float64) error
}

func (c *Scenario) axis(kind string) *Axis {
	for i := range c.Axes {
		if c.Axes[i].kind == kind {
			return &c.Axes[i]
		}
	}
	return nil
}

// Cells returns the number of cells in the grid.
func (c *Scenario) Cells() int { return c.count(func(Axis) bool { return true }) }

// Channels returns how many values the channels' parameters take.
func (c *Scenario) Channels() int { return c.count(func(a Axis) bool { return a.kind == "channel" }) }

func (c *Scenario) count(counts func(Axis) bool) int {
	count := 1
	for _, axis := range c.Axes {
		if counts(axis) {
			count *= len(axis.Values)
		}
	}
	return count
}

// A Point holds a value for each axis. It has room for every parameter that there is.
type Point [13]float64

// Point returns the axes' values in a cell. The last axis varies fastest.
func (c *Scenario) Point(cell int) (point Point) {
	for i := len(c.Axes) - 1; i >= 0; i-- {
		values := c.Axes[i].Values
		cell, point[i] = cell/len(values), values[cell%len(values)]
	}
	return point
}

func (c *Scenario) parseAxes() error {
	s := c.Settings
	if !s.takes(s.Vary.Info()) {
		return nil
	}
	switch count := len(s.Vary.Values); {
	case s.Command == "threshold" && count != 1:
		return fmt.Errorf("threshold takes one --vary, not %d; give one, such as --vary delta=0.05:1", count)
	case count == 0:
		return errors.New("nothing is varied; add --vary, such as --vary delta=0.1:1:50")
	}
	cells := 1
	for _, text := range s.Vary.Values {
		axis, err := c.parseAxis(text)
		if err == nil && slices.ContainsFunc(c.Axes, func(a Axis) bool { return a.Name == axis.Name }) {
			err = fmt.Errorf("%s is varied twice; vary it once", axis.Name)
		}
		if cells *= len(axis.Values); err == nil && cells > maxCells {
			err = fmt.Errorf("the grid has over %d cells; use fewer values", maxCells)
		}
		if err != nil {
			return fmt.Errorf("%s %s: %w", s.Vary.info.origin, text, err)
		}
		c.Axes = append(c.Axes, axis)
	}
	return nil
}

func (c *Scenario) parseAxis(text string) (Axis, error) {
	name, values, found := strings.Cut(text, "=")
	if !found {
		return Axis{}, errors.New("there is no =; write it as delta=0.1:1 for threshold, or delta=0.1:1:50 for sweep")
	}
	axis := Axis{Name: strings.TrimSpace(name), Label: strings.TrimSpace(name), text: text}
	axis.kind, axis.key, _ = strings.Cut(axis.Name, ".")
	overridden, err := c.bind(&axis)
	switch {
	case err != nil:
		return axis, err
	case overridden != nil && overridden.Typed() && c.Settings.Vary.Info().Typed():
		return axis, fmt.Errorf("conflicts with %s; drop that flag", overridden.Mention())
	case c.Settings.Command == "threshold":
		return axis, axis.parseEnds(values)
	}
	return axis, axis.parseValues(values)
}

func floatParser[T Number | int](parse func(string) (T, error)) func(string) (float64, error) {
	return func(text string) (float64, error) {
		x, err := parse(text)
		return float64(x), err
	}
}

// bind gives an axis its meaning, and returns the option that it replaces.
func (c *Scenario) bind(axis *Axis) (overridden *Info, err error) {
	s := c.Settings
	set := func(label string, parse func(string) (float64, error), apply func(*se.Model, float64)) {
		axis.Label, axis.parse = label, parse
		axis.apply = func(m *se.Model, _ Point, value float64) error {
			apply(m, value)
			return nil
		}
	}
	naive := s.Protocol.Value() == network.Naive.String()
	switch axis.Name {
	case "delta":
		set("δ", floatParser(parseDelta), setDelta)
		if len(s.NodeDelta.Values) > 1 {
			s.warnf("the varied δ is the total, shared out in the proportions of %s", s.NodeDelta.Info().Mention())
			return nil, nil
		}
		if s.NodeDelta.Info().IsSet() {
			return s.NodeDelta.Info(), nil
		}
		return s.Delta.Info(), nil
	case "snr-db":
		set("SNR (dB)", floatParser(parseSNR), func(m *se.Model, snr float64) {
			noise := se.NoiseVariance(snr)
			for l := range m.Nodes {
				m.Nodes[l].NoiseVariance = noise
			}
		})
		return s.SNR.Info(), nil
	case "gamma":
		set("γ", floatParser(between(1e-9, 1)), func(m *se.Model, gamma float64) { m.Gamma = gamma })
		if !naive {
			err = errors.New("only naive consensus has a step; add --protocol naive")
		}
		return s.Gamma.Info(), err
	case "T":
		axis.Whole = true
		set("T", floatParser(parseSchedule), func(m *se.Model, iters float64) { m.LocalIters = []int{int(iters)} })
		return s.T.Info(), nil
	case "J":
		axis.Whole = true
		set("J", floatParser(parseSchedule), func(m *se.Model, steps float64) { m.ConsensusIters = int(steps) })
		return s.J.Info(), nil
	}
	names := []string{"delta", "snr-db", "gamma", "T", "J"}
	names = bindKey(axis, "prior", s.Prior.Values, c.setPrior, names)
	names = bindKey(axis, "channel", s.Channel.Values, c.setChannels, names)
	names = bindKey(axis, "denoiser", s.Denoiser.Values, c.setDenoiser, names)
	if axis.apply == nil {
		return nil, fmt.Errorf("%w (a KEY must be one that the chosen --prior, --channel or --denoiser has)", Unknown("parameter", axis.Name, names))
	}
	return nil, nil
}

// bindKey binds the axis if it is a key of one of the components, and appends
// the names of all their keys.
func bindKey[T any](axis *Axis, kind string, components []Component[T], set func(*se.Model, Point) error, names []string) []string {
	for _, component := range components {
		for _, k := range component.family.keys {
			if k.list {
				continue
			}
			if names = append(names, kind+"."+k.name); axis.Name == kind+"."+k.name {
				axis.Label, axis.Whole, axis.parse = cmp.Or(titles[k.name], k.name), k.whole, k.parse
				axis.apply = func(m *se.Model, all Point, _ float64) error { return set(m, all) }
			}
		}
	}
	return names
}

// setDelta shares a total δ out in the proportions that the nodes have.
func setDelta(m *se.Model, total float64) {
	if len(m.Nodes) == 1 {
		m.Nodes[0].Delta = total / float64(m.Len())
		return
	}
	sum := 0.0
	for l, node := range m.Nodes {
		sum += node.Delta * float64((m.Len()-l+len(m.Nodes)-1)/len(m.Nodes))
	}
	for l := range m.Nodes {
		m.Nodes[l].Delta *= total / sum
	}
}

func (a *Axis) parseList(texts []string) error {
	for _, text := range texts {
		x, err := a.parse(text)
		if err != nil {
			return err
		}
		a.Values = append(a.Values, x)
	}
	return nil
}

func (a *Axis) parseEnds(text string) error {
	parts := strings.Split(text, ":")
	if len(parts) != 2 {
		return fmt.Errorf("%q is not a range; write LO:HI", text)
	}
	if a.Whole {
		return fmt.Errorf("%s is a whole number, so it has no threshold; use sweep", a.Name)
	}
	if err := a.parseList(parts); err != nil {
		return err
	}
	if lo, hi := a.Values[0], a.Values[1]; lo >= hi || math.IsInf(hi, 1) {
		return errors.New("the range must be finite and rising; put the lower end first")
	}
	return nil
}

func (a *Axis) parseValues(text string) error {
	parts := strings.Split(text, ":")
	if len(parts) == 1 {
		return a.parseList(strings.Split(text, ","))
	}
	if a.Log = len(parts) == 4 && parts[3] == "log"; len(parts) != 3 && !a.Log {
		return fmt.Errorf("%q is not a grid; write LO:HI:COUNT, LO:HI:COUNT:log or a,b,c", text)
	}
	count, err := whole(1, maxAxis)(parts[2])
	if err != nil {
		return fmt.Errorf("the count: %w", err)
	}
	if err := a.parseList(parts[:2]); err != nil {
		return err
	}
	lo, hi := a.Values[0], a.Values[1]
	switch {
	case math.IsInf(max(lo, hi), 1):
		return errors.New("a grid cannot reach inf; list the values, as in 30,60,inf")
	case a.Log && min(lo, hi) <= 0:
		return errors.New("a log grid needs positive ends; raise the lower one, or drop :log")
	case count == 1 && lo != hi:
		return errors.New("one value cannot span a range; raise the count, or give just the value")
	}
	a.Values = make([]float64, count)
	for i := range a.Values {
		share := float64(i) / float64(max(count-1, 1))
		x := lo*(1-share) + hi*share
		if a.Log {
			x = lo * math.Pow(hi/lo, share)
		} else if math.Abs(x) < 1e-14*math.Abs(hi-lo) && min(lo, hi) <= 0 {
			x = 0
		}
		// Rounding to 14 digits gives 0.3 for 0.30000000000000004.
		if a.Values[i], err = a.parse(strconv.FormatFloat(x, 'g', 14, 64)); err != nil {
			return err
		}
	}
	a.Values[0], a.Values[count-1] = lo, hi
	return nil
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
			if err := m.Validate(); err != nil {
				return fmt.Errorf("--vary %s: %w", axis.text, err)
			}
		}
	}
	return c.base.Validate()
}
