package scenario

import "slices"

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
