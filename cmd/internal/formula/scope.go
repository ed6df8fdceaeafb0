package formula

import "fmt"

// A Scope gives meaning to the names and functions that the language lacks.
// Row is whatever the formula is evaluated on. [Compile] calls the Scope, and
// evaluation calls only the functions that it returned. Those return NaN for a
// missing value, which evaluation reports as [ErrMissing].
//
// An error from a Scope is reported at its place in the text, and can be
// unwrapped. Any field may be nil.
type Scope[Row any] struct {
	// Name resolves a name. Its error should list the names that exist.
	Name func(name string) (func(Row) float64, error)
	// Match resolves NAME == "TEXT", for a name whose values are words. The
	// function returns 1 or 0.
	Match func(name, text string) (func(Row) float64, error)
	// Functions are the caller's own, such as at and falls.
	Functions []Definition[Row]
}

// A Definition is a function that a [Scope] adds to the language.
type Definition[Row any] struct {
	Name string
	// Bind checks the arguments of one call.
	Bind func(arguments []Argument) (Term[Row], error)
}

// A Term is one call of a [Definition]. Set one of its fields.
type Term[Row any] struct {
	// Value is for a function that returns a number.
	Value func(Row) float64
	// Judge is for a function that holds or fails, and can say by how much. An
	// Outcome whose Excess is NaN is a missing value.
	Judge func(Row) Outcome
}

// An ArgumentKind says how an [Argument] was written.
type ArgumentKind int

// The kinds of argument.
const (
	NameArgument    ArgumentKind = iota // a name alone, such as mse_db
	TextArgument                        // quoted text, such as "weighted"
	NumberArgument                      // a formula without names, such as -1e-3
	FormulaArgument                     // any other formula
)

// An Argument is what a formula passes to a [Definition]. Its names are not resolved.
type Argument struct {
	Kind    ArgumentKind
	Word    string   // the name, or the text without its quotes
	Number  float64  // the value of a NumberArgument
	Formula *Formula // for all but a TextArgument; Bind may compile it

	source *source
	place  int
}

// Errorf returns an error that points at the argument.
func (a Argument) Errorf(format string, args ...any) error {
	return a.source.errorf(a.place, "%w", fmt.Errorf(format, args...))
}

// describe fills in an argument that is not quoted text.
func (a *Argument) describe(root *node) {
	a.Kind, a.Word, a.Formula = FormulaArgument, root.name, &Formula{a.source, root}
	if root.op == opName {
		a.Kind = NameArgument
		return
	}
	a.Word = ""
	if value, ok := constantValue(root); ok {
		a.Kind, a.Number = NumberArgument, value
	}
}
