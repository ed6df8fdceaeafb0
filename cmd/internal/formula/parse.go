package formula

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/parser/lexer"
)

// maxNodes bounds the tree. The middle of a chained comparison is used twice,
// so nested chains would otherwise grow exponentially.
const maxNodes = 2 * MaxLength

// Parse reads a formula. An error in the text is an [*Error].
func Parse(text string) (*Formula, error) {
	s, err := scan(text)
	if err != nil {
		return nil, err
	}
	r := reader{source: s}
	tree, err := parser.Parse(r.outline())
	if err != nil {
		return nil, r.misplaced(err)
	}
	root, err := r.convert(tree.Node, 0)
	if err != nil {
		return nil, err
	}
	return &Formula{s, root}, nil
}

// IsReserved reports whether the language gives a name a meaning of its own.
func IsReserved(name string) bool {
	_, isConstant := constantNamed(name)
	_, isFunction := functionNamed(name)
	return isConstant || isFunction || name == "and" || name == "or" || name == "not"
}

func constantNamed(name string) (float64, bool) {
	switch name {
	case "pi":
		return math.Pi, true
	case "inf":
		return math.Inf(1), true
	case "true":
		return 1, true
	case "false":
		return 0, true
	}
	return 0, false
}

// A reader turns the parser's tree into ours.
type reader struct {
	*source
	places []int // for each character of the outline, the token that it stands for
	nodes  int
}

// outline returns the text that the parser gets. Each name, number and quoted
// text is replaced by a placeholder, which keeps the parser's keywords, built-in
// functions and integers out of the language. The operand of "not" is put in
// brackets, because the parser would read "not x > 0" as "(not x) > 0".
func (r *reader) outline() string {
	var outline strings.Builder
	closing := make([]int, len(r.tokens))
	for place, token := range r.tokens {
		word := token.Value
		switch {
		case r.isName(place):
			word = "v"
		case token.Kind == lexer.Number:
			word = "0"
		case token.Kind == lexer.String:
			word = `""`
		case r.is(place, "not"):
			word = "not("
			closing[r.reach(place, 1, "and", "or", ",")]++
		}
		word = strings.Repeat(")", closing[place]) + word + " "
		outline.WriteString(word)
		for range word {
			r.places = append(r.places, place)
		}
	}
	return outline.String()
}

func (r *reader) place(location file.Location) int {
	return r.places[min(max(location.From, 0), len(r.places)-1)]
}

// misplaced rewords an error of the parser.
func (r *reader) misplaced(err error) error {
	var fault *file.Error
	if !errors.As(err, &fault) {
		return err
	}
	place := r.place(fault.Location)
	switch {
	case r.tokens[place].Kind == lexer.EOF:
		return r.errorf(place, "the formula ends too soon")
	case r.isName(place), r.tokens[place].Kind == lexer.Number, r.is(place, "("):
		return r.errorf(place, "an operator such as * is missing before %s", r.spelling(place, place+1))
	}
	return r.errorf(place, "%s is out of place", r.spelling(place, place+1))
}

func (r *reader) convert(tree ast.Node, depth int) (*node, error) {
	place := r.place(tree.Location())
	r.nodes++
	if depth > MaxDepth || r.nodes > maxNodes {
		return nil, r.tooDeep(place)
	}
	word := r.tokens[place].Value
	switch tree := tree.(type) {
	case *ast.IntegerNode:
		value, err := strconv.ParseFloat(word, 64)
		return &node{op: opNumber, place: place, value: value}, err
	case *ast.IdentifierNode:
		if value, ok := constantNamed(word); ok {
			return &node{op: opNumber, place: place, value: value}, nil
		}
		if _, ok := functionNamed(word); ok {
			return nil, r.errorf(place, "%s is a function, so it needs brackets: %[1]s(...)", word)
		}
		return &node{op: opName, place: place, name: word}, nil
	case *ast.UnaryNode:
		return r.unary(tree, place, depth)
	case *ast.BinaryNode:
		return r.binary(tree, place, depth)
	case *ast.CallNode:
		return r.function(word, tree.Arguments, place, depth)
	case *ast.StringNode:
		return nil, r.errorf(place, "quoted text is not a number")
	}
	return nil, r.errorf(place, "%s is out of place", r.spelling(place, place+1))
}

func (r *reader) unary(tree *ast.UnaryNode, place, depth int) (*node, error) {
	operand, err := r.convert(tree.Node, depth+1)
	switch {
	case err != nil:
		return nil, err
	case tree.Operator == "not":
		return apply(opNot, place, operand), nil
	case tree.Operator == "-":
		return gated(opNegate, place, operand), nil
	}
	return operand, nil
}

func (r *reader) binary(tree *ast.BinaryNode, place, depth int) (*node, error) {
	kind := operatorNamed(tree.Operator)
	if match, ok := r.textMatch(tree, kind, place); ok {
		return match, nil
	}
	left, err := r.convert(tree.Left, depth) // a long sum is not a deep formula
	if err != nil {
		return nil, err
	}
	right, err := r.convert(tree.Right, depth+1)
	if err != nil {
		return nil, err
	}
	if kind == opMultiply || kind == opDivide {
		return gated(kind, place, left, right), nil
	}
	return apply(kind, place, left, right), nil
}

// textMatch reads NAME == "TEXT" and NAME != "TEXT", in either order.
func (r *reader) textMatch(tree *ast.BinaryNode, kind op, place int) (*node, bool) {
	name, text := tree.Left, tree.Right
	if _, reversed := name.(*ast.StringNode); reversed {
		name, text = text, name
	}
	_, isName := name.(*ast.IdentifierNode)
	_, isText := text.(*ast.StringNode)
	if !isName || !isText || kind != opEqual && kind != opUnequal {
		return nil, false
	}
	namePlace := r.place(name.Location())
	match := &node{op: opMatch, place: namePlace, name: r.tokens[namePlace].Value}
	match.arguments = []Argument{{Kind: TextArgument, Word: r.tokens[r.place(text.Location())].Value}}
	if kind == opUnequal {
		return apply(opNot, place, match), true
	}
	return match, true
}

func (r *reader) function(name string, trees []ast.Node, place, depth int) (*node, error) {
	kind, ok := functionNamed(name)
	if !ok {
		return r.callersFunction(name, trees, place, depth)
	}
	operands := make([]*node, len(trees))
	for i, tree := range trees {
		var err error
		if operands[i], err = r.convert(tree, depth+1); err != nil {
			return nil, err
		}
	}
	switch kind {
	case opWhere:
		if len(operands) != 3 {
			return nil, r.errorf(place, "where takes a condition and two values: where(c, a, b)")
		}
	case opMin, opMax:
		if len(operands) < 2 {
			return nil, r.errorf(place, "%s takes two or more values", name)
		}
		result := operands[0]
		for _, operand := range operands[1:] {
			result = apply(kind, place, result, operand)
		}
		return result, nil
	default:
		if len(operands) != 1 {
			return nil, r.errorf(place, "%s takes one value, not %d", name, len(operands))
		}
	}
	return withoutOverflow(apply(kind, place, operands...)), nil
}

func (r *reader) callersFunction(name string, trees []ast.Node, place, depth int) (*node, error) {
	call := &node{op: opCall, place: place, name: name}
	for _, tree := range trees {
		at := r.place(tree.Location())
		argument := Argument{Kind: TextArgument, Word: r.tokens[at].Value, source: r.source, place: at}
		if _, isText := tree.(*ast.StringNode); !isText {
			root, err := r.convert(tree, depth+1)
			if err != nil {
				return nil, err
			}
			argument.describe(root)
		}
		call.arguments = append(call.arguments, argument)
	}
	return call, nil
}
