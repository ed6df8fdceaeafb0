package gamp

import (
	"errors"
	"math"
	"slices"

	"example.com/dgamp/se"
)

// A part is one group of the signal's entries, as one node sees it. A problem without
// gains has a single part, which is the whole signal.
type part struct {
	// The group's real numbers are those from first up to end.
	first, end int
	// share is its part of the entries, and gain is the node's W for it.
	share, gain float64

	mse   float64  // the node's own estimate of the group's MSE
	input se.Input // the law that the node assumes for the input which made that estimate
}

// of returns the part of a vector.
func (p *part) of(vector []float64) []float64 { return vector[p.first:p.end] }

// width returns the number of parts.
func (p *Problem) width() int {
	if p.Groups.Even() {
		return 1
	}
	return p.Groups.Groups()
}

// checkGroups reports why a signal of n real numbers cannot be run with the problem's gains, if it cannot.
func (p *Problem) checkGroups(n int) error {
	if p.Groups.Even() {
		return nil
	}
	if p.Algorithm != nil || p.Learner != nil || p.Scales != nil {
		return errors.New("unequal gains need GAMP on the matrices as they are, with a known prior and noise")
	}
	m := p.Model()
	if err := m.Validate(); err != nil {
		return err
	}
	_, err := p.Groups.Bounds(n / p.Prior.RowLength())
	return err
}

// partsOf returns node l's parts of a signal of n real numbers. The problem must be valid.
func (p *Problem) partsOf(l, n int) []part {
	if p.Groups.Even() {
		return []part{{end: n, share: 1, gain: 1}}
	}
	length := p.Prior.RowLength()
	bounds, _ := p.Groups.Bounds(n / length)
	parts := make([]part, p.width())
	for c := range parts {
		first, end := bounds[c]*length, bounds[c+1]*length
		parts[c] = part{first: first, end: end, share: float64(end-first) / float64(n), gain: p.Groups.At(l, c)}
	}
	return parts
}

// seen returns the mean of a value over the signal's entries, as the node's measurements weigh them.
func (n *node) seen(value func(p *part) float64) (sum float64) {
	for c := range n.groups {
		if p := &n.groups[c]; p.gain > 0 {
			sum += p.share * p.gain * value(p)
		}
	}
	return sum
}

// summarize sets the node's MSE, and the law of its input, to the means over the groups that it has heard of.
func (n *node) summarize() {
	n.mse, n.input = 0, se.Input{Gain: 1}
	for _, p := range n.groups {
		n.mse += p.share * p.mse
		if !math.IsInf(p.input.Claimed, 1) {
			n.input.Noise += p.share * p.input.Noise
			n.input.Claimed += p.share * p.input.Claimed
		}
	}
}

// GroupInputNoise is [Run.InputNoise] for group c. It is +Inf if the node has heard nothing of that group.
func (r *Run) GroupInputNoise(l, c int) float64 {
	groups := r.nodes[l].groups
	return groups[c%len(groups)].input.Claimed
}

// groupScales returns, for each entry, the root of the mean noise of the nodes' inputs over that of its own group.
func (r *Run) groupScales(meanNoise float64) []float64 {
	scales := make([]float64, 0, r.entries())
	for c, p := range r.nodes[0].groups {
		noise := 0.0
		for l := range r.nodes {
			noise += r.GroupInputNoise(l, c) / float64(len(r.nodes))
		}
		scales = append(scales, slices.Repeat([]float64{math.Sqrt(meanNoise / noise)}, (p.end-p.first)/r.problem.parts())...)
	}
	return scales
}
