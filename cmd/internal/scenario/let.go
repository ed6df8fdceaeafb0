package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/formula"
	"example.com/dgamp/se"
)

// A Let gives a value to a name in the formulas.
type Let struct {
	Name  string
	Value Number
}

func (l Let) String() string { return l.Name + "=" + l.Value.String() }

// MarshalText returns it as a flag would give it.
func (l Let) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

func parseLet(text string) (Let, error) {
	name, value, found := strings.Cut(text, "=")
	name = strings.TrimSpace(name)
	if !found {
		return Let{}, fmt.Errorf("%q is not NAME=VALUE; write it as eps=0.1", text)
	}
	if formula.IsReserved(name) {
		return Let{}, fmt.Errorf("%s has a meaning in every formula; choose another name", name)
	}
	if f, err := formula.Parse(name); err != nil || !slices.Equal(f.Names(), []string{name}) {
		return Let{}, fmt.Errorf("%q is not a name; use letters, digits and _, and start with a letter", name)
	}
	number, err := parseFinite(value)
	return Let{Name: name, Value: number}, err
}

func indexOfLet(lets []Let, name string) int {
	return slices.IndexFunc(lets, func(l Let) bool { return l.Name == name })
}

// defineLet defines the parameters of formulas. A flag changes one of a file's, and leaves the others.
func defineLet(s *Settings, info Info) {
	define(s, &s.Let, list, parseLet, info)
	s.Let.merge = func(stronger, weaker []Let) []Let {
		others := slices.DeleteFunc(weaker, func(l Let) bool { return indexOfLet(stronger, l.Name) >= 0 })
		return slices.Concat(stronger, others)
	}
	s.Let.info.binding = binding{parameters: s.letParameters, usage: []string{"a formula's parameter"}}
}

// namesIn returns the parameters of an option's formulas.
func namesIn[T any](option *Option[Component[T]]) (names []string) {
	for _, component := range option.candidates() {
		names = append(names, component.parameterNames()...)
	}
	return names
}

func usesName[T any](option *Option[Component[T]], name string) bool {
	return slices.Contains(namesIn(option), name)
}

// formulaParameters returns the names that the model's formulas need values for.
func (s *Settings) formulaParameters() []string {
	names := slices.Concat(namesIn(&s.Prior), namesIn(&s.Channel), namesIn(&s.Denoiser), namesIn(&s.AssumePrior))
	slices.Sort(names)
	return slices.Compact(names)
}

// letPrefix begins the name of a parameter that is otherwise that of a setting or a column.
const letPrefix = "let."

// resultColumns are the short names that already mean a column of some result.
var resultColumns = []string{
	"t", "tau", "n", "mse", "mmse", "node", "kind", "value", "index", "status", "phase", "slope", "bias", "spread", "group", "bits", "name",
	"source", "curve", "boundary", "iterations", "objective",
}

// letParameters returns the parameters of the formulas. One that is varied needs no --let.
func (s *Settings) letParameters() (all []parameter) {
	for _, name := range s.formulaParameters() {
		inPrior, inChannel := usesName(&s.Prior, name), usesName(&s.Channel, name)
		p := parameter{
			Name: name, Label: name, OfAlgorithm: !inPrior && !inChannel,
			owner: s.Let.Info(), key: name, parse: floatParser(parseFinite), usualMost: defaultUsualMost,
			rebuild: func(c *Scenario, m *se.Model, at Point) error {
				return cmp.Or(c.setPrior(m, at), c.setChannels(m, at), c.setDenoiser(m, at))
			},
		}
		if slices.Contains(resultColumns, name) || s.isSetting(name) {
			p.Name = letPrefix + name
		}
		all = append(all, p)
	}
	return all
}

// isSetting reports whether a name is that of a setting, or that under which one is varied.
func (s *Settings) isSetting(name string) bool {
	return slices.ContainsFunc(s.flags, func(f Flag) bool { return slices.Contains(f.Info().usage, name) })
}

// letAxis returns the index of the axis that varies a formula's parameter, or −1.
func (c *Scenario) letAxis(name string) int {
	for i := range c.Axes {
		if c.Axes[i].key == name && c.Axes[i].belongsTo(c.Settings.Let.Info()) {
			return i
		}
	}
	return -1
}

// letsAt returns the values at a point of those of the names that have one.
func (c *Scenario) letsAt(names []string, at Point) (lets []Let) {
	given := c.Settings.Let.Values
	for _, name := range names {
		if i := c.letAxis(name); i >= 0 {
			lets = append(lets, Let{Name: name, Value: Number(at[i])})
		} else if i := indexOfLet(given, name); i >= 0 {
			lets = append(lets, given[i])
		}
	}
	return lets
}

// LetValues returns the values that --let gives, by name.
func (s *Settings) LetValues() map[string]float64 {
	values := make(map[string]float64, len(s.Let.Values))
	for _, let := range s.Let.Values {
		values[let.Name] = float64(let.Value)
	}
	return values
}

// FixedLets returns the parameters of formulas that are not varied.
func (c *Scenario) FixedLets() []Let {
	return slices.DeleteFunc(slices.Clone(c.Settings.Let.Values), func(l Let) bool { return c.letAxis(l.Name) >= 0 })
}

// checkLets refuses a name that has two values or two meanings, and warns of one that has no effect.
func (c *Scenario) checkLets() error {
	s := c.Settings
	used := s.formulaParameters()
	for _, text := range slices.Concat(s.Expect.Values, s.Minimize.Values, s.Maximize.Values, s.SubjectTo.Values) {
		if f, err := formula.Parse(text); err == nil { // an error is reported with its option
			used = append(used, f.Names()...)
		}
	}
	for i, let := range s.Let.Values {
		switch {
		case indexOfLet(s.Let.Values, let.Name) < i:
			return s.Let.Info().Errorf("%s is given twice; give it once", let.Name)
		case !slices.Contains(used, let.Name):
			s.Warnf("warning: no formula has a parameter %s, so --let %v has no effect", let.Name, let)
		case c.Varies(let.Name) && c.letAxis(let.Name) < 0:
			s.Warnf("warning: the setting %s is varied, and not the formula's parameter of that name, which is %s%[1]s", let.Name, letPrefix)
		}
	}
	return nil
}
