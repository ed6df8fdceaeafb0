package scenario

import (
	"slices"
	"strings"
)

// componentParameters returns the keys of an option's components, as in "prior.rho",
// after the component itself if that can be varied by name.
func componentParameters[T any](option *Option[Component[T]], p part) (all []parameter) {
	info := option.Info()
	if p.byName {
		all = append(all, parameter{
			Name: info.Name, Label: info.Name, Whole: true, OfAlgorithm: p.ofAlgorithm, owner: info, inLayout: true,
			readNames: func(list string) ([]string, error) { return readAlternatives(option, list) },
			replaces:  func(*Scenario) (*Info, error) { return unusedByAlternatives(option), nil },
		})
	}
	for _, component := range option.candidates() {
		for i, k := range component.family.keys {
			name := info.Name + "." + k.name
			if slices.ContainsFunc(all, func(other parameter) bool { return other.Name == name }) {
				continue
			}
			key := parameter{
				Name: name, Label: k.label(), Whole: k.whole, OfAlgorithm: p.ofAlgorithm,
				owner: info, parse: k.parse, usualMost: defaultUsualMost, rebuild: p.apply,
				key: k.name, keyIsList: k.list, entries: len(option.Values),
			}
			if k.share {
				key.usualMost = 1
			}
			if k.list {
				key.entries = len(component.values[i])
			}
			all = append(all, key)
		}
	}
	return all
}

// readAlternatives reads the components that an option takes in turn, and returns their names.
// A bare name takes the keys that the option's own flag gives it.
func readAlternatives[T any](option *Option[Component[T]], list string) (names []string, err error) {
	option.alternatives = nil
	for _, text := range splitComponents(list) {
		component, err := option.parse(text)
		if err != nil {
			return nil, err
		}
		names = append(names, component.String())
		if own := option.Value(); own.family == component.family && !strings.Contains(text, ":") {
			component = own
		}
		option.alternatives = append(option.alternatives, component)
	}
	return names, nil
}

// splitComponents splits a list at its commas, apart from those in brackets and those between the keys of one component.
func splitComponents(list string) (texts []string) {
	for _, piece := range splitOutsideBrackets(list) {
		beforeValue, _, hasValue := strings.Cut(piece, "=")
		if hasValue && !strings.Contains(beforeValue, ":") && texts != nil {
			texts[len(texts)-1] += "," + piece
		} else {
			texts = append(texts, piece)
		}
	}
	return texts
}

// unusedByAlternatives returns the option, unless one of its alternatives is its own value.
func unusedByAlternatives[T any](option *Option[Component[T]]) *Info {
	own := option.Canonical()
	if slices.ContainsFunc(option.alternatives, func(c Component[T]) bool { return c.String() == own }) {
		return nil
	}
	return option.Info()
}

// componentAt returns the index-th component of an option, as the axes make it at a point.
func componentAt[T any](c *Scenario, option *Option[Component[T]], index int, at Point) Component[T] {
	var component Component[T]
	if option.alternatives != nil {
		component = option.alternatives[int(at[c.axisIndex(option.info.Name)])]
	} else {
		component = option.Values[index]
	}
	for i := range c.Axes {
		axis := &c.Axes[i]
		switch {
		case !axis.belongsTo(option.Info()) || axis.key == "":
		case axis.keyIsList:
			component = component.withEntry(axis.key, axis.entry-1, at[i])
		case axis.entry == 0 || axis.entry == index+1:
			component = component.with(axis.key, at[i])
		}
	}
	component.lets = c.letsAt(component.parameterNames(), at)
	return component
}
