package learn

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/sensing"
)

// SignalPower returns the mean square of a signal that would explain the measurements'
// power without noise. Where they do not show it, as signs do not, it is the prior's.
// The problem must be one that gamp.New takes.
func SignalPower(p gamp.Problem) (float64, error) {
	var measured, perUnit float64
	for _, node := range p.Nodes {
		if !channel.IsLinear(node.Channel) {
			return nonlinearSignalPower(p)
		}
		own, unit := whitenedPower(node)
		measured += own
		perUnit += unit
	}
	if measured == 0 {
		return 0, errors.New("every measurement is 0, so there is nothing to learn from")
	}
	return float64(field.Parts(p.Prior)) * measured / perUnit, nil
}

// whitenedPower returns the power of a node's measurements, and what a signal of unit
// power would give. If the matrix is factored, its strong directions all count alike,
// so that a few of them do not decide the ratio.
func whitenedPower(node gamp.Node) (measured, perUnit float64) {
	rows, cols := node.Matrix.Dims()
	factored, ok := node.Matrix.(sensing.Factored)
	if !ok {
		return floats.Dot(node.Measurements, node.Measurements), float64(rows) * float64(cols) * node.EntryVariance
	}
	shift := upperQuartileEigenvalue(factored)
	step := make([]float64, cols)
	factored.Solve(step, nil, node.Measurements, shift)
	for _, s := range factored.SingularValues() {
		passed := s * s / (s*s + shift)
		perUnit += passed * passed
	}
	return floats.Dot(step, step), perUnit
}

// upperQuartileEigenvalue returns the squared singular value that a quarter of the non-zero ones exceed.
func upperQuartileEigenvalue(a sensing.Factored) float64 {
	singular := slices.DeleteFunc(slices.Sorted(slices.Values(a.SingularValues())), func(s float64) bool { return s == 0 })
	upper := singular[3*len(singular)/4]
	return upper * upper
}

// typicalPower returns the power of z in a typical direction. A few strong directions do not change it.
func typicalPower(p *gamp.Problem, node gamp.Node) float64 {
	power := productPower(p, node)
	if factored, ok := node.Matrix.(sensing.Factored); ok {
		return min(power, upperQuartileEigenvalue(factored)*p.Prior.Power())
	}
	return power
}

func nonlinearSignalPower(p gamp.Problem) (float64, error) {
	p = withoutNoise(p)
	powers, err := newPowers(&p)
	if err != nil {
		return 0, err
	}
	const flat = 1e-9 // a relative change of the outputs' power that is only rounding
	lo, hi := powers.expected(-widestScale), powers.expected(widestScale)
	if math.Abs(hi-lo) < flat*hi || powers.measured <= lo || powers.measured >= hi {
		return p.Prior.Power(), nil
	}
	return p.Prior.Power() * powers.explainingScale(), nil
}
