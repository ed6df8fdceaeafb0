package learn

import (
	"math"
	"slices"
)

const (
	// firstLearnedNoise is the share of z's power that is first taken for noise. Under a flat
	// spectrum it is firstNoise, since there a prior would take any more of the noise for signal.
	firstLearnedNoise = 0.01
	// quiet is the iterations before the noise is revised. Until then the signal's error hides it.
	quiet = 3
	// largestNoiseStep is the most by which a revision multiplies the noise, or divides it.
	largestNoiseStep = 3
	// restingNoise is a revision, as a share of the residuals' variance, at which the noise has settled.
	restingNoise = 0.02
	// fewestRows is the real measurements from which a node can learn a noise of its own.
	// With fewer it would trust those that chance has spared, and claim far too little error.
	fewestRows = 32
)

// A noiseEvidence is what residuals say of the noise: that its variance is shown/weight.
type noiseEvidence struct{ shown, weight float64 }

// Noise makes the residuals' power what the node claims for them. That is MacKay's
// step, which ends where expectation-maximization does, and far sooner.
func (l *learner) Noise(i int, believed, power, slope float64) float64 {
	node := &l.nodes[i]
	node.evidence = noiseEvidence{shown: node.rows * believed * power, weight: node.rows * slope}
	if !l.unknown.Noise || node.t < quiet+l.patience {
		return believed
	}
	evidence := node.evidence
	if node.rows < fewestRows {
		evidence = l.pooledEvidence(node.t)
	}
	revised := math.Min(math.Max(evidence.shown/evidence.weight, believed/largestNoiseStep), believed*largestNoiseStep)
	revised = max(revised, leastNoise*node.power)
	node.settled = math.Abs(revised-believed)*slope < restingNoise
	return revised
}

// pooledEvidence returns that of all the nodes with few rows, which is summed once an iteration.
func (l *learner) pooledEvidence(t int) noiseEvidence {
	if t <= l.pooledAt {
		return l.pooled
	}
	l.pooledAt, l.pooled = t, noiseEvidence{}
	for _, node := range l.nodes {
		if node.rows < fewestRows {
			l.pooled.shown += node.evidence.shown
			l.pooled.weight += node.evidence.weight
		}
	}
	return l.pooled
}

func (l *learner) Settled() bool {
	return !l.unknown.Noise || !slices.ContainsFunc(l.nodes, func(n nodeLearner) bool { return !n.settled })
}
