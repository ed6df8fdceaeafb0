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
func hidesNoise(p gamp.Problem, recovery *gamp.Recovery) (bool, error) {
	const fewZeros, kurtosisVariance = 0.5, 24
	chance := standardErrors * math.Sqrt(kurtosisVariance/float64(len(recovery.Input)))
	gaussian := math.Abs(stat.ExKurtosis(recovery.Input, nil)) < chance
	if !gaussian && SharpShare(p.Prior, p.Nodes[0].NoiseVariance/productPower(&p, p.Nodes[0])) >= fewZeros {
		return false, nil
	}
	if len(p.Nodes) == 1 {
		return flat(p.Nodes[0]), nil
	}
	return flatTogether(p)
}

// flatTogether reports whether the rows of all the nodes are all but orthogonal to each other.
func flatTogether(p gamp.Problem) (bool, error) {
	const even = 1.25 // the largest eigenvalue over the mean, once every node's rows have unit power
	matrix := pooled{nodes: p.Nodes}
	rows, cols := matrix.dims()
	if rows > cols {
		return false, nil
	}
	for _, node := range p.Nodes {
		matrix.variances = append(matrix.variances, float64(cols)*node.EntryVariance)
	}
	largest, err := matrix.largestEigenvalue()
	return largest < even, err
}

// hasFewSpareRows reports whether a small MSE rests on a noise that was learned with almost no degrees of
// freedom. Those are the measurements less the sum of the denoiser's slopes, which counts the fitted parameters.
func hasFewSpareRows(p gamp.Problem, recovery *gamp.Recovery) bool {
	const (
		fewest = 4
		// Above this share of the signal's power, or with so many directions left to the prior,
		// the MSE comes from what was not measured, and hardly depends on the noise.
		smallError, manyUnmeasured = 0.05, 32
	)
	estimate, mse := scaledEstimate(recovery)
	rows, _ := pooled{nodes: p.Nodes}.dims()
	fitted := float64(len(estimate)) * mse / recovery.InputNoise
	restsOnNoise := mse < smallError*p.Prior.Power() && float64(len(estimate))-fitted < manyUnmeasured
	return restsOnNoise && float64(rows)-fitted < fewest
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
