package formula

import "slices"

// A node is one operation of a formula. Nodes never change, so trees share them.
type node struct {
	op        op
	place     int // the token that errors point at
	operands  []*node
	value     float64    // of opNumber
	name      string     // of opName, opCall and opMatch
	arguments []Argument // of opCall and opMatch
}

func apply(kind op, place int, operands ...*node) *node {
	return &node{op: kind, place: place, operands: operands}
}

func number(value float64) *node { return &node{op: opNumber, value: value} }

func (n *node) isNumber(value float64) bool { return n.op == opNumber && n.value == value }

// walk visits a node and then everything below it.
func (n *node) walk(visit func(*node)) {
	visit(n)
	for _, operand := range n.operands {
		operand.walk(visit)
	}
}

// isConstant reports whether a node's value needs nothing from a [Scope].
func (n *node) isConstant() bool {
	varies := func(operand *node) bool { return !operand.isConstant() }
	return !n.op.isScoped() && !slices.ContainsFunc(n.operands, varies)
}

func (n *node) substitute(name string, value float64) *node {
	if n.op == opName && n.name == name {
		return &node{op: opNumber, place: n.place, value: value}
	}
	if len(n.operands) == 0 {
		return n
	}
	operands := make([]*node, len(n.operands))
	for i, operand := range n.operands {
		operands[i] = operand.substitute(name, value)
	}
	return apply(n.op, n.place, operands...)
}

// gated builds a product, a quotient or a negation. The comparisons among its
// factors move to the front, as the condition of a gate, so that a false one
// makes the whole product 0 wherever it stands.
func gated(kind op, place int, operands ...*node) *node {
	var condition *node
	require := func(factor *node) {
		if condition != nil {
			factor = apply(opBoth, place, condition, factor)
		}
		condition = factor
	}
	for i, operand := range operands {
		switch {
		case kind == opDivide && i == 1: // a denominator is not a factor
		case operand.op == opGate:
			require(operand.operands[0])
			operands[i] = operand.operands[1]
		case operand.op.isTruth():
			require(operand)
			operands[i] = number(1)
		}
	}
	result := apply(kind, place, operands...)
	if condition == nil {
		return result
	}
	return apply(opGate, place, condition, result)
}

// withoutOverflow turns log1p(exp(a)) and log(1 + exp(a)) into one operation.
func withoutOverflow(n *node) *node {
	inner := n.operands[0]
	switch {
	case n.op == opLog1p:
	case n.op == opLog && inner.op == opAdd && inner.operands[0].isNumber(1):
		inner = inner.operands[1]
	case n.op == opLog && inner.op == opAdd && inner.operands[1].isNumber(1):
		inner = inner.operands[0]
	default:
		return n
	}
	if inner.op != opExp {
		return n
	}
	return apply(opSoftplus, n.place, inner.operands[0])
}
