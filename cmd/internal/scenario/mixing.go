package scenario

import (
	"errors"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// The kinds of mixing. A file is recorded as its weights.
const (
	metropolisMixing = "metropolis"
	pushMixing       = "push"
	fileMixing       = "file"
	weightsMixing    = "weights"
)

// maxMixingEntries bounds the matrices of a stack together, to 400 MB.
const maxMixingEntries = 50_000_000

const on, off = "on", "off"

func parseOnOff(text string) (string, error) {
	return Vocabulary{What: "value", Words: []string{on, off}, Synonyms: append(synonyms(on, "true", "yes"), synonyms(off, "false", "no")...)}.Parse(text)
}

var parseLinkLoss = number(func(p float64) bool { return p >= 0 && p < 1 }, "a probability from 0 to below 1")

// parseLinkSeed refuses 0, which the library takes for the default.
func parseLinkSeed(text string) (uint64, error) {
	seed, err := parseSeed(text)
	if err != nil || seed == 0 {
		return 0, fmt.Errorf("%q is not a seed of links; give a whole number from 1 to 2^64 − 1", text)
	}
	return seed, nil
}

func parseMixing(text string) (string, error) {
	names := Vocabulary{
		What: "mixing", Words: []string{metropolisMixing, pushMixing, fileMixing, weightsMixing}, Models: true,
		Synonyms: append(synonyms(metropolisMixing, "metropolis-hastings"), synonyms(pushMixing, "push-sum")...),
	}
	spec, err := parseSpec(names, text)
	name, _, hasArgument := strings.Cut(spec, ":")
	if err == nil && hasArgument != (name == fileMixing || name == weightsMixing) {
		err = errors.New("write metropolis, push or file:PATH")
	}
	return spec, err
}

// TrackingOptions are those that only a protocol which mixes uses.
func (s *Settings) TrackingOptions() []*Info {
	return []*Info{s.Blend.Info(), s.Mixing.Info(), s.LinkLoss.Info(), s.LinkSeed.Info()}
}

// MixingImpliesNetwork reports whether the network is that of the mixing matrices.
func (s *Settings) MixingImpliesNetwork() bool {
	return strings.Contains(s.Mixing.Value(), ":") && !s.Network.Info().Chosen()
}

// mixing builds the mixing matrices, or returns nil for the default.
func (s *Settings) mixing() (*network.Mixing, error) {
	name, argument, _ := strings.Cut(s.Mixing.Value(), ":")
	read := parseWeights
	switch name {
	case "":
		return nil, nil
	case metropolisMixing:
		return network.Metropolis(), nil
	case pushMixing:
		return network.Push(), nil
	case fileMixing:
		read = s.readMixing
	}
	stack, err := read(argument)
	if err != nil {
		return nil, s.Mixing.Info().Errorf("%w", err)
	}
	mixing, err := network.Matrices(stack...)
	if err != nil {
		return nil, s.Mixing.Info().Errorf("%w", err)
	}
	if name == fileMixing { // so that a result or a checkpoint does not depend on the file
		s.Warnf("%s mixes %s", argument, describeGraph(mixing.Graph()))
		s.Mixing.Values = []string{formatWeights(stack)}
	}
	return mixing, nil
}

func (s *Settings) readMixing(path string) ([]mat.Matrix, error) {
	arrays, err := arrayfile.ReadStack(path, maxMixingEntries)
	if err != nil {
		return nil, err
	}
	s.Inputs = append(s.Inputs, path)
	s.Warnings = append(s.Warnings, arrays[0].Notes...)
	if err := checkMixingSize(len(arrays), max(arrays[0].Rows, arrays[0].Cols)); err != nil {
		return nil, err
	}
	stack := make([]mat.Matrix, len(arrays))
	for i, a := range arrays {
		stack[i] = mat.NewDense(a.Rows, a.Cols, a.Data)
	}
	return stack, nil
}

func checkMixingSize(matrices, nodes int) error {
	if nodes > se.MaxTrackedNodes || matrices > maxMixingEntries/nodes/nodes {
		return fmt.Errorf("%s for %d nodes; give at most %d nodes, and %d entries in all",
			words.Count(matrices, "step"), nodes, se.MaxTrackedNodes, maxMixingEntries)
	}
	return nil
}

// formatWeights writes the entries that are not zero as FROM-TO=SHARE, with a slash between matrices.
func formatWeights(stack []mat.Matrix) string {
	matrices := make([]string, len(stack))
	for i, w := range stack {
		var entries []string
		nodes, _ := w.Dims()
		for from := range nodes {
			for to := range nodes {
				if share := w.At(to, from); share != 0 {
					entries = append(entries, fmt.Sprintf("%d-%d=%v", from+1, to+1, Number(share)))
				}
			}
		}
		matrices[i] = strings.Join(entries, ",")
	}
	return weightsMixing + ":" + strings.Join(matrices, "/")
}

// parseWeights reads what formatWeights writes.
func parseWeights(text string) ([]mat.Matrix, error) {
	var steps [][]network.Link
	nodes := 0
	for matrix := range strings.SplitSeq(text, "/") {
		var links []network.Link
		for entry := range strings.SplitSeq(matrix, ",") {
			link, err := parseWeight(entry)
			if err != nil {
				return nil, err
			}
			links = append(links, link)
			nodes = max(nodes, link.From+1, link.To+1)
		}
		steps = append(steps, links)
	}
	if err := checkMixingSize(len(steps), nodes); err != nil {
		return nil, err
	}
	stack := make([]mat.Matrix, len(steps))
	for i, links := range steps {
		w := mat.NewDense(nodes, nodes, nil)
		for _, link := range links {
			if w.At(link.To, link.From) != 0 {
				return nil, fmt.Errorf("the share %d-%d is given twice; give it once", link.From+1, link.To+1)
			}
			w.Set(link.To, link.From, link.Share)
		}
		stack[i] = w
	}
	return stack, nil
}

func parseWeight(entry string) (network.Link, error) {
	pair, value, _ := strings.Cut(entry, "=")
	sender, receiver, _ := strings.Cut(pair, "-")
	from, errFrom := parseNodes(sender)
	to, errTo := parseNodes(receiver)
	share, errShare := parseFinite(value)
	if errors.Join(errFrom, errTo, errShare) != nil {
		return network.Link{}, fmt.Errorf("%q is not a share; write FROM-TO=SHARE, as in 1-2=0.5", entry)
	}
	return network.Link{From: from - 1, To: to - 1, Share: float64(share)}, nil
}

// setTracking gives a plan the settings of a protocol that mixes, or refuses those that were typed for another.
func (c *Scenario) setTracking(plan *network.Plan) error {
	s := c.Settings
	if !plan.Protocol.TakesMixing() && !s.EveryProtocol {
		for _, option := range s.TrackingOptions() {
			if option.Typed() && !c.runsProtocolThat(network.Protocol.TakesMixing) {
				return option.Errorf("%s, or drop --%s", mixingRemedy(), option.Name)
			}
		}
		return nil
	}
	plan.Mixing = c.mixing
	plan.Plain = s.Blend.Value() == off
	plan.LinkLoss = float64(s.LinkLoss.Value())
	plan.LinkSeed = s.LinkSeed.Value()
	if s.LinkSeed.Info().Typed() && plan.LinkLoss == 0 && !c.Varies("link-loss") {
		s.Warnf("%s changes nothing without --link-loss", s.LinkSeed.Info().Mention())
	}
	if !s.Mixing.Info().Chosen() {
		return nil
	}
	if err := plan.Under(network.Tracking).Validate(); err != nil {
		return s.Mixing.Info().Errorf("%w", err)
	}
	return nil
}

func mixingRemedy() string {
	names := ProtocolsThat(network.Protocol.TakesMixing, "or")
	return "that is a setting of " + names + "; add --protocol " + names
}
