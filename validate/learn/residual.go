package learn

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
)

// The symptoms of a wrong model. Each is a ratio that is about 1 or less if the model is right.
//
// All but the first rest on one fact: the residual y − A·x̂ of a posterior mean is the posterior mean
// of the noise, so along no fixed direction is its variance more than the noise's, whatever A is.
const (
	// unlikeAssumed is the factor, either way, between the power of a node's residuals and what the algorithm assumes for it.
	unlikeAssumed = iota
	// aboveNoise is the power of a node's y − A·x̂, over its noise.
	aboveNoise
	// alongColumns is the power of the residuals along a column, over the noise, averaged over the columns.
	alongColumns
	// alongOneColumn is the largest of those.
	alongOneColumn
	// behindLeastSquares is alongColumns against the residuals of least squares, in place of a noise that was learned.
	behindLeastSquares
	symptomCount
)

// symptoms has the size of each, or 0 where it is harmless or chance explains it.
type symptoms [symptomCount]float64

// falseAlarms is how often chance may be taken for a symptom, in a large system.
const falseAlarms = 1e-5

// byChance reports whether chance could make a mean of so many squares this ratio of its expectation, in any of several tests.
func byChance(ratio float64, squares, tests int) bool {
	law := distuv.ChiSquared{K: float64(squares)}
	return min(law.CDF(ratio*law.K), law.Survival(ratio*law.K)) > falseAlarms/float64(tests)
}

// excess returns a ratio if it is too large to be harmless or to be chance, and otherwise 0.
func excess(ratio float64, squares, tests int) float64 {
	if ratio <= harmlessFactor || byChance(ratio, squares, tests) {
		return 0
	}
	return ratio
}

// A residualTest judges the residuals of runs on one set of matrices.
type residualTest struct {
	// columnPowers has each node's squared column norms, as the run sees them. Without them the columns are not tested.
	columnPowers [][]float64
	// shrunk lists the nodes whose mean was shrunk, which is undone before a residual is judged.
	shrunk []shrunkMean
	// learnedNoise is set if the noise was fitted to the residuals, so that their power alone shows nothing.
	learnedNoise bool
}

func isLinear(p gamp.Problem) bool {
	return !slices.ContainsFunc(p.Nodes, func(n gamp.Node) bool { return !channel.IsLinear(n.Channel) })
}

// scaledEstimate returns the estimate in the units of the matrices that were run, with its MSE in those units.
func scaledEstimate(r *gamp.Recovery) (estimate []float64, mse float64) {
	estimate, parts := slices.Clone(r.Estimate), len(r.Estimate)/len(r.Variance)
	for j, variance := range r.Variance {
		scale := 1.0
		if r.Scales != nil {
			scale = r.Scales[j]
		}
		floats.Scale(scale, estimate[j*parts:(j+1)*parts])
		mse += scale * scale * variance / float64(len(r.Variance))
	}
	return estimate, mse
}

// residuals returns each node's y − A·x̂, with any shrunk mean still shrunk.
func residuals(p gamp.Problem, estimate []float64) [][]float64 {
	all := make([][]float64, len(p.Nodes))
	for l, node := range p.Nodes {
		all[l] = make([]float64, len(node.Measurements))
		node.Matrix.Apply(all[l], estimate)
		floats.SubTo(all[l], node.Measurements, all[l])
	}
	return all
}

// unshrink turns residuals into those of the user's own equations, in place.
func (t residualTest) unshrink(all [][]float64) {
	for _, s := range t.shrunk {
		own, parts := all[s.node], len(s.mean.measurement)
		mean := meanEntry(parts, own)
		for i := 0; i < len(own); i += parts {
			field.Set(own, i, parts, field.At(own, i, parts)+complex(s.factor-1, 0)*mean)
		}
	}
}

func meanEntry(parts int, vectors ...[]float64) complex128 {
	var sum, count complex128
	for _, vector := range vectors {
		for i := 0; i < len(vector); i += parts {
			sum += field.At(vector, i, parts)
			count++
		}
	}
	return sum / count
}

// roundingResidual is the share of the measurements' power that a run which has converged may leave in its residuals.
const roundingResidual = 100 * leastNoise

// noiseAndRounding returns each node's noise variance, with what the arithmetic adds to it.
func noiseAndRounding(p gamp.Problem) []float64 {
	noises := make([]float64, len(p.Nodes))
	for l, node := range p.Nodes {
		noises[l] = node.NoiseVariance + roundingResidual*productPower(&p, node)
	}
	return noises
}

// fromPosteriorMean is how far an estimate may be from the posterior mean, as a share of its MSE.
const fromPosteriorMean = 0.1

// measure returns the symptoms of a run.
func (t residualTest) measure(p gamp.Problem, r *gamp.Recovery) (found symptoms) {
	if ratio := worstResidual(p, r, suspectResidual); ratio != 0 && !t.learnedNoise {
		found[unlikeAssumed] = max(ratio, 1/ratio)
	}
	if !isLinear(p) {
		return found
	}
	estimate, mse := scaledEstimate(r)
	all, parts := residuals(p, estimate), field.Parts(p.Prior)
	// The estimate is only near the posterior mean, so its own error is allowed for as well.
	allowed, errorShare := make([]float64, len(p.Nodes)), 0.0
	for l, node := range p.Nodes {
		ownError := float64(len(estimate))*node.EntryVariance*mse + roundingResidual*productPower(&p, node)
		allowed[l] = node.NoiseVariance + ownError
		errorShare += ownError / allowed[l] / float64(len(p.Nodes))
	}
	matrix := pooled{nodes: p.Nodes, variances: allowed}
	if t.learnedNoise {
		found[behindLeastSquares] = matrix.behindLeastSquares(all, fromPosteriorMean*errorShare/float64(parts))
	}
	if t.columnPowers != nil {
		ratios := t.alongColumns(matrix, all)
		found[alongColumns] = excess(floats.Sum(ratios)/float64(len(ratios)), len(estimate), 1)
		found[alongOneColumn] = excess(floats.Max(ratios), parts, len(ratios))
	}
	t.unshrink(all)
	for l, own := range all {
		ratio := float64(parts) * floats.Dot(own, own) / float64(len(own)) / allowed[l]
		found[aboveNoise] = max(found[aboveNoise], excess(ratio, len(own), len(all)))
	}
	return found
}

// alongColumns returns the power of the whitened residuals along each column.
func (t residualTest) alongColumns(matrix pooled, all [][]float64) []float64 {
	sum, ratios := matrix.correlate(all), make([]float64, len(t.columnPowers[0]))
	parts := len(sum) / len(ratios)
	for l, variance := range matrix.variances {
		floats.AddScaled(ratios, 1/variance, t.columnPowers[l])
	}
	for j, expected := range ratios {
		if expected > 0 {
			ratios[j] = squared(field.At(sum, j*parts, parts)) / expected
		}
	}
	return ratios
}

// offset returns the mean of the user's residuals if chance does not explain it, and
// otherwise 0. The run must not yet have been through weighMeans, which would hide it.
func (t residualTest) offset(p gamp.Problem, r *gamp.Recovery) complex128 {
	if !isLinear(p) {
		return 0
	}
	estimate, _ := scaledEstimate(r)
	all, parts := residuals(p, estimate), field.Parts(p.Prior)
	t.unshrink(all)
	mean, joined := meanEntry(parts, all...), slices.Concat(all...)
	count := len(joined) / parts
	rows := float64(count)
	var scatter, noise float64
	for i := 0; i < len(joined); i += parts {
		scatter += squared(field.At(joined, i, parts)-mean) / (rows - 1)
	}
	for l, node := range p.Nodes {
		own := roundingResidual * productPower(&p, node)
		if !t.learnedNoise { // a learned noise has taken up the offset
			own += node.NoiseVariance
		}
		noise += own * float64(len(all[l])) / float64(len(joined))
	}
	variance := max(scatter, noise) / rows
	if len(t.shrunk) > 0 { // the run did not fit these means, so its error shows in them
		unfitted := equation{make([]float64, len(estimate)), make([]float64, parts)}
		for _, s := range t.shrunk {
			unfitted.add(float64(s.rows)/rows, s.mean)
		}
		variance += harmlessFactor * unfitted.uncertainty(r.Variance)
	}
	if !significant(squared(mean)/variance, parts, count-1) {
		return 0
	}
	return mean
}
