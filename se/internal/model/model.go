// Package model describes a problem: the signal, the nodes that measure it, and how
// they cooperate. Package se gives users these types under the same names.
package model

import (
	"cmp"
	"math"
	"slices"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
)

// A Model is a signal, the nodes that measure it, and how they cooperate. Only
// Prior and Nodes are required.
type Model struct {
	// Prior also decides the field. If it is complex, so are the matrices and the noise.
	Prior *prior.Prior
	// Nodes is dealt to the graph's nodes in turn, so one entry describes equal nodes.
	Nodes []Node
	network.Plan
	Scaling Scaling
	// Denoiser is the inner denoiser. Nil means Bayes(Prior).
	Denoiser denoise.Denoiser
	// Loss and Penalty, if either is set, make the estimate the minimizer of Σ loss + Σ penalty,
	// and their proximal maps the denoisers. The default of the other is the square loss, or no penalty.
	Loss    *denoise.Loss
	Penalty *denoise.Penalty
	// Overlap is the share of Var X that the first estimate explains where
	// symmetry would otherwise hold the recursion at its start. Zero means
	// [DefaultOverlap].
	Overlap float64
	// Algorithm is what the nodes run. By default that follows from their matrices.
	Algorithm Algorithm
	// Groups, if set, divides the signal's entries into groups, which each node sees with its own gains.
	Groups *gains.Matrix
}

// DefaultOverlap is the default of [Model.Overlap].
const DefaultOverlap = 0.01

// A Node describes one node's measurements.
type Node struct {
	Delta         float64 // δ[l] = M[l]/N
	NoiseVariance float64 // σ², which may be zero
	// Channel is the nonlinearity. Nil means linear.
	Channel channel.Channel
	// AssumedNoise is the σ² that the node believes. Nil means the truth.
	AssumedNoise *float64
	// MatrixPower multiplies the variance that the model's Scaling gives the
	// entries of this node's matrix. Zero means 1.
	MatrixPower float64
	// Spectrum is that of its matrix. Nil means i.i.d. entries.
	Spectrum *spectrum.Spectrum
}

// NoiseVariance converts an SNR in dB to σ². +Inf gives no noise.
func NoiseVariance(snrDB float64) float64 {
	const normalDecades = 300 // within which a power of ten neither overflows nor underflows
	decades := math.Floor(-snrDB / 10)
	if !(math.Abs(decades) < normalDecades) {
		return math.Pow(10, -snrDB/10)
	}
	return math.Pow10(int(decades)) * fast.Exp((-snrDB/10-decades)*math.Ln10) // exact at whole decades
}

// Decibels returns 10·log₁₀ x.
func Decibels(x float64) float64 { return 10 * math.Log10(x) }

// BelievedNoise returns the σ² that the node's outer denoiser uses.
func (n Node) BelievedNoise() float64 {
	if n.AssumedNoise == nil {
		return n.NoiseVariance
	}
	return *n.AssumedNoise
}

// Scaling is the variance of a sensing matrix's entries.
type Scaling int

const (
	// Columns is the paper's scaling: entries of variance 1/(L·M[l]).
	Columns Scaling = iota
	// Rows is that of statistical physics: entries of variance 1/N.
	Rows
)

// Node returns node l, with its Channel filled in.
func (m *Model) Node(l int) Node {
	n := m.Nodes[l%len(m.Nodes)]
	if n.Channel == nil {
		n.Channel = channel.Linear()
	}
	return n
}

// Gains returns the two factors that a node's matrix brings. row, the squared
// norm of a row, turns an MSE of x into a variance of z. column, L times the
// squared norm of a column, turns information about z into information about x.
func (m *Model) Gains(n Node) (row, column float64) {
	power := cmp.Or(n.MatrixPower, 1)
	rows := float64(m.Len()) * n.Delta
	if m.Scaling == Rows {
		return power, power * rows
	}
	return power / rows, power
}

// BayesOptimal reports whether the denoisers are the posterior means under the
// true prior and noise. Priors are compared by value, with [prior.Prior.Equal].
func (m *Model) BayesOptimal() bool {
	if m.Convex() {
		return false
	}
	if m.Denoiser != nil {
		bayesian, ok := m.Denoiser.(denoise.Bayesian)
		if !ok || !bayesian.AssumedPrior().Equal(m.Prior) {
			return false
		}
	}
	for l := range m.Nodes {
		if n := &m.Nodes[l]; n.AssumedNoise != nil && *n.AssumedNoise != n.NoiseVariance {
			return false
		}
	}
	return true
}

// Width returns the number of estimates that a node's state holds: one for each group
// if the gains are unequal, and otherwise one.
func (m *Model) Width() int {
	if m.Groups.Even() {
		return 1
	}
	return m.Groups.Groups()
}

// HasScalarMap reports whether the recursion is a map of one number once all messages
// have arrived, as it is for Bayes-optimal denoisers under full consensus and even gains.
func (m *Model) HasScalarMap() bool {
	return m.Groups.Even() && m.BayesOptimal() && m.ReachesConsensus()
}

// Pools reports whether the model's fixed points are those of the pooled
// Bayes-optimal problem: the denoisers are Bayes-optimal, the nodes reach
// consensus, and either their messages are weighted by precision or they are equal.
func (m *Model) Pools() bool {
	return m.BayesOptimal() && m.ReachesConsensus() && (m.Protocol.Weighs() || m.EqualNodes())
}

// Noisy reports whether every node has noise.
func (m *Model) Noisy() bool {
	return !slices.ContainsFunc(m.Nodes, func(n Node) bool { return n.NoiseVariance == 0 })
}

// Linear reports whether every node has the linear channel.
func (m *Model) Linear() bool {
	return !slices.ContainsFunc(m.Nodes, func(n Node) bool { return !channel.IsLinear(n.Channel) })
}

// InnerDenoiser returns the Denoiser, which is never nil.
func (m *Model) InnerDenoiser() denoise.Denoiser {
	if m.Convex() {
		_, penalty := m.Objective()
		return penalty
	}
	if m.Denoiser == nil {
		return denoise.Bayes(m.Prior)
	}
	return m.Denoiser
}

// BelievedPrior returns the prior whose mean and variance the algorithm starts from.
func (m *Model) BelievedPrior() *prior.Prior {
	if bayesian, ok := m.Denoiser.(denoise.Bayesian); ok {
		return bayesian.AssumedPrior()
	}
	return m.Prior
}

// Project returns the estimate of z that a node makes from an estimate of X.
func (m *Model) Project(n Node, e denoise.Estimate) channel.Estimate {
	kind := NodeKind{Kind: Kind{Node: n}}
	kind.Row, _ = m.Gains(n)
	return kind.Project(e)
}

// Denoise returns the moments of the inner denoiser's output, as [denoise.Expect] does.
func (m *Model) Denoise(in denoise.Input) (denoise.Estimate, error) {
	return denoise.Expect(m.Prior, m.InnerDenoiser(), in)
}
