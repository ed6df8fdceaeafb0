package formula

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// A Function is a compiled formula. It is safe for concurrent use if its
// [Scope]'s functions are, and it allocates only to report an error.
type Function[Row any] struct {
	source *source
	root   *step[Row]
}

// A step is a compiled node.
type step[Row any] struct {
	*node
	eval     func(Row) float64
	inputs   []*step[Row]
	constant bool
	judge    func(Row) Outcome // of a Term that has one
	// The text on each side of a comparison. For a call, left is the whole call.
	left, right string
}

// Compile resolves a formula's names and calls. Its error is an [*Error].
func Compile[Row any](f *Formula, scope Scope[Row]) (*Function[Row], error) {
	root, err := scope.compile(f.source, f.root)
	if err != nil {
		return nil, err
	}
	return &Function[Row]{f.source, root}, nil
}

// Value evaluates the formula. Where the result would be NaN, it returns an
// [*Error] that points at the cause and wraps [ErrNaN] or [ErrMissing].
func (f *Function[Row]) Value(row Row) (float64, error) {
	value := f.root.eval(row)
	if math.IsNaN(value) {
		return value, f.explainNaN(f.root, row)
	}
	return value, nil
}

// Raw returns the formula as a plain function, which gives NaN where
// [Function.Value] gives an error.
func (f *Function[Row]) Raw() func(Row) float64 { return f.root.eval }

// explainNaN follows a NaN down to the operation that made it.
func (f *Function[Row]) explainNaN(s *step[Row], row Row) error {
	switch s.op {
	case opName, opMatch:
		return f.source.errorf(s.place, "%s %w", s.name, ErrMissing)
	case opCall:
		return f.source.errorf(s.place, "%s %w", s.left, ErrMissing)
	}
	inputs := s.inputs
	if s.op == opWhere && inputs[0].eval(row) == 0 {
		inputs = inputs[2:]
	}
	var values []string
	for _, input := range inputs {
		value := input.eval(row)
		if math.IsNaN(value) {
			return f.explainNaN(input, row)
		}
		values = append(values, strings.ToLower(strings.TrimPrefix(fmt.Sprintf("%.6g", value), "+")))
	}
	name := operations[s.op].name
	if len(values) == 2 {
		return f.source.errorf(s.place, "(%s) %s (%s) %w", values[0], name, values[1], ErrNaN)
	}
	return f.source.errorf(s.place, "%s(%s) %w", name, strings.Join(values, ", "), ErrNaN)
}

// constantValue returns the value of a node that has no names and is not NaN.
func constantValue(n *node) (float64, bool) {
	if !n.isConstant() {
		return 0, false
	}
	compiled, err := Scope[struct{}]{}.compile(nil, n)
	if err != nil {
		return 0, false
	}
	value := compiled.eval(struct{}{})
	return value, !math.IsNaN(value)
}

func (scope Scope[Row]) compile(text *source, n *node) (*step[Row], error) {
	s := &step[Row]{node: n}
	if n.op.isScoped() {
		err := scope.resolve(text, s)
		if placed := (*Error)(nil); err != nil && !errors.As(err, &placed) {
			err = text.errorf(n.place, "%w", err)
		}
		return s, err
	}
	s.constant = true
	for _, operand := range n.operands {
		input, err := scope.compile(text, operand)
		if err != nil {
			return nil, err
		}
		s.inputs = append(s.inputs, input)
		s.constant = s.constant && input.constant
	}
	if n.op.isComparison() && text != nil {
		s.left, s.right = text.sides(n.place)
	}
	s.eval = s.closure()
	if s.constant {
		value := s.fixed()
		s.eval = func(Row) float64 { return value }
	}
	return s, nil
}

func (scope Scope[Row]) resolve(text *source, s *step[Row]) (err error) {
	switch {
	case s.op == opName && scope.Name != nil:
		s.left = s.name
		s.eval, err = scope.Name(s.name)
		return err
	case s.op == opName:
		return fmt.Errorf("unknown name %s", s.name)
	case s.op == opMatch && scope.Match != nil:
		s.left = fmt.Sprintf("%s == %q", s.name, s.arguments[0].Word)
		s.eval, err = scope.Match(s.name, s.arguments[0].Word)
		return err
	case s.op == opMatch:
		return fmt.Errorf("%s cannot be compared with quoted text", s.name)
	}
	known := Functions()
	for _, definition := range scope.Functions {
		if definition.Name == s.name {
			s.left = text.call(s.place)
			return s.bind(definition)
		}
		known = append(known, definition.Name)
	}
	return fmt.Errorf("unknown function %s; the functions are %s", s.name, strings.Join(known, ", "))
}

func (s *step[Row]) bind(definition Definition[Row]) error {
	term, err := definition.Bind(s.arguments)
	s.eval, s.judge = term.Value, term.Judge
	if term.Judge != nil {
		s.eval = func(row Row) float64 {
			outcome := term.Judge(row)
			return truth(outcome.Holds, outcome.Excess, 0)
		}
	}
	return err
}
