// Package formula turns the text of a formula into a function. One language
// serves models, expectations and objectives.
//
// [Parse] reads the text, and [Compile] gives its names their meaning:
//
//	f, err := formula.Parse("mse_db <= -30")
//	g, err := formula.Compile(f, formula.Scope[Row]{Name: column})
//	outcome, err := g.Judge(row)
//
// The language has numbers, pi, inf, + - * / ^ (or **), comparisons, and, or,
// not, where(c, a, b) and the functions that [Functions] lists. Precedence is
// Python's, and comparisons can be chained, as in 0 < x < 1. Every value is a
// float64, and truth is 1 or 0.
//
// NaN passes through every operation, comparisons included, so it is never
// taken for false. The exceptions are the operands that are not needed: the
// other branch of where, the right side of an "and" or "or" that its left side
// decides, and whatever is multiplied by a false comparison.
package formula

import "slices"

// Limits on the size of a formula. Larger ones are refused before they are parsed.
const (
	MaxLength = 2000 // characters
	MaxDepth  = 50   // brackets, signs and powers inside each other
)

// A Formula is a parsed formula. It never changes, so it is safe for concurrent use.
type Formula struct {
	source *source
	root   *node
}

// String returns the text that was parsed.
func (f *Formula) String() string { return f.source.text }

// Names returns the names whose values the formula reads, in order of first
// use. The arguments of the caller's own functions are not among them.
func (f *Formula) Names() []string { return f.collect(opName) }

// Calls returns the names of the functions that the formula calls and the
// language lacks, in order of first use. A [Scope] must define them.
func (f *Formula) Calls() []string { return f.collect(opCall) }

func (f *Formula) collect(kind op) []string {
	var names []string
	f.root.walk(func(n *node) {
		if n.op == kind && !slices.Contains(names, n.name) {
			names = append(names, n.name)
		}
	})
	return names
}

// TestsEquality reports whether the formula compares something that depends on a name by == or !=.
func (f *Formula) TestsEquality(name string) (found bool) {
	f.root.walk(func(n *node) { found = found || (n.op == opEqual || n.op == opUnequal) && n.uses(name) })
	return found
}

// With returns the formula with a number in place of a name.
func (f *Formula) With(name string, value float64) *Formula {
	return f.part(f.root.substitute(name, value))
}

// part returns a formula whose errors point into the same text.
func (f *Formula) part(root *node) *Formula { return &Formula{f.source, root} }
