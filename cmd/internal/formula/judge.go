package formula

import "math"

// An Outcome says whether a condition holds, and which comparison decided that.
// For "and" it is the comparison that fails by most, or else holds by least.
// For "or" it is the one that holds, or else fails by least.
type Outcome struct {
	Holds bool
	// Excess is how far the comparison is from changing its result. It is at
	// least 0 if the condition fails and at most 0 if it holds, so the worst row
	// has the largest, and an optimizer can use it as a constraint. For a
	// condition that is no comparison it is 1 or −1.
	Excess float64
	// Operator is the comparison that should hold, such as "<=". It is empty for
	// a condition that is no comparison, whose value is then Left.
	Operator            string
	Left, Right         float64
	LeftText, RightText string // as they were typed
}

// Judge evaluates the formula as a condition. Its errors are those of [Function.Value].
func (f *Function[Row]) Judge(row Row) (Outcome, error) {
	if _, err := f.Value(row); err != nil {
		return Outcome{Excess: math.NaN()}, err
	}
	outcome := f.root.outcome(row)
	if outcome.LeftText == "" {
		outcome.LeftText = f.source.text
	}
	return outcome, nil
}

// IsCondition reports whether the formula is written as one that holds or
// fails, so that its value is always 1 or 0.
func (f *Function[Row]) IsCondition() bool { return f.root.isCondition() }

func (s *step[Row]) isCondition() bool {
	if s.op == opWhere {
		return s.inputs[1].isCondition() && s.inputs[2].isCondition()
	}
	return s.op.isTruth() || s.judge != nil || s.isNumber(0) || s.isNumber(1)
}

// outcome judges a step. Its Excess is NaN if the step's value is.
func (s *step[Row]) outcome(row Row) Outcome {
	switch {
	case s.op.isComparison():
		return s.compare(row)
	case s.judge != nil:
		outcome := s.judge(row)
		if outcome.LeftText == "" {
			outcome.LeftText = s.left
		}
		return outcome
	case s.op == opNot:
		return s.inputs[0].outcome(row).negated()
	case s.op == opAnd:
		return worse(s.inputs[0].outcome(row), s.inputs[1].outcome(row))
	case s.op == opOr:
		return worse(s.inputs[0].outcome(row).negated(), s.inputs[1].outcome(row).negated()).negated()
	case s.op == opWhere:
		if condition := s.inputs[0].eval(row); condition == 0 {
			return s.inputs[2].outcome(row)
		} else if !math.IsNaN(condition) {
			return s.inputs[1].outcome(row)
		}
	}
	value := s.eval(row)
	holds := truth(value != 0, value, 0)
	return Outcome{Holds: holds == 1, Excess: 1 - 2*holds, Left: value, LeftText: s.left}
}

func (s *step[Row]) compare(row Row) Outcome {
	left, right := s.inputs[0].eval(row), s.inputs[1].eval(row)
	comparison := operations[s.op]
	outcome := Outcome{
		Holds: comparison.binary(left, right) == 1, Operator: comparison.name,
		Left: left, Right: right, LeftText: s.left, RightText: s.right,
	}
	if left != right { // equal infinities differ by 0
		outcome.Excess = math.Abs(left - right)
	}
	if outcome.Holds {
		outcome.Excess = 0 - outcome.Excess
	}
	return outcome
}

// worse returns the outcome of "a and b".
func worse(a, b Outcome) Outcome {
	switch {
	case math.IsNaN(a.Excess):
		return a
	case math.IsNaN(b.Excess) && !a.Holds: // b is not needed
		return a
	case math.IsNaN(b.Excess), a.Holds && !b.Holds, a.Holds == b.Holds && b.Excess > a.Excess:
		return b
	}
	return a
}

func (o Outcome) negated() Outcome {
	o.Holds, o.Excess = !o.Holds, 0-o.Excess
	for _, pair := range [...][2]string{{"<", ">="}, {">", "<="}, {"==", "!="}} {
		switch o.Operator {
		case pair[0]:
			o.Operator = pair[1]
		case pair[1]:
			o.Operator = pair[0]
		}
	}
	return o
}
