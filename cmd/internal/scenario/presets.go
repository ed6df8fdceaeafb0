package scenario

import (
	"maps"
	"slices"
)

// An entry is one key of a preset or a scenario file.
type entry struct {
	key    string
	values []string
	line   int
}

func preset(network, nodeDelta, channel, n string) []entry {
	return []entry{
		{key: "prior", values: []string{"bg:rho=0.1"}}, {key: "snr-db", values: []string{"30"}},
		{key: "network", values: []string{network}}, {key: "node-delta", values: []string{nodeDelta}},
		{key: "channel", values: []string{channel}}, {key: "n", values: []string{n}},
	}
}

// presets holds the settings of the paper's figures. That of Figure 5 is its
// case of unequal nodes.
var presets = map[string][]entry{
	"fig2": preset("chain:4", "0.075", "linear", "6400"),
	"fig3": preset("chain:4", "0.2", "clip:threshold=2", "4000"),
	"fig4": preset("tree8", "0.05", "clip:threshold=2", "2000"),
	"fig5": preset("tree8", "0.25,0.05", "clip:threshold=2", "600"),
}

func presetNames() []string { return slices.Sorted(maps.Keys(presets)) }
