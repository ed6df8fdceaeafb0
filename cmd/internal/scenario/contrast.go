package scenario

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Contrast returns, for each of some scenarios, the phrases that name the settings in which they
// are not all alike. It leaves out those that only choose the rows or the columns of a result.
func Contrast(all []*Scenario) [][]string {
	phrases := make([][]string, len(all))
	for _, f := range all[0].Settings.flags {
		name := f.Info().Name
		for _, exact := range []bool{false, true} {
			texts, differ := contrastIn(all, name, exact)
			if !differ {
				continue
			}
			for i, text := range texts {
				if text != "" {
					phrases[i] = append(phrases[i], text)
				}
			}
			break
		}
	}
	return phrases
}

// contrastIn returns each scenario's phrase for a setting, and whether those that it applies to differ.
func contrastIn(all []*Scenario, name string, exact bool) (texts []string, differ bool) {
	var seen []string
	texts = make([]string, len(all))
	for i, c := range all {
		switch f := c.Settings.flag(name); {
		case !c.dependsOn(f):
		case c.variesWhole(f): // the plot shows its values, but that of another result must be named
			seen = append(seen, "")
		default:
			texts[i] = c.phrase(f, exact)
			seen = append(seen, texts[i])
		}
	}
	return texts, len(slices.Compact(seen)) > 1
}

// dependsOn reports whether the value of a setting decides the numbers of a result.
func (c *Scenario) dependsOn(f Flag) bool {
	s, info := c.Settings, f.Info()
	ofRowsOrColumns := []Flag{&s.Preset, &s.Vary, &s.Over, &s.Across, &s.Expect, &s.Errors, &s.Steps, &s.Covariance, &s.NodeNames, &s.NetworkFormat, &s.N}
	switch {
	case !s.takes(info.Group) || slices.Contains(ofRowsOrColumns, f):
		return false
	case f == &s.Iters: // otherwise it only says where a curve ends
		return s.Across.Info().IsSet()
	case f == &s.Protocol:
		return c.Graph.Len() > 1 || c.Varies(NodesAxis)
	}
	return true
}

// variesWhole reports whether an axis takes the place of a setting's value.
func (c *Scenario) variesWhole(f Flag) bool {
	s, info := c.Settings, f.Info()
	return slices.ContainsFunc(c.Axes, func(a Axis) bool {
		isPart := a.key != "" || a.entry > 0 || f == &s.Network || f == &s.Gains
		return a.belongsTo(info) && !isPart || a.sameAs == info.Name
	})
}

// A titled value is a component, such as a prior.
type titled interface {
	Title(kind string, varied func(name string) bool) string
}

// titles returns those of the option's values, if they are components.
func (o *Option[T]) titles(varied func(name string) bool) (titles []string) {
	for _, value := range o.Values {
		if component, ok := any(value).(titled); ok {
			titles = append(titles, component.Title(o.info.Name, varied))
		}
	}
	return titles
}

// phrase names a setting and its value for a legend. It is empty if the setting is off or has no value. The
// title of a component leaves out its lists, so an exact phrase has the flag's text instead.
func (c *Scenario) phrase(f Flag, exact bool) string {
	s, info := c.Settings, f.Info()
	value := strings.Join(f.arguments(math.MaxInt), ", ")
	titles := f.titles(c.Varies)
	variesKey := slices.ContainsFunc(c.Axes, func(a Axis) bool { return a.belongsTo(info) })
	switch {
	case !info.IsSet() || info.IsSwitch() && value == "false":
		return ""
	case info.IsSwitch():
		return info.Name
	case f == &s.Denoiser && s.Convex(): // the loss and the penalty take its place
		return ""
	case f == &s.Denoiser && s.PosteriorMean():
		return "Bayes denoiser"
	case titles != nil && (!exact || variesKey):
		return strings.Join(titles, ", ")
	case f == &s.SNR && value == "inf":
		return "no noise"
	case f == &s.SNR:
		return fmt.Sprintf("SNR %s dB", value)
	case f == &s.Let:
		return strings.ReplaceAll(value, "=", " = ")
	case f == &s.Network || f == &s.Protocol:
		return value
	}
	if _, err := strconv.ParseFloat(f.arguments(1)[0], 64); err == nil && info.parameters != nil {
		return info.parameters()[0].Label + " = " + value
	}
	return info.Name + " " + value
}
