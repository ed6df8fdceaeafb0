package formula

import "math"

// A point holds the variable of a model's formula, and its scale if it has one.
type point struct {
	x, scale float64
}

// A preciseFunc evaluates a node in wide numbers, at about ten times the cost of a closure.
type preciseFunc func(point) wide

// precise compiles a node whose names are the variable and, if any other, the scale.
func (n *node) precise(variable string) preciseFunc {
	switch {
	case n.op == opName && n.name == variable:
		return func(p point) wide { return widen(p.x) }
	case n.op == opName:
		return func(p point) wide { return widen(p.scale) }
	case n.op == opNumber:
		value := widen(n.value)
		return func(point) wide { return value }
	}
	inputs := make([]preciseFunc, len(n.operands))
	for i, operand := range n.operands {
		inputs[i] = operand.precise(variable)
	}
	f := preciseClosure(n.op, inputs)
	if n.isConstant() {
		value := f(point{})
		return func(point) wide { return value }
	}
	return f
}

func preciseClosure(kind op, inputs []preciseFunc) preciseFunc {
	a := inputs[0]
	if len(inputs) == 1 {
		unary := preciseUnary(kind)
		return func(p point) wide { return unary(a(p)) }
	}
	b := inputs[1]
	zero := func(point) wide { return wide{} }
	holds := func(p point) wide { return widen(math.Abs(sign(b(p).hi))) }
	switch kind {
	case opWhere:
		return preciseChoice(a, b, inputs[2])
	case opGate:
		return preciseChoice(a, b, zero)
	case opAnd:
		return preciseChoice(a, holds, zero)
	case opOr:
		return preciseChoice(a, func(point) wide { return wideOne }, holds)
	case opChain:
		return func(p point) wide {
			if inner := a(p); inner.hi != 0 {
				return inner.times(b(p))
			}
			return wide{}
		}
	}
	binary := preciseBinary(kind)
	return func(p point) wide { return binary(a(p), b(p)) }
}

func preciseChoice(condition, ifTrue, ifFalse preciseFunc) preciseFunc {
	return func(p point) wide {
		switch c := condition(p); {
		case c.hi == 0:
			return ifFalse(p)
		case math.IsNaN(c.hi):
			return c
		}
		return ifTrue(p)
	}
}

func preciseBinary(kind op) func(a, b wide) wide {
	switch kind {
	case opAdd:
		return wide.plus
	case opSubtract:
		return wide.minus
	case opMultiply:
		return wide.times
	case opDivide:
		return wide.over
	case opPower:
		return wide.power
	case opBoth:
		return func(a, b wide) wide { return widen(both(a.hi, b.hi)) }
	case opMin, opMax:
		return func(a, b wide) wide {
			switch difference := a.compared(b); {
			case math.IsNaN(difference):
				return wide{hi: difference}
			case difference < 0 == (kind == opMin):
				return a
			}
			return b
		}
	}
	compare := operations[kind].binary
	return func(a, b wide) wide { return widen(compare(a.compared(b), 0)) }
}

func preciseUnary(kind op) func(wide) wide {
	plain := operations[kind].unary
	switch kind {
	case opNegate:
		return wide.negated
	case opAbs:
		return wide.abs
	case opSqrt:
		return wide.sqrt
	case opExp:
		return wide.exp
	case opExpm1:
		return wide.expm1
	case opLog:
		return wide.log
	case opLog1p:
		return wide.log1p
	case opLog10:
		return func(a wide) wide { return a.log().times(widen(math.Log10E)) }
	case opSin:
		return func(a wide) wide { sine, _ := a.sincos(); return sine }
	case opCos:
		return func(a wide) wide { _, cosine := a.sincos(); return cosine }
	case opTanh:
		return wide.tanh
	case opErf:
		return wide.erf
	case opErfc:
		return wide.erfc
	case opNormcdf:
		return wide.normcdf
	case opSigmoid:
		return wide.sigmoid
	case opSoftplus:
		return wide.softplus
	case opSign, opNot:
		return func(a wide) wide { return widen(plain(a.hi)) }
	}
	return func(a wide) wide { return widen(plain(a.float())) }
}
