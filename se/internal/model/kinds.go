package model

import (
	"cmp"
	"slices"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
)

// A Kind is a set of equal nodes.
type Kind struct {
	Node
	Count int
}

// Kinds groups the nodes that are equal apart from their gains. Node l belongs to kinds[of[l%len(of)]].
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

// EqualNodes reports whether all nodes have the same δ, noise, channel, spectrum and gains.
func (m *Model) EqualNodes() bool {
	if len(m.Nodes) == 1 || !m.Groups.EqualRows() {
		return m.Groups.EqualRows()
	}
	kinds, _ := m.Kinds()
	return len(kinds) == 1
}

// A NodeKind is a set of equal nodes, with what their outer module needs. Its
// Channel is the real one that [Model.EquivalentChannel] gives.
type NodeKind struct {
	Kind
	// Share is the kind's part of all the nodes.
	Share float64
	// Row and Column are as [Model.Gains] returns them.
	Row, Column float64
	// Linear is set if the channel is.
	Linear bool
	inform channel.Informer // nil where channel.Information is called directly
}

// NodeKinds are all the kinds of a model's nodes.
type NodeKinds []NodeKind

// oneKind says which kind each node is, in a model with one node description.
var oneKind = []int{0}

// Regroup returns the kinds of a valid model, in the storage of ks. Node l is of
// kind of[l%len(of)]. informer, if not nil, supplies the channels' information.
func (ks NodeKinds) Regroup(m *Model, informer func(channel.Channel) channel.Informer) (regrouped NodeKinds, of []int) {
	kinds, of := []Kind{{Node: m.Node(0), Count: m.Len()}}, oneKind
	if len(m.Nodes) > 1 {
		kinds, of = m.Kinds()
	}
	regrouped = ks[:0]
	for i := range kinds {
		k := NodeKind{Kind: kinds[i]}
		k.Channel = m.EquivalentChannel(k.Node)
		k.Share = float64(k.Count) / float64(m.Len())
		k.Row, k.Column = m.Gains(k.Node)
		k.Linear = k.Channel == channel.Linear()
		switch {
		case informer == nil || k.Linear:
		case i < len(ks) && ks[i].inform != nil && channel.Equal(ks[i].Channel, k.Channel):
			k.inform = ks[i].inform
		default:
			k.inform = informer(k.Channel)
		}
		regrouped = append(regrouped, k)
	}
	return regrouped, of
}

// checkedKinds returns the kinds of a model, or the error of [Model.Validate].
func (m *Model) checkedKinds() (NodeKinds, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	kinds, _ := NodeKinds(nil).Regroup(m, nil)
	return kinds, nil
}

// Project returns the estimate of z that such a node makes from an estimate of X.
func (k *NodeKind) Project(e denoise.Estimate) channel.Estimate {
	return channel.Estimate{
		Power:    k.Row * e.Power,
		Error:    k.Row * e.MSE,
		Bias:     k.Row * e.Bias,
		Variance: k.Row * e.Claimed,
		Noise:    k.BelievedNoise(),
	}
}

// Additive reports whether shifting z only shifts y.
func (k *NodeKind) Additive() bool { return len(k.Channel.Edges()) == 0 }

// Information returns ξ for a posterior mean of the given power and MSE.
func (k *NodeKind) Information(power, mse float64) (float64, error) {
	known, unknown := k.Row*power, k.Row*mse
	switch {
	case k.Linear:
		return 1 / (unknown + k.NoiseVariance), nil
	case k.inform != nil:
		return k.inform(known, unknown, k.NoiseVariance)
	}
	return channel.Information(k.Channel, known, unknown, k.NoiseVariance)
}

// ConsensusSNR returns G(m), the SNR that Bayes-optimal outer modules give every
// inner denoiser under full consensus, when all nodes have the posterior mean
// that splits Var X so. It is the mean of the nodes' ξ: arithmetic if the
// protocol weighs messages by precision, and harmonic if not. That is
// GAMP's G, and VAMP's only at m = 0.
func (ks NodeKinds) ConsensusSNR(m *Model, split prior.Split) (float64, error) {
	mean := m.Prior.Mean()
	power := split.Explained + mean*mean
	if len(ks) == 1 { // the weights cancel
		k := &ks[0]
		xi, err := k.Information(power, split.MMSE)
		return k.Column * xi, err
	}
	var amplitude, variance float64
	for i := range ks {
		k := &ks[i]
		xi, err := k.Information(power, split.MMSE)
		if err != nil {
			return 0, err
		}
		weight := m.Protocol.Weigh(k.Column * xi)
		amplitude += k.Share * weight.Value
		variance += k.Share * weight.Value * weight.PerPrecision
	}
	if amplitude == variance { // exact at 0 and +Inf too
		return amplitude, nil
	}
	return amplitude / variance * amplitude, nil
}

// InterferenceFreeSNR returns the SNR with which all the measurements show one entry
// when every other is known. No detector's error rates are below those at this SNR.
func (m *Model) InterferenceFreeSNR() (float64, error) {
	if !m.Groups.Even() {
		return 0, ErrGrouped
	}
	pooled := *m
	pooled.Plan = network.Plan{Graph: m.Graph, Protocol: network.Central}
	kinds, err := pooled.checkedKinds()
	if err != nil {
		return 0, err
	}
	return kinds.ConsensusSNR(&pooled, prior.Split{Explained: m.Prior.Variance()})
}
