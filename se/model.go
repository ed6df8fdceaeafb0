// Package se is state evolution for decentralized GAMP (K. Takeuchi,
// "Decentralized Generalized Approximate Message-Passing for Tree-Structured
// Networks"): it predicts each node's error without running the algorithm.
//
// Describe the problem in a [Model]. [Evolve] gives the MSE at every
// iteration, and [Covariances] the covariances between iterations. [Recursion]
// makes one iteration at a time, and [Map] is an iteration once consensus is
// complete. [Check] does once what each of these does first. Nodes count from 0.
package se

import (
	"cmp"
	"math"
	"slices"

	"example.com/dgamp/se/channel"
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
	Denoiser Denoiser
	// Overlap is the share of Var X that the first estimate explains where
	// symmetry would otherwise hold the recursion at its start. Zero means
	// [DefaultOverlap].
	Overlap float64
	// Algorithm is what the nodes run. By default that follows from their matrices.
	Algorithm Algorithm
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

// A Kind is a set of equal nodes.
type Kind struct {
	Node
	Count int
}

// Kinds groups the equal nodes. Node l belongs to kinds[of[l%len(of)]].
func (m *Model) Kinds() (kinds []Kind, of []int) {
	type identity struct {
		delta, noise, believed, power float64
		channel                       int
		spectrum                      *spectrum.Spectrum
	}
	var channels []channel.Channel
	index := map[identity]int{}
	of = make([]int, len(m.Nodes))
	for l := range of {
		n := m.Node(l)
		c := slices.IndexFunc(channels, func(c channel.Channel) bool { return channel.Equal(c, n.Channel) })
		if c < 0 {
			c = len(channels)
			channels = append(channels, n.Channel)
		}
		id := identity{delta: n.Delta, noise: n.NoiseVariance, believed: n.BelievedNoise(), power: cmp.Or(n.MatrixPower, 1), channel: c}
		if !n.Spectrum.IsIID() {
			id.spectrum = n.Spectrum
		}
		k, seen := index[id]
		if !seen {
			k = len(kinds)
			kinds = append(kinds, Kind{Node: n})
			index[id] = k
		}
		of[l] = k
		kinds[k].Count += (m.Len() - l + len(of) - 1) / len(of)
	}
	return kinds, of
}

// EqualNodes reports whether all nodes have the same δ, noise, channel and spectrum.
func (m *Model) EqualNodes() bool {
	kinds, _ := m.Kinds()
	return len(kinds) == 1
}

// BayesOptimal reports whether the denoisers are the posterior means under the
// true prior and noise. Priors are compared by value, with [prior.Prior.Equal].
func (m *Model) BayesOptimal() bool {
	if m.Denoiser != nil {
		bayesian, ok := m.Denoiser.(Bayesian)
		if !ok || !bayesian.AssumedPrior().Equal(m.Prior) {
			return false
		}
	}
	return !slices.ContainsFunc(m.Nodes, func(n Node) bool { return n.BelievedNoise() != n.NoiseVariance })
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
func (m *Model) InnerDenoiser() Denoiser {
	if m.Denoiser == nil {
		return Bayes(m.Prior)
	}
	return m.Denoiser
}

// BelievedPrior returns the prior whose mean and variance the algorithm starts from.
func (m *Model) BelievedPrior() *prior.Prior {
	if bayesian, ok := m.Denoiser.(Bayesian); ok {
		return bayesian.AssumedPrior()
	}
	return m.Prior
}
