package formula

import (
	"math"
	"slices"
)

// This file finds the places where a formula may jump, bend or peak. They are the
// zeros and the turning points of its parts. It works from the leaves upwards: a
// part is monotone between its marks, so each interval holds at most one zero.
// Turning points arise only where two varying parts meet, and are sought on a
// mesh that closes in on the marks of both.

const (
	// farthestMark is how far from 0 marks are sought.
	farthestMark = 0x1p128
	// mostQuarterPeriods is how many of a sine's are marked on each side of 0. The reach ends there.
	mostQuarterPeriods = 512
	// mostWork bounds the operations that one search evaluates, to about a second.
	mostWork = 50_000_000
)

// A marker finds the marks of one formula, at one value of its scale.
type marker struct {
	variable string
	scale    float64
	// reach is the distance from 0 within which the marks are complete.
	reach float64
	work  int
	found map[request][]float64
}

// A request is for a node's marks, which must include its turning points if monotone is set.
type request struct {
	*node
	monotone bool
}

// marks returns those of a formula in order, and how far from 0 they are complete.
func (f *Formula) marks(variable string, scale float64) (marks []float64, reach float64, err error) {
	m := marker{variable: variable, scale: scale, reach: farthestMark, found: map[request][]float64{}}
	marks = m.find(f.root, false)
	if m.work > mostWork {
		return nil, 0, f.source.errorf(f.root.place, "the formula has too many peaks and kinks for them all to be found")
	}
	return marks, m.reach, nil
}

func union(lists ...[]float64) []float64 {
	all := slices.Concat(lists...)
	slices.Sort(all)
	return slices.Compact(all)
}

func (m *marker) find(n *node, monotone bool) []float64 {
	if !n.uses(m.variable) {
		return nil
	}
	marks, known := m.found[request{n, monotone}]
	if !known {
		marks = m.ofOperands(n, monotone)
		if monotone && m.canTurn(n) {
			marks = union(marks, m.turningPoints(n, marks))
		}
		m.found[request{n, monotone}] = marks
	}
	return marks
}

// canTurn reports whether a node can have turning points where its operands have none.
func (m *marker) canTurn(n *node) bool {
	switch n.op {
	case opAdd, opSubtract, opMultiply, opDivide, opPower:
		return n.operands[0].uses(m.variable) && n.operands[1].uses(m.variable)
	}
	return n.op == opLgamma
}

// ofOperands returns the marks of a node's operands, with the places where the operation itself changes.
func (m *marker) ofOperands(n *node, monotone bool) []float64 {
	if n.op == opName {
		return []float64{0}
	}
	a := n.operands[0]
	passed := monotone && !m.canTurn(n) // the node is monotone wherever its operands are
	switch {
	case n.op.isComparison():
		return m.zeros(n.made(opSubtract, a, n.operands[1]))
	case n.op == opMin || n.op == opMax:
		return union(m.zeros(n.made(opSubtract, a, n.operands[1])), m.find(a, true), m.find(n.operands[1], true))
	}
	switch n.op {
	case opAdd, opSubtract:
		// A term's peak can hide beside another term, so it is marked in any case.
		term := func(t *node) []float64 { return m.find(t, passed || t.op != opAdd && t.op != opSubtract) }
		return union(term(a), term(n.operands[1]))
	case opNegate:
		return m.find(a, passed)
	case opMultiply:
		return union(m.find(a, passed), m.find(n.operands[1], passed))
	case opDivide:
		return union(m.find(a, passed), m.zeros(n.operands[1]))
	case opGate:
		return union(m.zeros(a), m.find(n.operands[1], passed))
	case opWhere:
		return union(m.zeros(a), m.find(n.operands[1], passed), m.find(n.operands[2], passed))
	case opLog1p:
		return union(m.zeros(a), m.zeros(n.made(opAdd, number(1), a)))
	case opSin, opCos:
		return m.quarterPeriods(a)
	}
	var marks []float64
	for _, operand := range n.operands {
		marks = union(marks, m.zeros(operand))
	}
	return marks
}

// function returns a node's value as a function of the variable, and counts the work of each call.
func (m *marker) function(n *node) func(x float64) wide {
	size := 0
	n.walk(func(*node) { size++ })
	f := n.precise(m.variable)
	return func(x float64) wide {
		if m.work += size; m.work > mostWork {
			return wide{hi: math.NaN()}
		}
		return f(point{x, m.scale})
	}
}

// intervals returns the insides of those into which marks divide the range that is searched.
func (m *marker) intervals(marks []float64) (intervals [][2]float64) {
	const margin, marginAtZero = 0x1p-50, 1e-200
	lo := -m.reach
	for _, hi := range append(slices.Clip(marks), m.reach) {
		hi = min(hi, m.reach)
		if from, to := lo+max(margin*math.Abs(lo), marginAtZero), hi-max(margin*math.Abs(hi), marginAtZero); from < to {
			intervals = append(intervals, [2]float64{from, to})
		}
		lo = max(lo, hi)
	}
	return intervals
}

// zeros returns a node's marks and the places where it changes sign.
func (m *marker) zeros(n *node) []float64 {
	marks := m.find(n, true)
	if marks == nil || n.op.isTruth() || n.op == opName {
		return marks
	}
	f := m.function(n)
	var zeros []float64
	for _, interval := range m.intervals(marks) {
		points := interval[:]
		if math.IsNaN(f(points[0]).hi + f(points[1]).hi) {
			points = mesh(points[0], points[1])
		}
		zeros = appendSignChanges(zeros, f, points)
	}
	return union(marks, zeros)
}

func (m *marker) turningPoints(n *node, marks []float64) (turns []float64) {
	if m.work > mostWork {
		return nil
	}
	slope := m.function(n.derivative(m.variable))
	for _, interval := range m.intervals(marks) {
		turns = appendSignChanges(turns, slope, mesh(interval[0], interval[1]))
	}
	return turns
}

// quarterPeriods returns an angle's marks and the places where it is a multiple of π/2.
func (m *marker) quarterPeriods(angle *node) []float64 {
	marks := m.find(angle, true)
	f := m.function(angle)
	quarters := func(x float64) float64 { return f(x).float() / (math.Pi / 2) }
	var places []float64
	for _, side := range [...]float64{1, -1} {
		intervals := m.intervals(marks)
		if side < 0 {
			slices.Reverse(intervals)
		}
		left := mostQuarterPeriods
		for _, interval := range intervals {
			inner, outer := side*min(side*interval[0], side*interval[1]), side*max(side*interval[0], side*interval[1])
			from, to := quarters(inner), quarters(outer)
			direction := sign(to - from)
			for level := direction * math.Floor(direction*from+1); side*inner > 0 && direction*(to-level) > 0; level += direction {
				inner = boundary(inner, outer, func(x float64) bool { return direction*(level-quarters(x)) > 0 })
				if left--; left < 0 {
					m.reach = min(m.reach, math.Abs(inner))
					break
				}
				places = append(places, inner)
			}
		}
	}
	return union(marks, places)
}
