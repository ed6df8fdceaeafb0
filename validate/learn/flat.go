package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/sensing"
)

// flat reports whether a node's rows are all but orthogonal and equally long. White
// noise then looks just like a Gaussian part of the signal.
func flat(node gamp.Node) bool {
	const even = 0.8 // the least singular value over the largest
	factored, ok := node.Matrix.(sensing.Factored)
	if !ok {
		return false
	}
	singular := factored.SingularValues()
	return len(singular) == len(node.Measurements) && slices.Min(singular) > even*slices.Max(singular)
}

// hidesNoise reports whether some of a learned prior's variance may be noise, or the reverse. Under
// a flat spectrum only a signal's zeros tell the two apart, and they show only if the input is not Gaussian.
func hidesNoise(p gamp.Problem, recovery *gamp.Recovery) bool {
	if len(p.Nodes) > 1 || !flat(p.Nodes[0]) {
		return false
	}
	const fewZeros, kurtosisVariance = 0.5, 24
	chance := standardErrors * math.Sqrt(kurtosisVariance/float64(len(recovery.Input)))
	gaussian := math.Abs(stat.ExKurtosis(recovery.Input, nil)) < chance
	return gaussian || SharpShare(p.Prior, p.Nodes[0].NoiseVariance/productPower(&p, p.Nodes[0])) < fewZeros
}

// SharpShare returns the weight of a mixture's components whose variance is at most the given share of its power.
func SharpShare(p *prior.Prior, share float64) (weight float64) {
	for _, c := range p.Gaussians() {
		if c.Variance <= share*p.Power() {
			weight += c.Weight
		}
	}
	return weight
}
