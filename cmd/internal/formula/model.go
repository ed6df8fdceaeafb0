package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/function"
)

// compileIn compiles a formula whose only names are its variables: x, and then the scale.
func (f *Formula) compileIn(variables ...string) (func(point) float64, error) {
	compiled, err := Compile(f, Scope[point]{Name: func(name string) (func(point) float64, error) {
		switch slices.Index(variables, name) {
		case 0:
			return func(p point) float64 { return p.x }, nil
		case 1:
			return func(p point) float64 { return p.scale }, nil
		}
		return nil, fmt.Errorf("unknown name %s; this is a formula in %s", name, strings.Join(variables, " and "))
	}})
	if err != nil {
		return nil, err
	}
	return compiled.Raw(), nil
}

// Real returns the formula as a function of one variable, from which the library
// makes a prior or a channel. Every other name must have been given a value.
func (f *Formula) Real(variable string) (function.Real, error) {
	if _, err := f.compileIn(variable); err != nil {
		return function.Real{}, err
	}
	marks, reach, err := f.marks(variable, 0)
	value := f.root.precise(variable)
	return function.Real{
		At:            func(x float64) float64 { return value(point{x: x}).float() },
		Log:           func(x float64) float64 { return value(point{x: x}).log().float() },
		LogComplement: func(x float64) float64 { return wideOne.minus(value(point{x: x})).log().float() },
		Marks:         marks,
		Reach:         reach,
	}, err
}

// Denoiser returns the formula as a function of an input and its noise's standard deviation.
func (f *Formula) Denoiser(input, noise string) (denoise.Function, error) {
	value, err := f.compileIn(input, noise)
	if err != nil {
		return denoise.Function{}, err
	}
	derivative := f.Derivative(input)
	slope, err := derivative.compileIn(input, noise)
	if err != nil {
		return denoise.Function{}, err
	}
	preciseValue := f.root.precise(input)
	return denoise.Function{
		Value: unlessOverflow(value, preciseValue),
		Slope: unlessOverflow(slope, derivative.root.precise(input)),
		Shift: func(r, tau float64) float64 { return preciseValue(point{r, tau}).minus(widen(r)).float() },
		Marks: f.scaledMarks(input, noise),
	}, nil
}

// unlessOverflow evaluates quickly, and again in wide numbers if that gives no finite value.
func unlessOverflow(quick func(point) float64, precise preciseFunc) func(x, scale float64) float64 {
	return func(x, scale float64) float64 {
		if value := quick(point{x, scale}); math.Abs(value) <= math.MaxFloat64 {
			return value
		}
		return precise(point{x, scale}).float()
	}
}

// scaledMarks returns the marks as a function of the scale. If they do not depend
// on it, or are proportional to it, they are found once.
func (f *Formula) scaledMarks(variable, scale string) func(float64) ([]float64, error) {
	find := func(value float64) ([]float64, error) {
		marks, _, err := f.marks(variable, value) // beyond the reach, adaptive integrals find the rest
		return marks, err
	}
	fixed := !f.root.uses(scale)
	if _, homogeneous := f.root.degree(); !fixed && !homogeneous {
		return find
	}
	atOne, err := find(1)
	return func(value float64) ([]float64, error) {
		if fixed {
			return atOne, err
		}
		marks := make([]float64, len(atOne))
		for i, mark := range atOne {
			marks[i] = value * mark
		}
		return marks, err
	}
}

// degree returns the d for which multiplying every name by c > 0 multiplies the node
// by c^d, if its form shows one. It is NaN for the number 0, which has every degree.
func (n *node) degree() (float64, bool) {
	switch {
	case n.isNumber(0):
		return math.NaN(), true
	case n.isConstant():
		return 0, true
	case n.op == opName:
		return 1, true
	}
	degrees := make([]float64, len(n.operands))
	for i, operand := range n.operands {
		var ok bool
		if degrees[i], ok = operand.degree(); !ok {
			return 0, false
		}
	}
	switch {
	case n.op.isComparison():
		_, ok := sharedDegree(degrees[0], degrees[1])
		return 0, ok
	case n.op.isTruth() || n.op == opSign:
		return 0, true
	}
	switch n.op {
	case opAdd, opSubtract, opMin, opMax:
		return sharedDegree(degrees[0], degrees[1])
	case opWhere:
		return sharedDegree(degrees[1], degrees[2])
	case opMultiply, opGate:
		return degrees[0] + degrees[1], true
	case opDivide:
		return degrees[0] - degrees[1], true
	case opNegate, opAbs:
		return degrees[0], true
	case opSqrt:
		return degrees[0] / 2, true
	case opPower:
		if exponent, ok := constantValue(n.operands[1]); ok {
			return degrees[0] * exponent, true
		}
	}
	return 0, !slices.ContainsFunc(degrees, func(d float64) bool { return d != 0 })
}

func sharedDegree(a, b float64) (float64, bool) {
	if math.IsNaN(a) {
		return b, true
	}
	return a, a == b || math.IsNaN(b)
}
