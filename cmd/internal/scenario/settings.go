package scenario

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
)

// Settings is all that decides a command's result. It is what a JSON result and
// a checkpoint record.
type Settings struct {
	Use
	// Warnings are the messages from loading and checking the settings.
	Warnings []string
	// Caveats are findings that make the result doubtful. The result carries them.
	Caveats []string
	// Notes say how a setting was read. The result carries them too.
	Notes []string
	// Inputs lists the files that were read, each as PATH or PATH:NAME, apart from OwnResult.
	Inputs []string
	// OwnResult is the scenario file, if that is a JSON result of the same command.
	OwnResult string
	// Folder, if set, is where relative paths on the command line start. It is that of a suite.
	Folder string

	Prior, AssumePrior       Option[Component[*prior.Prior]]
	Channel                  Option[Component[channel.Channel]]
	Denoiser                 Option[Component[se.Denoiser]]
	Loss                     Option[Component[*se.Loss]]
	Penalty                  Option[Component[*se.Penalty]]
	Ensemble                 Option[Ensemble]
	Algorithm                Option[string]
	SNR, NoiseVar, AssumeSNR Option[Number]
	Delta, NodeDelta         Option[Number]
	Overlap                  Option[Number]
	Scaling, Preset          Option[string]
	Let                      Option[Let]

	Network, NodeNames, NetworkFormat Option[string]
	SpanningTree, Directed            Option[bool]
	Protocols                         Option[string]
	Protocol                          Option[Protocol]
	Gamma                             Option[Tunable]
	T, J, Iters                       Option[int]

	Blend, Mixing Option[string]
	LinkLoss      Option[Number]
	LinkSeed      Option[uint64]

	Gains            Option[string]
	GainsDB, ByGroup Option[bool]
	GroupShare       Option[Number]
	Antennas         Option[int]
	LinkBits         Option[int]
	LinkCoding       Option[string]
	TargetDB         Option[Number]

	Field, Across Option[string]
	Auto, Errors  Option[bool]
	Intercept     Option[bool]

	Vectors    Option[int]
	Joint      Option[bool]
	FalseAlarm Option[Number]
	adapted    adaptationCache

	Start, Vary, Quantity, Claims, Engine Option[string]
	Steps, Covariance, DampOuter          Option[bool]
	Node                                  Option[NodeReference]
	Search, N, Trials, Figure             Option[int]
	Seed                                  Option[uint64]
	Damping                               Option[Tunable]
	Matrix, Measurements                  Option[string]

	AtIteration, AtStep                         Option[int]
	Over, Minimize, Maximize, SubjectTo, Expect Option[string]

	flags []Flag
	// topic is that of the entries that the table defines next.
	topic Topic
	// path is the scenario file, if one was loaded.
	path string
}

// New returns the settings of a command, with nothing set.
func New(use Use) *Settings {
	s := &Settings{Use: use}
	s.defineAll()
	return s
}

// Clone returns settings with the same values, which can be changed independently.
func (s *Settings) Clone() *Settings {
	clone := New(s.Use)
	for i, f := range s.flags {
		clone.flags[i].copyFrom(f)
	}
	clone.Warnings = slices.Clone(s.Warnings)
	clone.Caveats = slices.Clone(s.Caveats)
	clone.Notes = slices.Clone(s.Notes)
	clone.Inputs = slices.Clone(s.Inputs)
	clone.OwnResult, clone.Folder, clone.path = s.OwnResult, s.Folder, s.path
	return clone
}

// Flags returns the options that the command takes.
func (s *Settings) Flags() []Flag {
	return slices.DeleteFunc(slices.Clone(s.flags), func(f Flag) bool { return !s.takes(f.Info().Group) })
}

// flag returns the option of the given name, which must exist.
func (s *Settings) flag(name string) Flag {
	return s.flags[slices.IndexFunc(s.flags, func(f Flag) bool { return f.Info().Name == name })]
}

// keys returns the keys that a scenario file may have, for any command.
func (s *Settings) keys() Vocabulary {
	var names []string
	for _, f := range s.flags {
		names = append(names, f.Info().Name)
	}
	return SettingNames("key", names)
}

// Complete fills in what the flags and a scenario file left open, from the
// preset and then the defaults.
func (s *Settings) Complete() error {
	for _, e := range presetEntries(s.Preset.Value()) {
		origin := "--preset " + s.Preset.Value() + " has --" + e.key
		if err := s.flag(e.key).assign(e.values, fromPreset, origin); err != nil {
			return err
		}
	}
	for _, f := range s.flags {
		info := f.Info()
		if info.Default == "" || info.IsSet() {
			continue
		}
		if err := f.assign([]string{info.Default}, fromDefault, "--"+info.Name); err != nil {
			return err
		}
	}
	return cmp.Or(keepStronger(&s.Delta, &s.NodeDelta), keepStronger(&s.Antennas, &s.Delta), keepStronger(&s.Antennas, &s.NodeDelta),
		keepStronger(&s.SNR, &s.NoiseVar), keepStronger(&s.AtIteration, &s.AtStep), keepStronger(&s.Minimize, &s.Maximize))
}

// keepStronger clears one of two options that state the same thing: the one whose source is overridden.
func keepStronger(a, b Flag) error {
	switch {
	case a.Info().from > b.Info().from:
		b.clear()
	case a.Info().from < b.Info().from:
		a.clear()
	case a.Info().IsSet():
		return a.Info().Errorf("conflicts with %s; give only one of the two", b.Info().Mention())
	}
	return nil
}

// Noise returns the option that states the noise.
func (s *Settings) Noise() *Option[Number] {
	if s.NoiseVar.Info().IsSet() {
		return &s.NoiseVar
	}
	return &s.SNR
}

// statesMeasurements reports whether some option gives their number.
func (s *Settings) statesMeasurements() bool {
	return s.Delta.Info().IsSet() || s.NodeDelta.Info().IsSet() || s.Antennas.Info().IsSet()
}

// Iterations returns --iters, or se.UntilConverged.
func (s *Settings) Iterations() int {
	if s.Iters.Info().IsSet() {
		return s.Iters.Value()
	}
	return se.UntilConverged
}

// Searching reports whether scenarios are drawn at random.
func (s *Settings) Searching() bool { return s.takes(Claims) && s.Search.Info().IsSet() }

// recorded reports whether a result holds the option. A preset is written out,
// and a search records only what was pinned, since it draws the rest.
func (s *Settings) recorded(f Flag) bool {
	info := f.Info()
	if info.Sparse || s.Searching() && info.Group == Model {
		return info.Chosen() && f != &s.Preset
	}
	return info.IsSet() && f != &s.Preset
}

// MarshalJSON writes the options that decide the result.
func (s *Settings) MarshalJSON() ([]byte, error) {
	var members [][]byte
	for _, f := range s.Flags() {
		if !s.recorded(f) {
			continue
		}
		value, err := json.Marshal(f)
		if err != nil {
			return nil, err
		}
		members = append(members, fmt.Appendf(nil, "%q:%s", f.Info().Name, value))
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(","))), nil
}

// Difference names the first setting in which s differs from other, or returns "".
// Expectations do not count, since they change no row.
func (s *Settings) Difference(other *Settings) string {
	show := func(values []string) string { return cmp.Or(strings.Join(values, " "), "none") }
	for _, f := range s.Flags() {
		mine := f.arguments(math.MaxInt)
		theirs := other.flag(f.Info().Name).arguments(math.MaxInt)
		if !slices.Equal(mine, theirs) && f != &s.Expect {
			return fmt.Sprintf("--%s %.80s and not %.80s", f.Info().Name, show(mine), show(theirs))
		}
	}
	return ""
}

// Warnf adds to the warnings, once.
func (s *Settings) Warnf(format string, args ...any) {
	warning := fmt.Sprintf(format, args...)
	if !slices.Contains(s.Warnings, warning) {
		s.Warnings = append(s.Warnings, warning)
	}
}
