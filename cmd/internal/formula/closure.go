package formula

import "math"

// fixed returns the value of a constant step.
func (s *step[Row]) fixed() float64 {
	var anyRow Row
	return s.eval(anyRow)
}

// closure returns the function that evaluates a step from its inputs.
func (s *step[Row]) closure() func(Row) float64 {
	if s.op == opNumber {
		return func(Row) float64 { return s.value }
	}
	a := s.inputs[0].eval
	if unary := operations[s.op].unary; unary != nil {
		return func(row Row) float64 { return unary(a(row)) }
	}
	b := s.inputs[1].eval
	switch s.op {
	case opAdd:
		return func(row Row) float64 { return a(row) + b(row) }
	case opSubtract:
		return func(row Row) float64 { return a(row) - b(row) }
	case opMultiply:
		return func(row Row) float64 { return a(row) * b(row) }
	case opDivide:
		return func(row Row) float64 { return a(row) / b(row) }
	case opWhere:
		return choice(a, b, s.inputs[2].eval)
	case opGate:
		return choice(a, b, func(Row) float64 { return 0 })
	case opChain:
		return func(row Row) float64 {
			if inner := a(row); inner != 0 {
				return inner * b(row)
			}
			return 0
		}
	case opAnd:
		return choice(a, isTrue(b), func(Row) float64 { return 0 })
	case opOr:
		return choice(a, func(Row) float64 { return 1 }, isTrue(b))
	case opPower:
		if s.inputs[1].constant {
			return fixedPower(a, s.inputs[1].fixed())
		}
	}
	binary := operations[s.op].binary
	return func(row Row) float64 { return binary(a(row), b(row)) }
}

func choice[Row any](condition, ifTrue, ifFalse func(Row) float64) func(Row) float64 {
	return func(row Row) float64 {
		switch c := condition(row); {
		case c == 0:
			return ifFalse(row)
		case math.IsNaN(c):
			return c
		}
		return ifTrue(row)
	}
}

func isTrue[Row any](f func(Row) float64) func(Row) float64 {
	return func(row Row) float64 {
		value := f(row)
		return truth(value != 0, value, 0)
	}
}

// maxMultiplied is the largest whole exponent for which multiplying is faster than math.Pow.
const maxMultiplied = 8

func fixedPower[Row any](base func(Row) float64, exponent float64) func(Row) float64 {
	factors := math.Abs(exponent)
	if factors != math.Trunc(factors) || factors < 1 || factors > maxMultiplied {
		return func(row Row) float64 { return power(base(row), exponent) }
	}
	return func(row Row) float64 {
		x := base(row)
		product := x
		for range int(factors) - 1 {
			product *= x
		}
		if exponent < 0 {
			return 1 / product
		}
		return product
	}
}
