package scenario

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/se"
	"example.com/dgamp/theorem"
)

// A Drawer makes the models of a search. It keeps the settings that the user gave, and takes the rest from random scenarios.
type Drawer struct {
	pinned *Settings
	nodes  int // of a pinned network
	cache  componentCache
}

// Drawer checks the settings of a search.
func (s *Settings) Drawer(ctx context.Context) (*Drawer, error) {
	d := &Drawer{pinned: s}
	if s.Iters.Info().IsSet() {
		return nil, s.Iters.Info().Errorf("conflicts with --search, which runs each scenario to convergence; drop it")
	}
	if err := cmp.Or(s.readEnsembles(), s.fitPriors()); err != nil {
		return nil, err
	}
	if err := (&Scenario{Settings: s}).readGains(); err != nil {
		return nil, err
	}
	if s.Network.Info().Chosen() || s.ImpliesNetwork() {
		graph, _, err := s.links(nil)
		if err != nil {
			return nil, err
		}
		d.nodes = graph.Len()
	}
	_, err := d.Model(ctx, theorem.Scenario{Parents: []int{0}, Delta: []float64{1}, SNRdB: []float64{30}, LocalIters: []int{1}, ConsensusIters: 1, Rho: 0.1})
	return d, err
}

// ImpliesNetwork reports whether another option decides the network, if none is given.
func (s *Settings) ImpliesNetwork() bool { return s.MixingImpliesNetwork() || s.Gains.Info().IsSet() }

// arguments returns the flags of a drawn scenario: the pinned ones, and the rest from the draw.
func (d *Drawer) arguments(drawn theorem.Scenario) (entries []entry) {
	s := d.pinned
	nodes := cmp.Or(d.nodes, len(drawn.Parents)+1)
	draws := map[Flag]string{
		&s.Prior: fmt.Sprintf("bg:rho=%g", drawn.Rho),
	}
	if !s.ImpliesNetwork() {
		draws[&s.Network] = formatEdges(drawn.Edges())
	}
	if !s.NoiseVar.Info().Chosen() {
		draws[&s.SNR] = join(atMost(nodes, drawn.SNRdB), ",")
	}
	if !s.Delta.Info().Chosen() && !s.Antennas.Info().Chosen() {
		draws[&s.NodeDelta] = join(atMost(nodes, drawn.Delta), ",")
	}
	if drawn.Clip != 0 {
		draws[&s.Channel] = fmt.Sprintf("clip:threshold=%g", drawn.Clip)
	}
	if s.Protocol.Value().TakesLocalIters() {
		draws[&s.T] = strings.Join(texts(atMost(nodes, drawn.LocalIters)), ",")
	}
	if s.Protocol.Value().TakesConsensusIters() {
		draws[&s.J] = fmt.Sprint(drawn.ConsensusIters)
	}
	unpinned := []Flag{&s.Preset, &s.Iters, &s.NodeNames}
	for _, f := range s.Flags() {
		info := f.Info()
		switch {
		case info.Group != Model || slices.Contains(unpinned, f):
		case info.Chosen():
			entries = append(entries, entry{key: info.Name, values: f.arguments(nodes)})
		case draws[f] != "" && draws[f] != info.Default:
			entries = append(entries, entry{key: info.Name, values: []string{draws[f]}})
		}
	}
	return entries
}

func atMost[T any](count int, list []T) []T { return list[:min(count, len(list))] }

// Model returns the model of a drawn scenario.
func (d *Drawer) Model(ctx context.Context, drawn theorem.Scenario) (se.Model, error) {
	s := New(d.pinned.Use)
	for _, e := range d.arguments(drawn) {
		if err := s.flag(e.key).assign(e.values, fromFlag, "--"+e.key); err != nil {
			return se.Model{}, err
		}
	}
	if err := s.Complete(); err != nil {
		return se.Model{}, err
	}
	c, err := s.build(&d.cache)
	if err != nil {
		return se.Model{}, err
	}
	return c.Model(ctx)
}

// Command returns the command that shows a counterexample again.
func (d *Drawer) Command(c theorem.Counterexample) string {
	words := []string{"dgamp", d.pinned.Name}
	for _, e := range d.arguments(c.Scenario) {
		words = appendFlag(words, d.pinned.flag(e.key).Info(), e.values...)
	}
	if c.Iterations != se.UntilConverged {
		words = append(words, "--iters", fmt.Sprint(c.Iterations))
	}
	return strings.Join(append(words, "--claims", c.Finding.Claim.Name), " ")
}
