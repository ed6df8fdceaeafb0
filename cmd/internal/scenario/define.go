package scenario

import (
	"slices"
	"strings"

	"example.com/dgamp/se"
)

// This file has the kinds of entry that the table of settings is made of.

// The placeholders of a path, and of a specification that may hold one.
const (
	FilePlaceholder = "FILE"
	specPlaceholder = "SPEC"
)

// A binding ties a setting to the model. Its zero value suits a setting that cannot be varied.
type binding struct {
	// perNode is set if the setting's values are dealt to the model's Nodes in turn.
	perNode bool
	// apply writes the setting into a model, with the axes at the given point.
	apply func(c *Scenario, m *se.Model, at Point) error
	// parameters returns the parts of the setting that can be varied.
	parameters func() []parameter
	// usage names those parameters in the help, as in "prior.KEY".
	usage []string
}

// The placeholders of a formula, and of one that must be true.
const (
	formulaPlaceholder   = "FORMULA"
	conditionPlaceholder = "CONDITION"
)

func define[T any](s *Settings, o *Option[T], arity arity, parse func(string) (T, error), info Info) {
	info.Topic = s.topicOf(info)
	*o = Option[T]{info: info, arity: arity, parse: parse}
	s.flags = append(s.flags, o)
}

func defineChoice(s *Settings, o *Option[string], info Info) {
	info.Placeholder = "NAME"
	info.Usage += ": " + strings.Join(info.Choices, ", ")
	define(s, o, single, OneOf(info.Choices...), info)
}

func defineSwitch(s *Settings, o *Option[bool], info Info) {
	info.Placeholder = switchPlaceholder
	info.Default = "false"
	define(s, o, single, boolean, info)
}

func defineSpec[T any](s *Settings, o *Option[T], arity arity, parse func(string) (T, error), info Info) {
	info.Placeholder = specPlaceholder
	info.Usage += ", such as " + strings.Join(info.Choices, "  ")
	define(s, o, arity, parse, info)
}

// A quantity says what a numeric setting means, and so how it is varied. If it has no set,
// setNode or rebuild, it is no part of the model, and a job reads it with [Scenario.Value].
type quantity struct {
	// column is the name under which it is varied, if that is not the flag's. label is its name in print.
	column, label string
	// set writes a value into a model. setNode takes its place if each node has its own value.
	set     func(m *se.Model, value float64)
	setNode func(node *se.Node, value float64)
	// rebuild takes the place of both if a value changes a component, which must then be made again.
	rebuild func(c *Scenario, m *se.Model, at Point) error
	// setEntry changes one entry of a list that set replaces whole.
	setEntry func(m *se.Model, index int, value float64)
	// inBase is set if setPlan or setNodes already gives the base model the setting's value.
	inBase bool
	// ofAlgorithm is as for a parameter.
	ofAlgorithm bool
	// usualMost is the most that it is likely to be, if that is not defaultUsualMost.
	usualMost float64
	// sameAs names the setting that states the same thing in other units.
	sameAs string
	// replaces is as for a parameter. By default, varying a setting replaces its own flag.
	replaces func(c *Scenario) (*Info, error)
}

// defineNumber defines a setting that is a number or a list of numbers. It can be
// varied whole, and a list also entry by entry.
func defineNumber[T Number | int | uint64](s *Settings, o *Option[T], arity arity, parse func(string) (T, error), info Info, q quantity) {
	define(s, o, arity, parse, info)
	_, isReal := any(o).(*Option[Number])
	varyAsNumber(o, q, floatParser(parse), !isReal)
	o.info.perNode = q.setNode != nil
	if q.inBase || q.set == nil && q.setNode == nil {
		return
	}
	o.info.apply = func(_ *Scenario, m *se.Model, _ Point) error {
		switch {
		case o.Values == nil:
		case q.setNode == nil:
			q.set(m, float64(o.Value()))
		default:
			for l := range m.Nodes {
				q.setNode(&m.Nodes[l], float64(dealt(o.Values, l)))
			}
		}
		return nil
	}
}

// defineTunable defines a share between 0 and 1 that may also be "best".
func defineTunable(s *Settings, o *Option[Tunable], info Info, q quantity) {
	info.Placeholder = "X"
	define(s, o, single, tunable, info)
	q.usualMost = 1
	varyAsNumber(o, q, floatParser(between(1e-9, 1)), false)
}

// A part says how a component, such as the prior, enters the model.
type part struct {
	// apply builds the component and writes it into a model.
	apply func(c *Scenario, m *se.Model, at Point) error
	// perNode is set if the flag may be repeated, to give each node its own component.
	perNode bool
	// byName is set if the component itself can be varied, over a list of names.
	byName bool
	// ofAlgorithm is as for a parameter.
	ofAlgorithm bool
	// withoutExamples keeps the catalogue's examples out of the help.
	withoutExamples bool
}

// defineComponent defines a setting that names a member of a catalogue. Each of its keys can be varied.
func defineComponent[T any](s *Settings, o *Option[Component[T]], kinds catalogue[T], info Info, p part) {
	arity := single
	if p.perNode {
		arity = repeated
	}
	info.Choices = kinds.examples()
	if p.withoutExamples {
		info.Placeholder = specPlaceholder
		define(s, o, arity, kinds.parse, info)
	} else {
		defineSpec(s, o, arity, kinds.parse, info)
	}
	o.info.binding = binding{
		perNode: p.perNode, apply: p.apply, usage: []string{info.Name + ".KEY"},
		parameters: func() []parameter { return componentParameters(o, p) },
	}
	if p.byName {
		o.info.usage = slices.Insert(o.info.usage, 0, info.Name)
	}
}

// varyAs lets a setting be varied as the given parameters.
func varyAs(option *Info, parameters ...parameter) {
	for i := range parameters {
		parameters[i].owner = option
		option.usage = append(option.usage, parameters[i].Name)
	}
	option.parameters = func() []parameter { return parameters }
}

// parameterUsage lists all that can be varied, for the help.
func (s *Settings) parameterUsage() string {
	var names []string
	for _, f := range s.Flags() {
		names = append(names, f.Info().usage...)
	}
	return strings.Join(names, ", ")
}
