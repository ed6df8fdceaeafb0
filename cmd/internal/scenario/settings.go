package scenario

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/theorem"
	"example.com/dgamp/validate"
)

// Settings is all that decides a command's result. It is what a JSON result and
// a checkpoint record.
type Settings struct {
	// Command is the command that the settings are for.
	Command string
	// Warnings is what loading the settings had to say.
	Warnings []string
	// Inputs lists the files that were read.
	Inputs []string

	Prior, AssumePrior   Option[Component[*prior.Prior]]
	Channel              Option[Component[channel.Channel]]
	Denoiser             Option[Component[se.Denoiser]]
	SNR, AssumeSNR       Option[Number]
	Delta, NodeDelta     Option[Number]
	Overlap              Option[Number]
	Network, NodeNames   Option[string]
	Protocol, Scaling    Option[string]
	Gamma                Option[Tunable]
	T, J, Iters          Option[int]
	SpanningTree         Option[bool]
	Preset               Option[string]
	Start, Engine        Option[string]
	Vary                 Option[string]
	Steps, Covariance    Option[bool]
	Node, Search         Option[int]
	Claims, Quantity     Option[string]
	N, Trials, Figure    Option[int]
	Seed                 Option[uint64]
	Damping              Option[Tunable]
	Matrix, Measurements Option[string]

	flags []Flag
}

var (
	parseDelta = between(1e-9, 1e6)
	parseSNR   = number(func(x float64) bool { return x >= se.MinSNRdB && x <= se.MaxSNRdB || math.IsInf(x, 1) },
		fmt.Sprintf("%d to %d dB, or inf for no noise", se.MinSNRdB, se.MaxSNRdB))
	parseSchedule = whole(1, network.MaxSchedule)
)

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		err = fmt.Errorf("%q is not a seed; give a whole number from 0 to 2^64 − 1", text)
	}
	return seed, err
}

// ClaimNames returns the names of the built-in claims.
func ClaimNames() (names []string) {
	for _, claim := range theorem.Claims() {
		names = append(names, claim.Name)
	}
	return names
}

func define[T any](s *Settings, o *Option[T], arity arity, parse func(string) (T, error), info Info) {
	*o = Option[T]{info: info, arity: arity, parse: parse}
	s.flags = append(s.flags, o)
}

func defineChoice(s *Settings, o *Option[string], info Info) {
	info.Usage += ": " + strings.Join(info.Choices, ", ")
	define(s, o, single, OneOf(info.Choices...), info)
}

// New returns the settings of a command, with nothing set.
func New(command string) *Settings {
	s := &Settings{Command: command}
	s.defineScenario()
	s.defineCommands()
	return s
}

func (s *Settings) defineScenario() {
	defineChoice(s, &s.Preset, Info{Name: "preset", Placeholder: "NAME", Choices: presetNames(), Usage: "the setting of one of the paper's figures"})
	define(s, &s.Prior, single, priors.parse, Info{Name: "prior", Placeholder: "SPEC", Default: "bg:rho=0.1", Choices: priors.examples(),
		Usage: "the law of a signal entry, such as " + strings.Join(priors.examples(), "  ")})
	define(s, &s.Channel, repeated, channels.parse, Info{Name: "channel", Placeholder: "SPEC", Default: "linear", Choices: channels.examples(),
		Usage: "the nonlinearity (repeat it for a list), such as " + strings.Join(channels.examples(), "  ")})
	define(s, &s.SNR, list, parseSNR, Info{Name: "snr-db", Placeholder: "LIST", Default: "30", Usage: "10·log10(1/σ²), or inf for no noise"})
	define(s, &s.Delta, single, parseDelta, Info{Name: "delta", Placeholder: "X", Usage: "measurements per signal entry over all nodes, split evenly"})
	define(s, &s.NodeDelta, list, parseDelta, Info{Name: "node-delta", Placeholder: "LIST", Usage: "measurements per signal entry at each node, the paper's δ[l]"})
	define(s, &s.Network, single, verbatim, Info{Name: "network", Placeholder: "SPEC", Default: "chain:1", Choices: networkExamples,
		Usage: "who talks to whom, such as " + strings.Join(networkExamples, "  ")})
	define(s, &s.NodeNames, repeated, verbatim, Info{Name: "node-name", Placeholder: "TEXT", Usage: "a name for the output; repeat it for every node"})
	define(s, &s.SpanningTree, single, boolean, Info{Name: "spanning-tree", Placeholder: "bool", Default: "false", Usage: "run cp or weighted on a least-depth spanning tree of a graph with cycles"})
	defineChoice(s, &s.Protocol, Info{Name: "protocol", Placeholder: "NAME", Default: "cp", Choices: protocolNames(), Usage: "how nodes combine their messages (weighted is dgamp's extension, not the paper's)"})
	define(s, &s.Gamma, single, tunable, Info{Name: "gamma", Placeholder: "X", Choices: []string{"best"}, Usage: "the step of naive, or best to search for it (default 1/(largest degree + 1))"})
	define(s, &s.T, list, parseSchedule, Info{Name: "local-iters", Short: "T", Placeholder: "LIST", Default: "1", Usage: "local iterations in a round"})
	define(s, &s.J, single, parseSchedule, Info{Name: "consensus-iters", Short: "J", Placeholder: "N", Default: "1", Usage: "consensus steps in a round"})
	define(s, &s.Iters, single, whole(0, se.MaxIterations), Info{Name: "iters", Placeholder: "N", Usage: "iterations (default: until converged)"})
	define(s, &s.Denoiser, single, denoisers.parse, Info{Name: "denoiser", Placeholder: "SPEC", Default: "bayes", Choices: denoisers.examples(),
		Usage: "the inner denoiser, such as " + strings.Join(denoisers.examples(), "  ")})
	define(s, &s.AssumePrior, single, priors.parse, Info{Name: "assume-prior", Placeholder: "SPEC", Choices: priors.examples(), Usage: "the prior that the denoiser believes (default: the truth)"})
	define(s, &s.AssumeSNR, list, parseSNR, Info{Name: "assume-snr-db", Placeholder: "LIST", Usage: "the SNR that the nodes believe (default: the truth)"})
	defineChoice(s, &s.Scaling, Info{Name: "scaling", Placeholder: "NAME", Default: "columns", Choices: []string{"columns", "rows"}, Usage: "matrix entries of variance 1/(L·M) as in the paper, or 1/N"})
	define(s, &s.Overlap, single, between(1e-9, 0.99), Info{Name: "overlap", Placeholder: "X", Default: Number(se.DefaultOverlap).String(),
		Usage: "the share of the signal that the start knows, used only where symmetry needs one"})
}

func (s *Settings) defineCommands() {
	only := func(commands ...string) []string { return commands }
	defineChoice(s, &s.Start, Info{Name: "start", Placeholder: "NAME", Default: "uninformed", Choices: []string{"uninformed", "informed"}, Commands: only("evolve"),
		Usage: "from the prior mean, or from the signal itself"})
	define(s, &s.Vary, repeated, verbatim, Info{Name: "vary", Placeholder: "NAME=RANGE", Commands: only("threshold", "sweep"),
		Usage: "NAME is delta, snr-db, gamma, T, J, prior.KEY, channel.KEY or denoiser.KEY; RANGE is LO:HI for threshold, and LO:HI:COUNT[:log] or a,b,c for sweep"})
	define(s, &s.Steps, single, boolean, Info{Name: "steps", Placeholder: "bool", Default: "false", Commands: only("sweep"),
		Usage: "also count the iterations and consensus steps to come within 0.1 dB"})
	define(s, &s.Node, list, whole(1, network.MaxNodes), Info{Name: "node", Placeholder: "LIST", Commands: only("covariance"), Usage: "the nodes to report (default: all)"})
	defineChoice(s, &s.Quantity, Info{Name: "quantity", Placeholder: "NAME", Default: "cov", Choices: []string{"cov", "sigma", "outer"}, Commands: only("covariance"),
		Usage: "the matrix that the table and a .npy file hold"})
	define(s, &s.Claims, list, OneOf(ClaimNames()...), Info{Name: "claims", Placeholder: "LIST", Choices: ClaimNames(), Commands: only("check"), Usage: "the claims to test (default: those in --require, or else all)"})
	define(s, &s.Search, single, whole(1, 10_000_000), Info{Name: "search", Placeholder: "COUNT", Commands: only("check"),
		Usage: "hunt for counterexamples in so many random scenarios; scenario flags pin their part"})
	define(s, &s.Figure, single, whole(2, 5), Info{Name: "number", Placeholder: "N", Commands: only("figure"), Usage: "the figure, which may also be given as the argument"})
	define(s, &s.N, list, whole(1, validate.MaxN), Info{Name: "n", Placeholder: "LIST", Default: "10000", Commands: only("validate"), Usage: "the length of the signal; a preset supplies the paper's"})
	define(s, &s.Trials, single, whole(1, validate.MaxTrials), Info{Name: "trials", Placeholder: "N", Default: "50", Commands: only("validate", "figure"), Usage: "independent trials"})
	define(s, &s.Seed, single, parseSeed, Info{Name: "seed", Placeholder: "N", Default: "1", Commands: only("validate", "figure", "check"), Usage: "the seed of the random numbers"})
	defineChoice(s, &s.Engine, Info{Name: "engine", Placeholder: "NAME", Default: "matrix-free", Choices: []string{"dense", "matrix-free"}, Commands: only("validate", "figure"),
		Usage: "how the matrix is drawn; both have the same law"})
	define(s, &s.Damping, single, tunable, Info{Name: "damping", Placeholder: "X", Default: "1", Commands: only("validate", "recover"),
		Usage: "the share χ of a new estimate that is kept; validate also takes best"})
	define(s, &s.Covariance, single, boolean, Info{Name: "covariance", Placeholder: "bool", Default: "false", Commands: only("validate"),
		Usage: "also hold the measured Σ(τ,t) and cov(τ,t) against the integrals"})
	define(s, &s.Matrix, repeated, verbatim, Info{Name: "matrix", Placeholder: "FILE", Commands: only("recover"), Usage: "the sensing matrix, as .npy or text: once to be split, or once per node"})
	define(s, &s.Measurements, repeated, verbatim, Info{Name: "measurements", Placeholder: "FILE", Commands: only("recover"), Usage: "the measurements, one file for each --matrix"})
}

// takes reports whether the command has the option. The paper's figures fix their own scenarios.
func (s *Settings) takes(info *Info) bool {
	return slices.Contains(info.Commands, s.Command) || info.Commands == nil && s.Command != "figure" && s.Command != "merge"
}

// Flags returns the options that the command takes.
func (s *Settings) Flags() []Flag {
	return slices.DeleteFunc(slices.Clone(s.flags), func(f Flag) bool { return !s.takes(f.Info()) })
}

func (s *Settings) flag(name string) Flag {
	if i := slices.IndexFunc(s.flags, func(f Flag) bool { return f.Info().Name == name || name != "" && f.Info().Short == name }); i >= 0 {
		return s.flags[i]
	}
	return nil
}

// Complete fills in what the flags and a scenario file left open, from the
// preset and then the defaults.
func (s *Settings) Complete() error {
	for _, entry := range presets[s.Preset.Value()] {
		if err := s.flag(entry.key).assign(entry.values, fromPreset, "--preset "+s.Preset.Value()+" has --"+entry.key); err != nil {
			return err
		}
	}
	switch total, each := s.Delta.Info(), s.NodeDelta.Info(); {
	case total.from > each.from:
		s.NodeDelta.clear()
	case total.from < each.from:
		s.Delta.clear()
	case total.IsSet():
		return total.Errorf("conflicts with %s; give only one of the two", each.Mention())
	}
	for _, f := range s.flags {
		if info := f.Info(); info.Default != "" && !info.IsSet() {
			if err := f.assign([]string{info.Default}, fromDefault, "--"+info.Name); err != nil {
				return err
			}
		}
	}
	return nil
}

// MarshalJSON writes every option that is set, a preset being written out. A
// search records only what was pinned, since it draws the rest.
func (s *Settings) MarshalJSON() ([]byte, error) {
	var out bytes.Buffer
	for _, f := range s.Flags() {
		info := f.Info()
		if !info.IsSet() || info.Name == "preset" || s.searching() && info.Commands == nil && !info.Chosen() {
			continue
		}
		value, err := json.Marshal(f)
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(&out, ",%q:%s", info.Name, value)
	}
	return fmt.Appendf(nil, "{%s}", bytes.TrimPrefix(out.Bytes(), []byte(","))), nil
}

// Difference names the first setting in which s differs from other, or returns "".
func (s *Settings) Difference(other *Settings) string {
	for _, f := range s.Flags() {
		mine, theirs := f.arguments(math.MaxInt), other.flag(f.Info().Name).arguments(math.MaxInt)
		if !slices.Equal(mine, theirs) {
			show := func(values []string) string { return cmp.Or(strings.Join(values, " "), "none") }
			return fmt.Sprintf("--%s %.80s and not %.80s", f.Info().Name, show(mine), show(theirs))
		}
	}
	return ""
}

func (s *Settings) searching() bool { return s.Command == "check" && s.Search.Info().IsSet() }

func (s *Settings) warnf(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}
