package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// A parameter is something that can be varied: a number of the model, which set
// changes, a key of a component, which rebuild makes anew, or part of a layout.
type parameter struct {
	// Name is its column, and Label its name in print.
	Name, Label string
	// Whole is set if it is an integer.
	Whole bool
	// Names, if set, are what its values 0, 1, 2 and so on stand for.
	Names []string

	parse func(string) (float64, error)
	// usualMost is the most that it is likely to be.
	usualMost float64

	set func(m *se.Model, value float64)
	// replaces returns the option whose value it takes the place of, if any.
	replaces func(c *Scenario) (*Info, error)

	// inLayout is set if each value has a base model of its own.
	inLayout bool

	owner   *Info // the option that has the key
	key     string
	rebuild func(m *se.Model, values Point) error
}

// usualMost is the most that a parameter without a natural scale is likely to be.
const usualMost = 100

var parameters = []parameter{{
	Name: "delta", Label: "δ", parse: floatParser(parseDelta), usualMost: 10,
	set: setDelta, replaces: replacedDelta,
}, {
	Name: "snr-db", Label: "SNR (dB)", parse: floatParser(parseSNR), usualMost: usualMost,
	set:      func(m *se.Model, snr float64) { setNoise(m, se.NoiseVariance(snr)) },
	replaces: func(c *Scenario) (*Info, error) { return c.Settings.Noise().Info(), nil },
}, {
	Name: "noise-var", Label: "σ²", parse: floatParser(parseNoiseVariance), usualMost: 1,
	set:      setNoise,
	replaces: func(c *Scenario) (*Info, error) { return c.Settings.Noise().Info(), nil },
}, {
	Name: "gamma", Label: "γ", parse: floatParser(between(1e-9, 1)), usualMost: 1,
	set: func(m *se.Model, gamma float64) { m.Gamma = gamma }, replaces: replacedGamma,
}, {
	Name: "link-loss", Label: "link loss", parse: floatParser(parseLinkLoss), usualMost: 1,
	set: func(m *se.Model, loss float64) { m.LinkLoss = loss }, replaces: replacedLinkLoss,
}, {
	Name: "T", Label: "T", Whole: true, parse: floatParser(parseSchedule), usualMost: usualMost,
	set:      func(m *se.Model, iters float64) { m.LocalIters = []int{int(iters)} },
	replaces: func(c *Scenario) (*Info, error) { return c.Settings.T.Info(), nil },
}, {
	Name: "J", Label: "J", Whole: true, parse: floatParser(parseSchedule), usualMost: usualMost,
	set:      func(m *se.Model, steps float64) { m.ConsensusIters = int(steps) },
	replaces: func(c *Scenario) (*Info, error) { return c.Settings.J.Info(), nil },
}}

func parameterNames() (names []string) {
	for _, p := range slices.Concat(parameters, layoutParameters) {
		names = append(names, p.Name)
	}
	return names
}

func floatParser[T Number | int](parse func(string) (T, error)) func(string) (float64, error) {
	return func(text string) (float64, error) {
		x, err := parse(text)
		return float64(x), err
	}
}

func setNoise(m *se.Model, variance float64) {
	for l := range m.Nodes {
		m.Nodes[l].NoiseVariance = variance
	}
}

// setDelta shares a total δ out in the proportions that the nodes have.
func setDelta(m *se.Model, total float64) {
	if len(m.Nodes) == 1 {
		m.Nodes[0].Delta = total / float64(m.Len())
		return
	}
	sum := 0.0
	for l, node := range m.Nodes {
		copies := (m.Len() - l + len(m.Nodes) - 1) / len(m.Nodes)
		sum += node.Delta * float64(copies)
	}
	for l := range m.Nodes {
		m.Nodes[l].Delta *= total / sum
	}
}

func replacedDelta(c *Scenario) (*Info, error) {
	s := c.Settings
	switch len(s.NodeDelta.Values) {
	case 0:
		return s.Delta.Info(), nil
	case 1:
		return s.NodeDelta.Info(), nil
	}
	s.Warnf("the varied δ is the total, shared out in the proportions of %s", s.NodeDelta.Info().Mention())
	return nil, nil
}

func replacedGamma(c *Scenario) (*Info, error) {
	if !c.runsProtocolThat(network.Protocol.HasStep) {
		return nil, errors.New(stepRemedy())
	}
	return c.Settings.Gamma.Info(), nil
}

func replacedLinkLoss(c *Scenario) (*Info, error) {
	if !c.runsProtocolThat(network.Protocol.Mixes) {
		return nil, errors.New(mixingRemedy())
	}
	return c.Settings.LinkLoss.Info(), nil
}

// keyParameters returns the keys of an option's components, as in "prior.rho".
func keyParameters[T any](option *Option[Component[T]], rebuild func(*se.Model, Point) error) (keys []parameter) {
	for _, component := range option.Values {
		for _, k := range component.family.keys {
			p := parameter{
				Name: option.Info().Name + "." + k.name, Label: k.label(), Whole: k.whole, parse: k.parse, usualMost: usualMost,
				owner: option.Info(), key: k.name, rebuild: rebuild,
			}
			if k.share {
				p.usualMost = 1
			}
			if !k.list && !slices.ContainsFunc(keys, func(other parameter) bool { return other.Name == p.Name }) {
				keys = append(keys, p)
			}
		}
	}
	return keys
}

// findParameter returns the parameter of the given name. A key needs no prefix
// if only one component has it.
func (c *Scenario) findParameter(given string) (parameter, error) {
	s := c.Settings
	all := slices.Concat(parameters, layoutParameters,
		keyParameters(&s.Prior, c.setPrior), keyParameters(&s.Channel, c.setChannels), keyParameters(&s.Denoiser, c.setDenoiser), keyParameters(&s.Ensemble, c.setSpectra))
	names := Vocabulary{What: "parameter", Hints: parameterHints, Synonyms: parameterSynonyms}
	for _, p := range all {
		names.Words = append(names.Words, p.Name)
	}
	if name, found := names.Lookup(given); found {
		return all[slices.Index(names.Words, name)], nil
	}
	hasKey := func(p parameter) bool { return p.key != "" && strings.EqualFold(p.key, strings.TrimSpace(given)) }
	i := slices.IndexFunc(all, hasKey)
	if i < 0 {
		return parameter{}, fmt.Errorf("%w (a KEY must be one that the chosen --prior, --channel, --denoiser or --ensemble has)", names.Unknown(given))
	}
	others := slices.Concat(all[i+1:], keyParameters(&s.AssumePrior, nil))
	if j := slices.IndexFunc(others, hasKey); j >= 0 {
		return parameter{}, fmt.Errorf("both --%s and --%s have a %s; write %s to vary the first", all[i].owner.Name, others[j].owner.Name, all[i].key, all[i].Name)
	}
	return all[i], nil
}

var parameterSynonyms = slices.Concat(
	synonyms("snr-db", "snr-db", "snrdb"),
	synonyms("noise-var", "noise-var", "noise-variance", "sigma2"),
	synonyms("T", "local-iters"),
	synonyms("J", "consensus-iters"),
	synonyms(NodesAxis, "L"),
	synonyms(ProtocolAxis, "protocols"),
)

var parameterHints = []Hint{
	{Words: []string{"network", "graph"}, Text: "a network's size is nodes, and its shape cannot be varied"},
	{Words: []string{"N"}, Text: "predictions are for N → ∞; 'dgamp validate --n LIST' runs finite ones"},
	{Words: []string{"M", "alpha", "rate"}, Text: "M/N is delta"},
	{Words: []string{"snr", "sigma", "noise"}, Text: "the SNR in dB is snr-db, and the variance σ² is noise-var"},
}
