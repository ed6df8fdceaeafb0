package formula

import "math"

// Derivative returns the formula's derivative in one of its names. A jump
// contributes nothing, and at a kink the result is the slope on one side.
func (f *Formula) Derivative(name string) *Formula { return f.part(f.root.derivative(name)) }

// uses reports whether a node's value depends on a name.
func (n *node) uses(name string) bool {
	for _, operand := range n.operands {
		if operand.uses(name) {
			return true
		}
	}
	return n.op == opName && n.name == name
}

func (n *node) derivative(name string) *node {
	switch {
	case !n.uses(name) || n.op.isTruth() || n.op == opSign:
		return number(0)
	case n.op == opName:
		return number(1)
	case len(n.operands) == 1:
		return n.chain(n.operands[0].derivative(name), n.outerDerivative())
	}
	a, b := n.operands[0], n.operands[1]
	switch n.op {
	case opGate:
		return n.made(opGate, a, b.derivative(name))
	case opWhere:
		return n.made(opWhere, a, b.derivative(name), n.operands[2].derivative(name))
	}
	da, db := a.derivative(name), b.derivative(name)
	switch n.op {
	case opAdd:
		return n.sum(da, db)
	case opSubtract:
		return n.sum(da, n.chain(db, number(-1)))
	case opMultiply, opChain:
		return n.sum(n.chain(da, b), n.chain(db, a))
	case opDivide:
		return n.sum(n.chain(da, n.made(opDivide, number(1), b)), n.chain(db, n.made(opNegate, n.made(opDivide, n, b))))
	case opMin:
		return n.made(opWhere, n.made(opAtMost, a, b), da, db)
	case opMax:
		return n.made(opWhere, n.made(opAtLeast, a, b), da, db)
	}
	lowered := n.made(opPower, a, n.made(opSubtract, b, number(1)))
	return n.sum(n.chain(da, n.made(opChain, b, lowered)), n.chain(db, n.made(opChain, n, n.made(opLog, a))))
}

// outerDerivative returns that of a function of one operand, at that operand.
func (n *node) outerDerivative() *node {
	a := n.operands[0]
	times := func(factor float64, b *node) *node { return n.made(opMultiply, number(factor), b) }
	over := func(numerator float64, b *node) *node { return n.made(opDivide, number(numerator), b) }
	bell := func(rate float64) *node { return n.made(opExp, times(-rate, n.made(opMultiply, a, a))) }
	logistic := func(rate float64) *node {
		return n.made(opMultiply, n.made(opSigmoid, times(rate, a)), n.made(opSigmoid, times(-rate, a)))
	}
	switch n.op {
	case opNegate:
		return number(-1)
	case opAbs:
		return n.made(opSign, a)
	case opSqrt:
		return over(0.5, n)
	case opExp, opExpm1:
		return n.made(opExp, a)
	case opLog:
		return over(1, a)
	case opLog1p:
		return over(1, n.made(opAdd, number(1), a))
	case opLog10:
		return over(math.Log10E, a)
	case opSin:
		return n.made(opCos, a)
	case opCos:
		return times(-1, n.made(opSin, a))
	case opTanh:
		return times(4, logistic(2))
	case opErf:
		return times(2/math.SqrtPi, bell(1))
	case opErfc:
		return times(-2/math.SqrtPi, bell(1))
	case opNormcdf:
		return times(1/(math.Sqrt2*math.SqrtPi), bell(0.5))
	case opSigmoid:
		return logistic(1)
	case opSoftplus:
		return n.made(opSigmoid, a)
	case opLgamma:
		return n.made(opDigamma, a)
	}
	return number(math.NaN()) // only a derivative has digamma, and its own is not provided
}

// made returns a new node whose errors point at n.
func (n *node) made(kind op, operands ...*node) *node { return apply(kind, n.place, operands...) }

func (n *node) sum(a, b *node) *node {
	switch {
	case a.isNumber(0):
		return b
	case b.isNumber(0):
		return a
	}
	return n.made(opAdd, a, b)
}

// chain multiplies an inner derivative by an outer one. Where the inner one is 0
// the outer one may be infinite, as in sqrt(max(x, 0)).
func (n *node) chain(inner, outer *node) *node {
	switch {
	case inner.isNumber(0):
		return inner
	case inner.isNumber(1):
		return outer
	}
	return n.made(opChain, inner, outer)
}
