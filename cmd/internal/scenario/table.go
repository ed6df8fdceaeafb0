package scenario

import (
	"example.com/dgamp/cmd/internal/input/graphfile"
	"example.com/dgamp/se"
	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

// This file is the table of settings. An entry gives a setting its flag, its key in scenario
// files and results, its Python keyword, its place in the model, and its name for --vary.
// Each also needs a field in [Settings]. The help lists an entry under the topic that was last set above it.

func (s *Settings) defineAll() {
	s.defineSignal()
	s.defineField()
	s.defineVectors()
	s.defineMatrices()
	s.defineGains()
	s.defineNetwork()
	s.defineTracking()
	s.defineLinks()
	s.defineAssumptions()
	s.defineObjective()
	s.defineGoal()
	s.defineAnalyses()
	s.defineRuns()
	s.defineExpectations()
	s.Vary.info.Usage += ". NAME is " + s.parameterUsage() + ", or an entry of a list, as in node-delta.2"
}

// maxSearch is the most scenarios that a search draws.
const maxSearch = 10_000_000

func (s *Settings) defineSignal() {
	s.topic = AboutSignal
	defineChoice(s, &s.Preset, Info{
		Name: "preset", Common: true, Group: Model, Choices: presetNames(),
		Usage: "start from the model of one of the paper's figures",
	})
	defineComponent(s, &s.Prior, priors, Info{
		Name: "prior", Common: true, Group: Model, Default: "bg:rho=0.1",
		Usage: "the distribution of each entry of the signal",
	}, part{apply: (*Scenario).setPrior})
	defineComponent(s, &s.Channel, channels, Info{
		Name: "channel", Common: true, Group: Model, Default: "linear",
		Usage: "how a measurement y depends on z = Ax (repeat the flag to give each node its own)",
	}, part{apply: (*Scenario).setChannels, perNode: true})
	defineLet(s, Info{
		Name: "let", Group: Model, Placeholder: "NAME=X", Sparse: true,
		Usage: "a parameter of the formulas, which can also be varied (repeat it for more)",
	})
	defineNumber(s, &s.SNR, list, parseSNR, Info{
		Name: "snr-db", Common: true, Group: Model, Placeholder: "LIST", Default: "30",
		Usage: "the SNR in dB, 10·log10(1/σ²), or inf for no noise",
	}, quantity{
		label: "SNR (dB)", replaces: replacedNoise,
		setNode: func(node *se.Node, snr float64) { node.NoiseVariance = se.NoiseVariance(snr) },
	})
	defineNumber(s, &s.NoiseVar, list, parseNoiseVariance, Info{
		Name: "noise-var", Group: Model, Placeholder: "LIST",
		Usage: "the noise variance σ², in place of --snr-db",
	}, quantity{
		label: "σ²", usualMost: 1, sameAs: "snr-db", replaces: replacedNoise,
		setNode: func(node *se.Node, variance float64) { node.NoiseVariance = variance },
	})
	defineNumber(s, &s.Delta, single, parseDelta, Info{
		Name: "delta", Common: true, Group: Model, Placeholder: "X",
		Usage: "δ = M/N, the measurements per signal entry in the whole network; the nodes share them evenly",
	}, quantity{label: "δ", usualMost: 10, inBase: true, set: setDelta, replaces: replacedDelta})
	defineNumber(s, &s.NodeDelta, list, parseDelta, Info{
		Name: "node-delta", Group: Model, Placeholder: "LIST",
		Usage: "the measurements per signal entry at each node (the paper's δ[l]), in place of --delta",
	}, quantity{
		label: "δ[l]", usualMost: 10, sameAs: "delta", replaces: replacedNodeDelta,
		setNode: func(node *se.Node, delta float64) { node.Delta = delta },
	})
}

func (s *Settings) defineField() {
	defineChoice(s, &s.Field, Info{
		Name: "field", Group: Model, Choices: []string{realField, complexField}, Sparse: true,
		Usage: "the field of the signal, the matrices and the noise (default: real, unless the prior or the data are complex)",
	})
	defineSwitch(s, &s.Errors, Info{
		Name: "errors", Group: Errors, Sparse: true,
		Usage: "also give error rates: ser and ber for a constellation, missed and false_alarm for a sparse signal, and test_error for labels",
	})
}

func (s *Settings) defineMatrices() {
	s.topic = AboutMatrices
	defineComponent(s, &s.Ensemble, ensembles, Info{
		Name: "ensemble", Group: Model, Default: iidEnsemble, Sparse: true,
		Usage: "the singular values of the matrix (repeat the flag to give each node its own; file:PATH[:NAME] reads them, or reads a matrix, whose shape then also gives δ)",
	}, part{apply: (*Scenario).setSpectra, perNode: true})
	defineChoice(s, &s.Algorithm, Info{
		Name: "algorithm", Group: Model, Choices: []string{GAMP, VAMP}, Sparse: true,
		Usage: "the algorithm that the nodes run (default: gamp for iid matrices, and otherwise vamp with --protocol weighted; VAMP on a network is dgamp's extension of the paper)",
	})
}

func (s *Settings) defineGains() {
	defineSpec(s, &s.Gains, single, parseGains, Info{
		Name: "gains", Group: Model, Choices: []string{"rows:3/1/0.1,0.5/2/0", "file:PATH", "coupled:width=3"}, Sparse: true,
		Usage: "the power with which each node (a row) sees each group of entries (a column)",
	})
	s.Gains.Info().apply = (*Scenario).setGains
	varyAs(s.Gains.Info(), widthParameter())
	defineSwitch(s, &s.GainsDB, Info{
		Name: "gains-db", Group: Model, Sparse: true,
		Usage: "the gains are in dB, where -inf means not seen",
	})
	define(s, &s.GroupShare, list, parseGroupShare, Info{
		Name: "group-share", Group: Model, Placeholder: "LIST", Sparse: true,
		Usage: "the sizes of the groups, up to a factor (default: equal)",
	})
	varyShares(&s.GroupShare)
	defineNumber(s, &s.Antennas, list, parseAntennas, Info{
		Name: "antennas", Group: Model, Placeholder: "LIST", Sparse: true,
		Usage: "the number of measurements at each node, in place of --delta; each group of --gains is then one user, and each gain is the variance of a matrix entry",
	}, quantity{label: "antennas", sameAs: "delta", setNode: setAntennas})
	defineSwitch(s, &s.ByGroup, Info{
		Name: "by-group", Group: ByGroup, Sparse: true,
		Usage: "give a row for each group of --gains",
	})
}

func (s *Settings) defineNetwork() {
	s.topic = AboutNetwork
	defineSpec(s, &s.Network, single, parseNetwork, Info{
		Name: "network", Common: true, Group: Model, Default: "chain:1", Choices: networkExamples(),
		Usage: "the graph of nodes and links (file:PATH:NAME picks one variable of a file)",
	})
	varyAs(s.Network.Info(), networkParameters()...)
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
		Usage: "a node's name in the output; give the flag once for each node",
	})
	defineSwitch(s, &s.SpanningTree, Info{
		Name: "spanning-tree", Group: Model,
		Usage: "run a protocol that needs a tree on a least-depth spanning tree of the graph",
	})
	s.topic = AboutProtocol
	define(s, &s.Protocol, single, parseProtocol, Info{
		Name: "protocol", Common: true, Group: Model, Placeholder: "NAME", Default: "cp", Choices: protocolNames(anyProtocol),
		Usage: "how the nodes combine their messages: " + protocolUsage() + ". cp is consensus propagation, and central pools all the data",
	})
	varyAs(s.Protocol.Info(), protocolParameter())
	defineTunable(s, &s.Gamma, Info{
		Name: "gamma", Group: Model, Choices: []string{"best"},
		Usage: "the step size γ of naive consensus, or best to search for it (default 1/(largest degree + 1))",
	}, quantity{
		label: "γ", ofAlgorithm: true, replaces: replacedGamma,
		set: func(m *se.Model, gamma float64) { m.Gamma = gamma },
	})
	defineNumber(s, &s.T, list, parseSchedule, Info{
		Name: "local-iters", Short: "T", Group: Model, Placeholder: "LIST", Default: "1",
		Usage: "the GAMP iterations that each node makes in a round, between two exchanges of messages",
	}, quantity{
		column: "T", label: "T", inBase: true, ofAlgorithm: true, setEntry: setLocalIters,
		set: func(m *se.Model, iters float64) { m.LocalIters = []int{int(iters)} },
	})
	defineNumber(s, &s.J, single, parseSchedule, Info{
		Name: "consensus-iters", Short: "J", Group: Model, Placeholder: "N", Default: "1",
		Usage: "the consensus steps in a round; in one step each node sends to its neighbours",
	}, quantity{
		column: "J", label: "J", inBase: true, ofAlgorithm: true,
		set: func(m *se.Model, steps float64) { m.ConsensusIters = int(steps) },
	})
	define(s, &s.Iters, single, whole(0, se.MaxIterations), Info{
		Name: "iters", Topic: AboutEstimator, Group: Model, Placeholder: "N",
		Usage: "the number of iterations (default: until the MSE converges)",
	})
}

func (s *Settings) defineTracking() {
	define(s, &s.Blend, single, parseOnOff, Info{
		Name: "blend", Group: Model, Placeholder: "on|off", Default: on, Choices: []string{on, off}, Sparse: true,
		Usage: "under tracking, mix each input with the one before; off gives plain average tracking",
	})
	define(s, &s.Mixing, single, parseMixing, Info{
		Name: "mixing", Group: Model, Placeholder: specPlaceholder, Choices: []string{metropolisMixing, pushMixing, "file:PATH"}, Sparse: true,
		Usage: "the weights with which tracking averages over neighbours: metropolis, push, or file:PATH[:NAME] with W[to, from], which implies the network (default: metropolis, or push if directed)",
	})
	defineNumber(s, &s.LinkLoss, single, parseLinkLoss, Info{
		Name: "link-loss", Group: Model, Placeholder: "P", Default: "0", Sparse: true,
		Usage: "under tracking, the probability that a link is down in a consensus step",
	}, quantity{
		label: "link loss", usualMost: 1, inBase: true, ofAlgorithm: true, replaces: replacedTrackingOption(s.LinkLoss.Info()),
		set: func(m *se.Model, loss float64) { m.LinkLoss = loss },
	})
	defineNumber(s, &s.LinkSeed, single, parseLinkSeed, Info{
		Name: "link-seed", Group: Model, Placeholder: "N", Default: "1", Sparse: true,
		Usage: "the seed that decides which links are down in each step",
	}, quantity{
		label: "link seed", inBase: true, ofAlgorithm: true, replaces: replacedTrackingOption(s.LinkSeed.Info()),
		set: func(m *se.Model, seed float64) { m.LinkSeed = uint64(seed) },
	})
}

func (s *Settings) defineLinks() {
	defineNumber(s, &s.LinkBits, single, parseLinkBits, Info{
		Name: "link-bits", Group: Model, Placeholder: "B", Sparse: true,
		Usage: "under cp and weighted, the bits that a link carries for each real number, from 1 to 12; this coding is dgamp's own (default: exact links)",
	}, quantity{label: "link bits", inBase: true, ofAlgorithm: true, set: setLinkBits})
	defineChoice(s, &s.LinkCoding, Info{
		Name: "link-coding", Group: Model, Default: codingNames[0], Choices: codingNames, Sparse: true,
		Usage: "whether such a link rounds the change in its message or all of it",
	})
	varyAs(s.LinkCoding.Info(), codingParameter(s.LinkCoding.Info()))
}

func (s *Settings) defineAssumptions() {
	s.topic = AboutEstimator
	defineComponent(s, &s.Denoiser, denoisers, Info{
		Name: "denoiser", Group: Model, Default: bayesDenoiser,
		Usage: "the inner denoiser, which estimates each entry of the signal",
	}, part{apply: (*Scenario).setDenoiser, byName: true, ofAlgorithm: true})
	defineComponent(s, &s.AssumePrior, priors, Info{
		Name: "assume-prior", Group: Model,
		Usage: "the prior that the denoiser assumes (default: the true one)",
	}, part{apply: (*Scenario).setDenoiser, ofAlgorithm: true, withoutExamples: true})
	defineNumber(s, &s.AssumeSNR, list, parseSNR, Info{
		Name: "assume-snr-db", Group: Model, Placeholder: "LIST",
		Usage: "the SNR that the nodes assume (default: the true one)",
	}, quantity{
		label: "assumed SNR (dB)", ofAlgorithm: true,
		setNode: func(node *se.Node, snr float64) { node.AssumedNoise = new(se.NoiseVariance(snr)) },
	})
	defineChoice(s, &s.Scaling, Info{
		Name: "scaling", Topic: AboutMatrices, Group: Model, Default: "columns", Choices: []string{"columns", "rows"},
		Usage: "the variance of a matrix entry, which is 1/(L·M) as in the paper (columns) or 1/N (rows)",
	})
	defineNumber(s, &s.Overlap, single, between(1e-9, 0.99), Info{
		Name: "overlap", Group: Model, Placeholder: "X", Default: Number(se.DefaultOverlap).String(),
		Usage: "the share of the signal's variance that the first estimate explains; used only where symmetry would keep the recursion at the prior mean, as in phase retrieval",
	}, quantity{
		label: "overlap", usualMost: 1,
		set: func(m *se.Model, overlap float64) { m.Overlap = overlap },
	})
}

func (s *Settings) defineGoal() {
	s.topic = AboutCommand
	define(s, &s.Over, repeated, verbatim, Info{
		Name: "over", Common: true, Group: Goal, Placeholder: "NAME=RANGE",
		Usage: "a parameter to search, named as for --vary, with a range LO:HI or a list a,b,c; repeat the flag for up to four",
	})
	define(s, &s.Minimize, single, parseFormula, Info{
		Name: "minimize", Common: true, Group: Goal, Placeholder: formulaPlaceholder,
		Usage: "the objective to minimize, a formula in the columns of sweep, such as mse or delta",
	})
	define(s, &s.Maximize, single, parseFormula, Info{
		Name: "maximize", Group: Goal, Placeholder: formulaPlaceholder,
		Usage: "the objective to maximize, in place of --minimize",
	})
	define(s, &s.SubjectTo, repeated, parseFormula, Info{
		Name: "subject-to", Common: true, Group: Goal, Placeholder: conditionPlaceholder,
		Usage: "a constraint, such as 'mse_db <= -35'; it may be repeated",
	})
}

func (s *Settings) defineExpectations() {
	s.topic = AboutCommand
	define(s, &s.Expect, repeated, parseFormula, Info{
		Name: "expect", Group: Expectations, Placeholder: conditionPlaceholder, Sparse: true,
		Usage: "exit 1 unless a condition on the columns, such as 'mse_db < -30', holds in every row; it may be repeated. Write _ for a - or . in a column's name, and add _db for its value in dB. " +
			"at(COLUMN, KEY, VALUE), falls(COLUMN, KEY) and rises(COLUMN, KEY) look at other rows",
	})
}

func (s *Settings) defineAnalyses() {
	defineChoice(s, &s.Start, Info{
		Name: "start", Group: Start, Default: "uninformed", Choices: []string{"uninformed", "informed"},
		Usage: "where the recursion starts, at the prior mean or at the signal itself",
	})
	define(s, &s.Protocols, list, parseCompared, Info{
		Name: "protocols", Group: Comparison, Placeholder: "LIST", Choices: append(protocolNames(anyProtocol), PlainTracking), Sparse: true,
		Usage: "the protocols to compare with central; plain-tracking is tracking with no blending (default: all that apply, with tracking on a graph with cycles if it is quick)",
	})
	define(s, &s.Vary, repeated, verbatim, Info{
		Name: "vary", Common: true, Group: Range | Grid, Placeholder: "NAME=RANGE",
		Usage: "a parameter to vary; repeat the flag for more. RANGE is a grid LO:HI:COUNT[:log], or a list a,b,c or a,b,...,z. The first --vary of threshold takes LO:HI",
	})
	defineSwitch(s, &s.Steps, Info{
		Name: "steps", Group: Grid,
		Usage: "also count the iterations, the consensus steps and the traffic to come within 0.1 dB",
	})
	defineNumber(s, &s.TargetDB, single, between(-mostTargetDB, mostTargetDB), Info{
		Name: "target-db", Group: Comparison | Grid, Placeholder: "X", Sparse: true,
		Usage: "count the steps and the traffic until the MSE reaches this many dB, and not the run's own limit",
	}, quantity{label: "target (dB)", ofAlgorithm: true})
	defineNumber(s, &s.AtIteration, single, whole(0, se.MaxIterations), Info{
		Name: "at-iteration", Group: Budget, Placeholder: "N",
		Usage: "give the MSE after N iterations, in place of that at the fixed point",
	}, quantity{label: "iterations", ofAlgorithm: true, replaces: replacedBudget})
	defineNumber(s, &s.AtStep, single, whole(0, se.MaxIterations), Info{
		Name: "at-step", Group: Budget, Placeholder: "N",
		Usage: "give the MSE after the last whole round that ends within N consensus steps",
	}, quantity{label: "consensus steps", ofAlgorithm: true, sameAs: "at-iteration", replaces: replacedBudget})
	define(s, &s.Node, list, parseNodeReference, Info{
		Name: "node", Group: Covariances, Placeholder: "LIST",
		Usage: "the nodes to report, by number or name (default: all)",
	})
	defineChoice(s, &s.Quantity, Info{
		Name: "quantity", Group: Covariances, Default: "cov", Choices: []string{"cov", "sigma", "outer"},
		Usage: "the matrix that the table and a .npy file hold",
	})
	define(s, &s.Claims, list, ParseClaim, Info{
		Name: "claims", Common: true, Group: Claims, Placeholder: "LIST", Choices: ClaimNames(),
		Usage: "the claims to test (default: those in --require, or else all)",
	})
	define(s, &s.Search, single, whole(1, maxSearch), Info{
		Name: "search", Group: Claims, Placeholder: "COUNT",
		Usage: "search for counterexamples in COUNT random models; any flag of the model that you give holds in all of them",
	})
}

func (s *Settings) defineRuns() {
	define(s, &s.Figure, single, parseFigure, Info{
		Name: "number", Group: Figure, Placeholder: "N",
		Usage: "the figure, which may also be given as the argument",
	})
	s.topic = AboutRuns
	define(s, &s.N, list, whole(1, validate.MaxN), Info{
		Name: "n", Common: true, Group: Experiment, Placeholder: "LIST", Default: "10000",
		Usage: "the length N of the signal, or several lengths; a preset supplies the paper's",
	})
	define(s, &s.Across, single, verbatim, Info{
		Name: "across", Group: Series, Placeholder: "NAME=VALUES", Sparse: true,
		Usage: "repeat the experiment at these values of one parameter, written as for sweep's --vary, and plot its last iteration against them",
	})
	define(s, &s.Trials, single, whole(1, validate.MaxTrials), Info{
		Name: "trials", Common: true, Group: Trials, Placeholder: "N", Default: "50",
		Usage: "the number of independent trials",
	})
	define(s, &s.Seed, single, parseSeed, Info{
		Name: "seed", Group: Seed, Placeholder: "N", Default: "1",
		Usage: "the seed of the random numbers",
	})
	defineChoice(s, &s.Engine, Info{
		Name: "engine", Group: Trials, Default: sensing.MatrixFree.String(), Choices: []string{sensing.Dense.String(), sensing.MatrixFree.String()},
		Usage: "how the random matrix is simulated (the results have the same distribution, and matrix-free needs far less memory)",
	})
	defineTunable(s, &s.Damping, Info{
		Name: "damping", Group: Damping, Default: "1",
		Usage: "the weight χ of each new estimate against the previous one, where 1 is no damping; validate also takes best",
	}, quantity{label: "χ", ofAlgorithm: true})
	defineSwitch(s, &s.DampOuter, Info{
		Name: "damp-outer", Group: Damping, Sparse: true,
		Usage: "apply --damping to the outer message and its precision as well",
	})
	defineSwitch(s, &s.Auto, Info{
		Name: "auto", Common: true, Group: Learning, Sparse: true,
		Usage: "learn the prior and the noise from the data; recover keeps any that you give, and also chooses the algorithm and the damping",
	})
	defineSwitch(s, &s.Covariance, Info{
		Name: "covariance", Group: Experiment,
		Usage: "also compare the measured Σ(τ,t) and cov(τ,t) with their predictions",
	})
	s.topic = AboutData
	define(s, &s.Matrix, repeated, verbatim, Info{
		Name: "matrix", Common: true, Group: Data, Placeholder: FilePlaceholder,
		Usage: "the sensing matrix, as .npy, .npz, .mat, Matrix Market or text (FILE:NAME picks a variable); give one for each node, or a single one whose rows the nodes share",
	})
	define(s, &s.Measurements, repeated, verbatim, Info{
		Name: "measurements", Common: true, Group: Data, Placeholder: FilePlaceholder,
		Usage: "the measurements, one FILE or FILE:NAME for each --matrix",
	})
	defineSwitch(s, &s.Intercept, Info{
		Name: "intercept", Group: Data, Sparse: true,
		Usage: "fit an offset in the measurements (default: only under --auto, if the data call for one; --intercept=false forbids that)",
	})
}
