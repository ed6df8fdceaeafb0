package network

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// A Mixer gives the matrix of each consensus step of a plan, lost links included.
// Predictions and runs use the same one. It is not safe for concurrent use.
type Mixer struct {
	steps    []Step
	loss     float64
	seed     uint64
	directed bool
	lossy    Step // the last step that was made with loss
}

// NewMixer returns the mixer of a plan, which must be valid.
func NewMixer(p Plan) *Mixer {
	g := p.Network()
	return &Mixer{steps: p.mixing().Steps(g), loss: p.LinkLoss, seed: cmp.Or(p.LinkSeed, 1), directed: g.Directed()}
}

// Step returns the matrix of the given consensus step, counted from 0. It is
// valid until the next call, and must not be changed.
func (m *Mixer) Step(index int) Step {
	whole := m.steps[index%len(m.steps)]
	if m.loss == 0 {
		return whole
	}
	m.lossy.Kept = append(m.lossy.Kept[:0], whole.Kept...)
	m.lossy.Links = slices.Grow(m.lossy.Links[:0], len(whole.Links))
	for _, link := range whole.Links {
		if m.down(index, link) {
			m.lossy.Kept[link.From] += link.Share
		} else {
			m.lossy.Links = append(m.lossy.Links, link)
		}
	}
	return m.lossy
}

// down reports whether a link is lost in a step. That depends on the seed, the
// step and the two nodes alone. An undirected link fails both ways at once.
func (m *Mixer) down(index int, link Link) bool {
	a, b := link.From, link.To
	if !m.directed {
		a, b = min(a, b), max(a, b)
	}
	var source rand.PCG
	source.Seed(scramble(m.seed, uint64(index)), scramble(uint64(a), uint64(b)))
	const unit = 0x1p-64
	return unit*float64(source.Uint64()) < m.loss
}

// scramble hashes two words into one, with the constants of SplitMix64 (Steele,
// Lea and Flood 2014).
func scramble(a, b uint64) uint64 {
	mix := func(x uint64) uint64 {
		x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
		x = (x ^ x>>27) * 0x94d049bb133111eb
		return x ^ x>>31
	}
	const golden = 0x9e3779b97f4a7c15
	return mix(mix(a+golden) + b)
}
