package scenario

import (
	"strings"

	"example.com/dgamp/cmd/internal/input/graphfile"
	"example.com/dgamp/se"
	"example.com/dgamp/theorem"
	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

// The placeholders of a path, and of a specification that may hold one.
const (
	FilePlaceholder = "FILE"
	specPlaceholder = "SPEC"
)

// maxSearch is the most scenarios that a search draws.
const maxSearch = 10_000_000

func define[T any](s *Settings, o *Option[T], arity arity, parse func(string) (T, error), info Info) {
	*o = Option[T]{info: info, arity: arity, parse: parse}
	s.flags = append(s.flags, o)
}

func defineChoice(s *Settings, o *Option[string], info Info) {
	info.Placeholder = "NAME"
	info.Usage += ": " + strings.Join(info.Choices, ", ")
	define(s, o, single, OneOf(info.Choices...), info)
}

func defineSwitch(s *Settings, o *Option[bool], info Info) {
	info.Placeholder = switchPlaceholder
	info.Default = "false"
	define(s, o, single, boolean, info)
}

func defineSpec[T any](s *Settings, o *Option[T], arity arity, parse func(string) (T, error), info Info) {
	info.Placeholder = specPlaceholder
	info.Usage += ", such as " + strings.Join(info.Choices, "  ")
	define(s, o, arity, parse, info)
}

func (s *Settings) defineSignal() {
	defineChoice(s, &s.Preset, Info{
		Name: "preset", Group: Model, Choices: presetNames(),
		Usage: "the setting of one of the paper's figures",
	})
	defineSpec(s, &s.Prior, single, priors.parse, Info{
		Name: "prior", Group: Model, Default: "bg:rho=0.1", Choices: priors.examples(),
		Usage: "the law of a signal entry",
	})
	defineSpec(s, &s.Channel, repeated, channels.parse, Info{
		Name: "channel", Group: Model, Default: "linear", Choices: channels.examples(),
		Usage: "the nonlinearity (repeat it for a list)",
	})
	define(s, &s.SNR, list, parseSNR, Info{
		Name: "snr-db", Group: Model, Placeholder: "LIST", Default: "30",
		Usage: "10·log10(1/σ²), or inf for no noise",
	})
	define(s, &s.NoiseVar, list, parseNoiseVariance, Info{
		Name: "noise-var", Group: Model, Placeholder: "LIST",
		Usage: "σ², in place of --snr-db",
	})
	define(s, &s.Delta, single, parseDelta, Info{
		Name: "delta", Group: Model, Placeholder: "X",
		Usage: "measurements per signal entry over all nodes, split evenly",
	})
	define(s, &s.NodeDelta, list, parseDelta, Info{
		Name: "node-delta", Group: Model, Placeholder: "LIST",
		Usage: "measurements per signal entry at each node, the paper's δ[l]",
	})
}

func (s *Settings) defineNetwork() {
	defineSpec(s, &s.Network, single, parseNetwork, Info{
		Name: "network", Group: Model, Default: "chain:1", Choices: networkExamples(),
		Usage: "who talks to whom (file:PATH:NAME picks a variable)",
	})
	defineChoice(s, &s.NetworkFormat, Info{
		Name: "network-format", Group: Model, Choices: graphfile.Formats(),
		Usage: "how to read a network file whose content is ambiguous",
	})
	defineSwitch(s, &s.Directed, Info{
		Name: "directed", Group: Model, Sparse: true,
		Usage: "keep the directions in a network file; an adjacency matrix is read as [from, to] (default: only if the file declares them, and then --directed=false drops them)",
	})
	define(s, &s.NodeNames, repeated, verbatim, Info{
		Name: "node-name", Group: Model, Placeholder: "TEXT",
		Usage: "a name for the output; repeat it for every node",
	})
	defineSwitch(s, &s.SpanningTree, Info{
		Name: "spanning-tree", Group: Model,
		Usage: "run a protocol that needs a tree on a least-depth spanning tree of the graph",
	})
	define(s, &s.Protocol, single, parseProtocol, Info{
		Name: "protocol", Group: Model, Placeholder: "NAME", Default: "cp", Choices: protocolNames(anyProtocol),
		Usage: "how nodes combine their messages: " + protocolUsage(),
	})
	define(s, &s.Gamma, single, tunable, Info{
		Name: "gamma", Group: Model, Placeholder: "X", Choices: []string{"best"},
		Usage: "the step of naive, or best to search for it (default 1/(largest degree + 1))",
	})
	define(s, &s.T, list, parseSchedule, Info{
		Name: "local-iters", Short: "T", Group: Model, Placeholder: "LIST", Default: "1",
		Usage: "local iterations in a round",
	})
	define(s, &s.J, single, parseSchedule, Info{
		Name: "consensus-iters", Short: "J", Group: Model, Placeholder: "N", Default: "1",
		Usage: "consensus steps in a round",
	})
	define(s, &s.Iters, single, whole(0, se.MaxIterations), Info{
		Name: "iters", Group: Model, Placeholder: "N",
		Usage: "iterations (default: until converged)",
	})
}

func (s *Settings) defineBeliefs() {
	defineSpec(s, &s.Denoiser, single, denoisers.parse, Info{
		Name: "denoiser", Group: Model, Default: bayesDenoiser, Choices: denoisers.examples(),
		Usage: "the inner denoiser",
	})
	define(s, &s.AssumePrior, single, priors.parse, Info{
		Name: "assume-prior", Group: Model, Placeholder: specPlaceholder, Choices: priors.examples(),
		Usage: "the prior that the denoiser believes (default: the truth)",
	})
	define(s, &s.AssumeSNR, list, parseSNR, Info{
		Name: "assume-snr-db", Group: Model, Placeholder: "LIST",
		Usage: "the SNR that the nodes believe (default: the truth)",
	})
	defineChoice(s, &s.Scaling, Info{
		Name: "scaling", Group: Model, Default: "columns", Choices: []string{"columns", "rows"},
		Usage: "matrix entries of variance 1/(L·M) as in the paper, or 1/N",
	})
	define(s, &s.Overlap, single, between(1e-9, 0.99), Info{
		Name: "overlap", Group: Model, Placeholder: "X", Default: Number(se.DefaultOverlap).String(),
		Usage: "the share of the signal that the start knows, used only where symmetry needs one",
	})
}

func (s *Settings) defineAnalyses() {
	defineChoice(s, &s.Start, Info{
		Name: "start", Group: Start, Default: "uninformed", Choices: []string{"uninformed", "informed"},
		Usage: "from the prior mean, or from the signal itself",
	})
	define(s, &s.Protocols, list, parseCompared, Info{
		Name: "protocols", Group: Comparison, Placeholder: "LIST", Choices: append(protocolNames(anyProtocol), PlainTracking), Sparse: true,
		Usage: "those to set beside central; plain-tracking is tracking with no blending (default: all that apply, with tracking on a graph with cycles if it is quick)",
	})
	define(s, &s.Vary, repeated, verbatim, Info{
		Name: "vary", Group: Range | Grid, Placeholder: "NAME=RANGE",
		Usage: "NAME is " + strings.Join(parameterNames(), ", ") + ", prior.KEY, channel.KEY, denoiser.KEY or ensemble.KEY; " +
			"RANGE is LO:HI for threshold's first, and otherwise LO:HI:COUNT[:log], a,b,c or a,b,...,z",
	})
	defineSwitch(s, &s.Steps, Info{
		Name: "steps", Group: Grid,
		Usage: "also count the iterations and consensus steps to come within 0.1 dB",
	})
	define(s, &s.Node, list, parseNodeReference, Info{
		Name: "node", Group: Covariances, Placeholder: "LIST",
		Usage: "the nodes to report, by number or name (default: all)",
	})
	defineChoice(s, &s.Quantity, Info{
		Name: "quantity", Group: Covariances, Default: "cov", Choices: []string{"cov", "sigma", "outer"},
		Usage: "the matrix that the table and a .npy file hold",
	})
	define(s, &s.Claims, list, ParseClaim, Info{
		Name: "claims", Group: Claims, Placeholder: "LIST", Choices: ClaimNames(),
		Usage: "the claims to test (default: those in --require, or else all)",
	})
	define(s, &s.Search, single, whole(1, maxSearch), Info{
		Name: "search", Group: Claims, Placeholder: "COUNT",
		Usage: "hunt for counterexamples in so many random scenarios; scenario flags pin their part",
	})
}

func (s *Settings) defineRuns() {
	define(s, &s.Figure, single, parseFigure, Info{
		Name: "number", Group: Figure, Placeholder: "N",
		Usage: "the figure, which may also be given as the argument",
	})
	define(s, &s.N, list, whole(1, validate.MaxN), Info{
		Name: "n", Group: Experiment, Placeholder: "LIST", Default: "10000",
		Usage: "the length of the signal; a preset supplies the paper's",
	})
	define(s, &s.Across, single, verbatim, Info{
		Name: "across", Group: Series, Placeholder: "NAME=VALUES", Sparse: true,
		Usage: "repeat the experiment at these values of one parameter, written as for sweep's --vary, and plot its last iteration against them",
	})
	define(s, &s.Trials, single, whole(1, validate.MaxTrials), Info{
		Name: "trials", Group: Trials, Placeholder: "N", Default: "50",
		Usage: "independent trials",
	})
	define(s, &s.Seed, single, parseSeed, Info{
		Name: "seed", Group: Seed, Placeholder: "N", Default: "1",
		Usage: "the seed of the random numbers",
	})
	defineChoice(s, &s.Engine, Info{
		Name: "engine", Group: Trials, Default: sensing.MatrixFree.String(), Choices: []string{sensing.Dense.String(), sensing.MatrixFree.String()},
		Usage: "how the matrix is drawn; both have the same law",
	})
	define(s, &s.Damping, single, tunable, Info{
		Name: "damping", Group: Damping, Placeholder: "X", Default: "1",
		Usage: "the share χ of a new estimate that is kept; validate also takes best",
	})
	defineSwitch(s, &s.DampOuter, Info{
		Name: "damp-outer", Group: Damping, Sparse: true,
		Usage: "apply --damping to the outer message and its precision as well",
	})
	defineSwitch(s, &s.Auto, Info{
		Name: "auto", Group: Learning, Sparse: true,
		Usage: "learn the prior and the noise; recover keeps those that are given, and also chooses the algorithm and the damping",
	})
	defineSwitch(s, &s.Covariance, Info{
		Name: "covariance", Group: Experiment,
		Usage: "also hold the measured Σ(τ,t) and cov(τ,t) against the integrals",
	})
	define(s, &s.Matrix, repeated, verbatim, Info{
		Name: "matrix", Group: Data, Placeholder: FilePlaceholder,
		Usage: "the sensing matrix, as .npy, .npz, .mat, Matrix Market or text (FILE:NAME picks a variable): once to be split, or once per node",
	})
	define(s, &s.Measurements, repeated, verbatim, Info{
		Name: "measurements", Group: Data, Placeholder: FilePlaceholder,
		Usage: "the measurements, one FILE or FILE:NAME for each --matrix",
	})
	defineSwitch(s, &s.Intercept, Info{
		Name: "intercept", Group: Data, Sparse: true,
		Usage: "fit an offset in the measurements (default: only under --auto, if the data call for one; --intercept=false forbids that)",
	})
}

// AllClaims stands for every claim in a list of them.
const AllClaims = "all"

// ClaimNames returns the names of the built-in claims.
func ClaimNames() (names []string) {
	for _, claim := range theorem.Claims() {
		names = append(names, claim.Name)
	}
	return names
}

// ParseClaim reads the name of a claim, or [AllClaims].
func ParseClaim(text string) (string, error) {
	return Vocabulary{What: "claim", Words: append(ClaimNames(), AllClaims)}.Parse(text)
}
