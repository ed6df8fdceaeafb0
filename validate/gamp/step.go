package gamp

import (
	"fmt"
	"math"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/validate/internal/kernel"
)

// An outerStep is the half of a node's iteration that holds its matrix and its channel.
// It is GAMP's, unless the problem has another [Algorithm].
type outerStep interface {
	// restart begins again from the node's first estimate.
	restart()
	// measure compares the node's estimate with its measurements, and sets its z, xi, power and
	// precision. It may keep a result in scratch until message has been called.
	measure(scratch []float64, first bool) error
	// message sets one part of dst to that of the message that measure made, times a scale.
	message(dst []float64, p *part, scale float64)
	// messagePower returns L times the variance of the noise in that message, as the residuals show it.
	messagePower() float64
	// estimateDamping returns the share of a new estimate that the node keeps.
	estimateDamping() float64
	// absorb is called once the node has denoised what it received. The new estimate of z
	// moves with the node's own past scores, by the factor response.
	absorb(response float64, ownScores []float64)
}

func newOuterStep(p *Problem, l int, n *node) (outerStep, error) {
	if p.Algorithm != nil {
		return newModuleStep(p, l, n)
	}
	s := &gampStep{node: n, problem: p}
	if p.DampOuter && p.Damping < 1 {
		s.weightedEstimate = make([]float64, len(n.estimate))
	}
	if (p.DampOuter || exchangeOf(p.Plan).needsExactOnsager()) && p.Damping < 1 {
		s.dampedOnsager = make([]float64, len(n.scores))
	}
	return s, nil
}

// A gampStep is GAMP's outer step: z̃ = A·x̂ + the Onsager term, ẑ = f_out(z̃, y), and the message ξ·x̂/L − Aᵀẑ.
type gampStep struct {
	*node
	problem *Problem
	back    []float64 // Aᵀẑ

	// The Onsager term is onsager·pastScores.
	onsager    float64
	pastScores []float64
	// weightedEstimate is set under outer damping. It is the damped ξ·x̂ that goes with the damped ẑ.
	weightedEstimate []float64
	// dampedOnsager, if set, is the Onsager term damped as the estimate is, which keeps that term exact.
	dampedOnsager []float64
}

func (s *gampStep) restart() {
	clear(s.weightedEstimate)
	clear(s.dampedOnsager)
	s.onsager, s.pastScores = 0, s.scores
}

// NearlyBlind is the share of a linear channel's precision below which
// [Problem.ScaleByPower] acts.
const NearlyBlind = 1.0 / 3

func (s *gampStep) measure(scratch []float64, first bool) error {
	damping := 1.0
	if s.problem.DampOuter && !first {
		damping = s.problem.Damping
	}
	s.back = scratch
	belief := channel.Belief{Variance: max(s.row*s.seen(func(p *part) float64 { return p.mse }), s.leastVariance), Noise: s.NoiseVariance}
	if err := s.score(belief, damping); err != nil {
		return err
	}
	s.precision = s.xi
	linearPrecision := s.column / (belief.Variance + belief.Noise)
	if s.problem.ScaleByPower && s.power < NearlyBlind*linearPrecision {
		s.precision = s.power
	}
	share := s.problem.Protocol.Weigh(s.precision).PerPrecision
	if !(share > 0 && share+s.power < math.Inf(1)) {
		return fmt.Errorf("%w: ξ_out is %g", ErrDiverged, s.xi)
	}
	return nil
}

// score sets ẑ and Aᵀẑ, in one pass over the matrix. damping is the share of the new ẑ and ξ_out that is kept.
func (s *gampStep) score(belief channel.Belief, damping float64) error {
	n := s.node
	var slopes, squares float64
	var failure error
	n.Matrix.Pass(s.back, n.estimate, func(first int, block []float64) {
		z := n.z[first : first+len(block)]
		for j, product := range block {
			z[j] = product + s.onsager*s.pastScores[first+j]
		}
		if failure == nil {
			slopes, failure = n.channel.Denoise(block, z, n.Measurements, first, belief, slopes)
		}
		for j, score := range block {
			if damping < 1 {
				score = damping*score + (1-damping)*n.scores[first+j]
				block[j] = score
			}
			n.scores[first+j] = score
			squares += score * score
		}
	})
	rows := float64(len(n.scores))
	xi := n.column * slopes / rows
	if s.weightedEstimate != nil {
		kernel.Combine(s.weightedEstimate, damping*xi, n.estimate, 1-damping, s.weightedEstimate)
		xi = damping*xi + (1-damping)*n.xi
	}
	n.xi = xi
	n.power = n.column * n.parts * squares / rows
	return failure
}

func (s *gampStep) message(dst []float64, p *part, scale float64) {
	nodes := float64(len(s.problem.Nodes))
	if s.weightedEstimate != nil {
		kernel.Combine(p.of(dst), scale*p.gain/nodes, p.of(s.weightedEstimate), -scale, p.of(s.back))
		return
	}
	kernel.Combine(p.of(dst), scale*p.gain*s.xi/nodes, p.of(s.estimate), -scale, p.of(s.back))
}

func (s *gampStep) messagePower() float64 { return s.power }

func (s *gampStep) estimateDamping() float64 { return s.problem.Damping }

// absorb sets the Onsager term of the new estimate.
func (s *gampStep) absorb(multiple float64, ownScores []float64) {
	if s.dampedOnsager == nil {
		s.onsager, s.pastScores = multiple, ownScores
		return
	}
	damping := s.problem.Damping
	kernel.Combine(s.dampedOnsager, damping*multiple, ownScores, 1-damping, s.dampedOnsager)
	s.onsager, s.pastScores = 1, s.dampedOnsager
}
