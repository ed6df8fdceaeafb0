package scenario

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/se"
)

// An entry is one key of a preset or a scenario file.
type entry struct {
	key    string
	values []string
	line   int
}

// A preset is the setting of one of the paper's figures.
type preset struct {
	name, network, nodeDelta, channel, n string
}

var presets = []preset{
	{name: "fig2", network: "chain:4", nodeDelta: "0.075", channel: "linear", n: "6400"},
	{name: "fig3", network: "chain:4", nodeDelta: "0.2", channel: "clip:threshold=2", n: "4000"},
	{name: "fig4", network: "tree8", nodeDelta: "0.05", channel: "clip:threshold=2", n: "2000"},
	{name: "fig5", network: "tree8", nodeDelta: "0.25,0.05", channel: "clip:threshold=2", n: "600"}, // its unequal nodes
}

func presetNames() (names []string) {
	for _, p := range presets {
		names = append(names, p.name)
	}
	return names
}

// presetEntries returns what the named preset sets, if there is one.
func presetEntries(name string) []entry {
	i := slices.Index(presetNames(), name)
	if i < 0 {
		return nil
	}
	set := func(key, value string) entry { return entry{key: key, values: []string{value}} }
	p := presets[i]
	return []entry{
		set("prior", "bg:rho=0.1"), set("snr-db", "30"),
		set("network", p.network), set("node-delta", p.nodeDelta), set("channel", p.channel), set("n", p.n),
	}
}

// FigureNumber returns the number of the paper's figure that was asked for.
func (s *Settings) FigureNumber() (int, error) {
	if !s.Figure.Info().IsSet() {
		return 0, errors.New("no figure is named; give 2, 3, 4 or 5, as in 'dgamp figure 3 --plot fig3.png'")
	}
	return s.Figure.Value(), nil
}

// FigureModel returns the model of the preset for one of the paper's figures.
func FigureModel(ctx context.Context, number int) (se.Model, error) {
	s := New(Use{Name: "figure", Takes: Model})
	s.Preset.Resolve(fmt.Sprintf("fig%d", number))
	if err := s.Complete(); err != nil {
		return se.Model{}, err
	}
	c, err := s.Build()
	if err != nil {
		return se.Model{}, err
	}
	return c.Model(ctx)
}
