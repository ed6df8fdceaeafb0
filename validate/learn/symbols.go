package learn

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/internal/moment"
)

// symbolPower returns the power of symbols with the levels ±1, ±3, …, if the measurements suggest them, and otherwise 0.
func (e examination) symbolPower(ctx context.Context, otherwiseFits bool) (float64, error) {
	switch {
	case e.unknown.Prior:
		return 0, nil
	case !e.unknown.Noise:
		return unscaledSymbols(e.problem)
	}
	power, err := unscaledSymbols(withoutNoise(e.problem)) // a learned noise takes up the excess
	if err != nil || power == 0 || !otherwiseFits {
		return power, err
	}
	better, err := fitsBetterScaled(ctx, e.problem, power, e.limit)
	if !better {
		return 0, err
	}
	return power, nil
}

// fitsBetterScaled reports whether the noise that is learned falls by far, if the signal is taken to have so many times its power.
func fitsBetterScaled(ctx context.Context, p gamp.Problem, power float64, limit int) (bool, error) {
	const byFar = 10
	scaled := p
	scaled.Nodes = slices.Clone(p.Nodes)
	for l := range scaled.Nodes {
		y := slices.Clone(p.Nodes[l].Measurements)
		floats.Scale(1/math.Sqrt(power), y)
		scaled.Nodes[l].Measurements = y
	}
	scaled, err := Prepare(scaled, Unknowns{Noise: true})
	if err != nil {
		return false, err
	}
	recovery, _, err := Steady(ctx, scaled, limit)
	if errors.Is(err, gamp.ErrDiverged) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	before := 0.0
	for _, node := range p.Nodes {
		before += node.NoiseVariance
	}
	return recovery.Converged && byFar*power*floats.Sum(recovery.Noises) < before, nil
}

// unscaledSymbols returns the power of the prior's constellation with the levels ±1,
// ±3, …, if linear measurements suggest that and not unit power. Otherwise it is 0.
func unscaledSymbols(p gamp.Problem) (float64, error) {
	if !hasLevels(p.Prior) || !isLinear(p) {
		return 0, nil
	}
	count, parts := float64(len(p.Prior.Components())), field.Parts(p.Prior)
	unscaled := float64(parts) * (count*count - 1) / 3
	var measured, noise, unit, numbers float64
	for _, node := range p.Nodes {
		entries := float64(len(node.Measurements) / parts)
		measured += floats.Dot(node.Measurements, node.Measurements)
		noise += entries * node.NoiseVariance
		unit += entries * productPower(&p, node)
		numbers += float64(len(node.Measurements))
	}
	// The power of a few symbols scatters, and so does that of a few rows.
	const leastRoom, deviations = 0.3, 3
	const symbolScatter = 0.8 // the variance of a squared level over its mean squared, which is below this for any number of levels
	_, cols := p.Nodes[0].Matrix.Dims()
	room := max(leastRoom, deviations*math.Sqrt(symbolScatter/float64(cols)+2/numbers))
	ratio := (measured - noise) / unit
	if !(unscaled > 1 && ratio > math.Sqrt(unscaled) && math.Abs(math.Log(ratio/unscaled)) < room) {
		return 0, nil
	}
	if chance, err := powerByChance(p); chance || err != nil {
		return 0, err
	}
	return unscaled, nil
}

// hasLevels reports whether a prior is a constellation of evenly spaced levels about zero.
func hasLevels(p *prior.Prior) bool {
	_, err := p.Detector()
	return err == nil && !p.Sparse() && moment.Discrete(p) && p.Symmetric()
}
