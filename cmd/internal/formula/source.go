package formula

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser/lexer"
)

// A source is the text of a formula and its tokens, of which the last marks the
// end. A place in a formula is the index of a token.
type source struct {
	text   string
	runes  []rune
	tokens []lexer.Token
}

var (
	comparisonSigns = []string{"<", "<=", ">", ">=", "==", "!="}
	otherSigns      = []string{"+", "-", "*", "/", "^", "**", ",", "(", ")"}
	logicalWords    = []string{"and", "or", "not"}
)

// scan splits a text into tokens, and refuses those that the language lacks.
func scan(text string) (*source, error) {
	if length := utf8.RuneCountInString(text); length > MaxLength {
		return nil, fmt.Errorf("the formula has %d characters, and the limit is %d", length, MaxLength)
	}
	if strings.TrimSpace(text) == "" {
		return nil, errors.New("the formula is empty")
	}
	s := &source{text: text, runes: []rune(text)}
	tokens, err := lexer.Lex(file.NewSource(text))
	if err != nil {
		return nil, s.unreadable(err)
	}
	s.tokens = tokens
	end := &s.tokens[len(tokens)-1]
	end.From, end.To = len(s.runes), len(s.runes)
	for place := range s.tokens {
		if err := s.checkToken(place); err != nil {
			return nil, err
		}
	}
	return s, s.checkBrackets()
}

// unreadable rewords an error of the lexer.
func (s *source) unreadable(err error) error {
	var fault *file.Error
	if !errors.As(err, &fault) {
		return err
	}
	message := fault.Message
	switch {
	case strings.HasPrefix(message, "bad number"):
		message = "this is not a number; a product needs *, as in 2*x"
	case strings.HasPrefix(message, "literal not terminated"):
		message = "the closing quote is missing"
	}
	return &Error{s.text, max(fault.From, 0), errors.New(message)}
}

func (s *source) checkToken(place int) error {
	token := s.tokens[place]
	// The lexer skips comments, so it would read x // 2 as x.
	from := 0
	if place > 0 {
		from = s.tokens[place-1].To
	}
	for offset := from; offset < token.From; offset++ {
		if !unicode.IsSpace(s.runes[offset]) {
			return &Error{s.text, offset, errors.New("formulas have no // or /*; divide with /")}
		}
	}
	switch {
	case token.Kind == lexer.Number:
		if _, err := strconv.ParseFloat(token.Value, 64); err != nil {
			return s.errorf(place, "%s is not a number that a float64 can hold", token.Value)
		}
	case token.Kind == lexer.EOF, token.Kind == lexer.String, s.isName(place):
	case !s.is(place, comparisonSigns...) && !s.is(place, otherSigns...) && !s.is(place, logicalWords...):
		return s.errorf(place, "formulas have no %s%s", s.spelling(place, place+1), adviceFor(token.Value))
	}
	return nil
}

// adviceFor says what to write for a sign of another language.
func adviceFor(sign string) string {
	switch sign {
	case "=":
		return "; compare with ==, <= or >="
	case "&", "&&":
		return `; write "and"`
	case "|", "||":
		return `; write "or", or abs(x) for an absolute value`
	case "!":
		return `; write "not"`
	case "?", ":":
		return "; write where(condition, a, b)"
	case "[", "]", "{", "}":
		return "; use round brackets"
	case ".":
		return "; in a name, write _ in its place"
	}
	return ""
}

func (s *source) checkBrackets() error {
	var open []int
	for place := range s.tokens {
		switch {
		case s.is(place, "(") && len(open) == MaxDepth:
			return s.tooDeep(place)
		case s.is(place, "("):
			open = append(open, place)
		case s.is(place, ")") && len(open) == 0:
			return s.errorf(place, "this bracket was never opened")
		case s.is(place, ")"):
			open = open[:len(open)-1]
		}
	}
	if len(open) > 0 {
		return s.errorf(open[len(open)-1], "this bracket is never closed")
	}
	return nil
}

func (s *source) tooDeep(place int) error {
	return s.errorf(place, "the formula is nested more than %d deep", MaxDepth)
}

// is reports whether a token is one of these signs or words.
func (s *source) is(place int, signs ...string) bool {
	token := s.tokens[place]
	return (token.Kind == lexer.Operator || token.Kind == lexer.Bracket) && slices.Contains(signs, token.Value)
}

// isName reports whether a token is a name. The lexer's own keywords, such as "in", are names here.
func (s *source) isName(place int) bool {
	token := s.tokens[place]
	first, _ := utf8.DecodeRuneInString(token.Value)
	isKeyword := token.Kind == lexer.Operator && unicode.IsLetter(first)
	return token.Kind == lexer.Identifier || isKeyword && !s.is(place, logicalWords...)
}

// reach walks from a place, forwards (step 1) or backwards (step −1), over whole
// brackets. It returns the place of the first token that is one of the stops or
// ends the enclosing bracket or the text.
func (s *source) reach(place, step int, stops ...string) int {
	depth := 0
	for place += step; place >= 0 && place < len(s.tokens)-1; place += step {
		switch {
		case s.is(place, "("):
			depth += step
		case s.is(place, ")"):
			depth -= step
		}
		if depth < 0 || depth == 0 && s.is(place, stops...) {
			break
		}
	}
	return place
}

// sides returns the text on each side of the comparison at a place.
func (s *source) sides(place int) (left, right string) {
	stops := slices.Concat(comparisonSigns, logicalWords, []string{","})
	return s.spelling(s.reach(place, -1, stops...)+1, place), s.spelling(place+1, s.reach(place, 1, stops...))
}

// call returns the text of the call whose name is at a place.
func (s *source) call(place int) string { return s.spelling(place, s.reach(place+1, 1)+1) }

// spelling returns the text of the tokens from one place up to another.
func (s *source) spelling(from, to int) string {
	if from >= to {
		return ""
	}
	return string(s.runes[s.tokens[from].From:s.tokens[to-1].To])
}

func (s *source) errorf(place int, format string, args ...any) error {
	return &Error{s.text, s.tokens[place].From, fmt.Errorf(format, args...)}
}
