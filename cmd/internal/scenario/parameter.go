package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/se"
)

// A parameter is a setting, or a part of one, that can be varied. The table of settings supplies them all.
type parameter struct {
	// Name is its column, and Label its name in print.
	Name, Label string
	// Whole is set if it is an integer.
	Whole bool
	// Names, if set, are what its values 0, 1, 2 and so on stand for.
	Names []string
	// OfAlgorithm is set if it changes only the algorithm, so that the MMSE does not depend on it.
	OfAlgorithm bool

	owner *Info // the setting that it belongs to
	parse func(string) (float64, error)
	// readNames, if set, takes the place of parse. It reads a list of names, which become Names.
	readNames func(list string) ([]string, error)
	// usualMost is the most that it is likely to be.
	usualMost float64
	// sameAs names the parameter that states the same thing in other units.
	sameAs string
	// replaces returns the option whose value the parameter's values replace, if there is one.
	replaces func(c *Scenario) (*Info, error)

	// A value reaches the model in one of three ways. set writes it there. rebuild
	// makes a component again. inLayout gives each value a base model of its own.
	set      func(m *se.Model, value float64)
	rebuild  func(c *Scenario, m *se.Model, at Point) error
	inLayout bool

	// key is set for a key of a component. keyIsList is set if that key takes a list.
	key       string
	keyIsList bool
	// entries is the length of the list, if the parameter is one. setEntry is set for one entry.
	entries  int
	setEntry func(m *se.Model, index int, value float64)
	// For one entry of a list, list names that list, and entry counts from 1.
	list  string
	entry int
}

// Continuous reports whether there is a model at every real value between two of the parameter's.
func (p parameter) Continuous() bool { return !p.Whole && !p.inLayout }

// IsKey reports whether the parameter is a key of a component, which is built anew for each value.
func (p parameter) IsKey() bool { return p.rebuild != nil }

// Takes reports whether a value is within the parameter's limits.
func (p parameter) Takes(value float64) bool {
	_, err := p.parse(Number(value).String())
	return err == nil
}

// defaultUsualMost is the most that a parameter without a natural scale is likely to be.
const defaultUsualMost = 100

// largestExactWhole is the last whole number up to which a float64 holds them all.
const largestExactWhole = 1 << 53

func floatParser[T Number | int | uint64](parse func(string) (T, error)) func(string) (float64, error) {
	return func(text string) (float64, error) {
		x, err := parse(text)
		if seed, isSeed := any(x).(uint64); isSeed && seed > largestExactWhole {
			return 0, fmt.Errorf("%s is too large to be varied; give at most %d", text, uint64(largestExactWhole))
		}
		return float64(x), err
	}
}

// varyAsNumber lets a numeric setting be varied.
func varyAsNumber(option Flag, q quantity, parse func(string) (float64, error), whole bool) {
	info := option.Info()
	name := cmp.Or(q.column, info.Name)
	info.usage = []string{name}
	info.parameters = func() []parameter {
		p := parameter{
			Name: name, Label: q.label, Whole: whole, OfAlgorithm: q.ofAlgorithm,
			owner: info, parse: parse, usualMost: cmp.Or(q.usualMost, defaultUsualMost), sameAs: q.sameAs, replaces: q.replaces,
			set: q.set, rebuild: q.rebuild, setEntry: q.setEntry, entries: option.length(),
		}
		if p.replaces == nil {
			p.replaces = func(*Scenario) (*Info, error) { return info, nil }
		}
		if q.setNode != nil {
			p.set = func(m *se.Model, value float64) { setNodesFrom(m, 0, 1, q.setNode, value) }
			p.setEntry = func(m *se.Model, index int, value float64) { setNodesFrom(m, index, option.length(), q.setNode, value) }
		}
		return []parameter{p}
	}
}

// setNodesFrom gives a value to every stride-th node, starting with the first.
func setNodesFrom(m *se.Model, first, stride int, setNode func(*se.Node, float64), value float64) {
	for l := first; l < len(m.Nodes); l += stride {
		setNode(&m.Nodes[l], value)
	}
}

// entryOf returns the parameter for one entry of a list, counted from 1.
func (p parameter) entryOf(entry int) (parameter, error) {
	switch {
	case p.entries < 2:
		return p, fmt.Errorf("%s is not a list here; vary it whole, or give --%s a list of two or more", p.Name, p.owner.Name)
	case entry < 1 || entry > p.entries:
		return p, fmt.Errorf("%s is a list of %d; give an entry from 1 to %[2]d", p.Name, p.entries)
	}
	e := p
	e.Name = fmt.Sprintf("%s.%d", p.Name, entry)
	e.Label = fmt.Sprintf("%s, entry %d", p.Label, entry)
	e.list, e.entry = p.Name, entry
	e.replaces = nil // the flag still gives the other entries
	if p.setEntry != nil {
		e.set = func(m *se.Model, value float64) { p.setEntry(m, entry-1, value) }
	}
	return e, nil
}

// conflict returns an error if two parameters cannot be varied together.
func (p parameter) conflict(other parameter) error {
	switch {
	case p.Name == other.Name:
		return fmt.Errorf("%s is varied twice; vary it once", p.Name)
	case p.list != "" && p.list == other.list:
		return nil
	case cmp.Or(p.sameAs, p.list, p.Name) == cmp.Or(other.sameAs, other.list, other.Name):
		return fmt.Errorf("%s and %s are one parameter; vary one of the two", other.Name, p.Name)
	}
	return nil
}

// parameters returns all that the command can vary.
func (s *Settings) parameters() (all []parameter) {
	for _, f := range s.Flags() {
		if list := f.Info().parameters; list != nil {
			all = append(all, list()...)
		}
	}
	return all
}

// findParameter returns the parameter of the given name, which may end in the number of a list's entry.
func (s *Settings) findParameter(given string) (parameter, error) {
	given = strings.TrimSpace(given)
	dot := strings.LastIndex(given, ".")
	if entry, err := strconv.Atoi(given[dot+1:]); dot > 0 && err == nil {
		p, err := s.findWholeParameter(given[:dot])
		if err != nil {
			return p, err
		}
		return p.entryOf(entry)
	}
	p, err := s.findWholeParameter(given)
	if err == nil && p.keyIsList {
		return p, fmt.Errorf("%s is a list; vary one of its entries, such as %[1]s.1", p.Name)
	}
	return p, err
}

// findWholeParameter looks a name up. A key needs no prefix if only one setting has it.
func (s *Settings) findWholeParameter(given string) (parameter, error) {
	all := s.parameters()
	if i := slices.IndexFunc(all, func(p parameter) bool { return p.Name == given }); i >= 0 {
		return all[i], nil // letter case tells the parameters of formulas apart
	}
	names := parameterVocabulary(all)
	if name, found := names.Lookup(given); found {
		return all[slices.Index(names.Words, name)], nil
	}
	withKey := slices.DeleteFunc(all, func(p parameter) bool { return p.key == "" || !strings.EqualFold(p.key, given) })
	switch len(withKey) {
	case 0:
		return parameter{}, fmt.Errorf("%w (a KEY must be one that the chosen --prior, --channel, --denoiser or other component has)", names.Unknown(given))
	case 1:
		return withKey[0], nil
	}
	first, second := withKey[0], withKey[1]
	return parameter{}, fmt.Errorf("both --%s and --%s have a %s; write %s or %s", first.owner.Name, second.owner.Name, first.key, first.Name, second.Name)
}

// parameterVocabulary lets a parameter be named as its flag can be, and with _ for -.
func parameterVocabulary(all []parameter) Vocabulary {
	names := Vocabulary{What: "parameter", Hints: parameterHints, Synonyms: slices.Concat(parameterSynonyms, settingSynonyms), ListAll: true}
	for _, p := range all {
		names.Words = append(names.Words, p.Name)
		names.Synonyms = append(names.Synonyms, synonyms(p.Name, p.Name, strings.NewReplacer(".", "-", "_", "-").Replace(p.Name))...)
	}
	return names
}

var parameterSynonyms = slices.Concat(
	synonyms("snr-db", "snrdb"),
	synonyms("T", "local-iters"),
	synonyms("J", "consensus-iters"),
	synonyms(falseAlarmColumn, "false-alarm", "false-alarm-target"),
	synonyms(NodesAxis, "L"),
	synonyms(ProtocolAxis, "protocols"),
)

var parameterHints = []Hint{
	{Words: []string{"network", "graph"}, Text: "a network's size is nodes, and its shape cannot be varied"},
	{Words: []string{"N"}, Text: "predictions are for N → ∞; 'dgamp validate --n LIST' runs finite ones"},
	{Words: []string{"M", "alpha", "rate"}, Text: "M/N is delta"},
	{Words: []string{"snr", "sigma", "noise"}, Text: "the SNR in dB is snr-db, and the variance σ² is noise-var"},
}
