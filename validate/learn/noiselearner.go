package learn

import (
	"math"
	"slices"
)

const (
	// firstLearnedNoise is the share of z's power that is first taken for noise. Under a flat
	// spectrum it is firstNoise, since there a prior would take any more of the noise for signal.
	firstLearnedNoise = 0.01
	// noiseDelay is the number of iterations before the noise is revised. Until then the error of the estimate hides it.
	noiseDelay = 3
	// largestNoiseStep is the most by which a revision multiplies the noise, or divides it.
	largestNoiseStep = 3
	// settledNoiseChange is a revision, as a share of the residuals' variance, at which the noise has settled.
	settledNoiseChange = 0.02
	// fewestRows is the number of real measurements from which a node can learn a noise of its own.
	// With fewer, some nodes would find far too little noise by chance, and understate the error.
	fewestRows = 32
)

// A noiseEvidence is the two sums whose ratio, weightedPower/weight, estimates the noise's variance.
type noiseEvidence struct{ weightedPower, weight float64 }

// Noise adjusts a node's noise variance so that the predicted and measured residual powers agree. This is
// MacKay's update, which has the fixed point of expectation-maximization and reaches it far sooner.
func (l *learner) Noise(i int, believed, power, slope float64) float64 {
	node := &l.nodes[i]
	node.evidence = noiseEvidence{weightedPower: node.rows * believed * power, weight: node.rows * slope}
	if !l.unknown.Noise || node.t < noiseDelay+l.arrival {
		return believed
	}
	evidence := node.evidence
	if node.rows < fewestRows {
		evidence = l.pooledEvidence(node.t)
	}
	revised := math.Min(math.Max(evidence.weightedPower/evidence.weight, believed/largestNoiseStep), believed*largestNoiseStep)
	revised = max(revised, leastNoise*node.power)
	node.settled = math.Abs(revised-believed)*slope < settledNoiseChange
	return revised
}

// pooledEvidence returns the sum of the evidence of all the nodes with few rows. It is summed once an iteration.
func (l *learner) pooledEvidence(t int) noiseEvidence {
	if t <= l.pooledAt {
		return l.pooled
	}
	l.pooledAt, l.pooled = t, noiseEvidence{}
	for _, node := range l.nodes {
		if node.rows < fewestRows {
			l.pooled.weightedPower += node.evidence.weightedPower
			l.pooled.weight += node.evidence.weight
		}
	}
	return l.pooled
}

func (l *learner) Settled() bool {
	return !l.unknown.Noise || !slices.ContainsFunc(l.nodes, func(n nodeLearner) bool { return !n.settled })
}
