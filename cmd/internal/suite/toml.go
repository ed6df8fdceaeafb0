package suite

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/pelletier/go-toml/v2/unstable"

	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/scenario"
)

// Limits on a suite.
const (
	maxSuiteBytes = 16 << 20
	maxTests      = 10_000
)

// testTable is the name of a suite's tables.
const testTable = "test"

var testKeys = scenario.Vocabulary{What: "key", Words: []string{"name", "run", "expect"}}

// A suiteParser reads one suite. It uses the TOML library's parser and not its decoder,
// which gives no line numbers and takes keys in any letter case more than once.
type suiteParser struct {
	path  string
	data  []byte
	tests []Test
	// keys are those that the last test has had so far. It takes more while open is set.
	keys []string
	open bool
	// stray is the first thing that is no part of a test. It is an error only if the file is a suite.
	stray   error
	isSuite bool
	// begun is the offset of the last test.
	begun int
}

func parseSuite(path string, data []byte) ([]Test, error) {
	if len(data) > maxSuiteBytes {
		return nil, fmt.Errorf("%s: a suite may have %d MiB; split it into several", path, maxSuiteBytes>>20)
	}
	p := suiteParser{path: path, data: data}
	var parser unstable.Parser
	parser.Reset(data)
	for parser.NextExpression() {
		if err := p.take(parser.Expression()); err != nil {
			return nil, err
		}
	}
	var syntax *unstable.ParserError
	if errors.As(parser.Error(), &syntax) {
		return nil, p.explain(syntax)
	}
	switch {
	case !p.isSuite:
		return nil, fmt.Errorf("%s: %w", path, errNoTests)
	case p.stray != nil:
		return nil, p.stray
	}
	return p.tests, p.complete()
}

func (p *suiteParser) lineAt(offset int) int {
	return 1 + bytes.Count(p.data[:min(max(offset, 0), len(p.data))], []byte("\n"))
}

func (p *suiteParser) errorf(offset int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", p.path, p.lineAt(offset), fmt.Errorf(format, args...))
}

func (p *suiteParser) explain(syntax *unstable.ParserError) error {
	offset := cap(p.data) - cap(syntax.Highlight) // the highlight is a piece of the data
	if stray := textfile.StrayCharacter(string(p.data), p.lineAt(offset)); stray != nil {
		return p.errorf(offset, "%w", stray)
	}
	return p.errorf(offset, "%s; write each line as key = \"text\", with single quotes around a text that has double quotes or backslashes", syntax.Message)
}

// keyOf returns the key of a table or a key-value pair, and its offset in the file.
func keyOf(node *unstable.Node) (key string, offset int) {
	var parts []string
	for keys := node.Key(); keys.Next(); {
		parts = append(parts, string(keys.Node().Data))
		offset = int(keys.Node().Raw.Offset)
	}
	return strings.Join(parts, "."), offset
}

// take reads one table header or one key-value pair.
func (p *suiteParser) take(node *unstable.Node) error {
	key, offset := keyOf(node)
	isPair, isTests := node.Kind == unstable.KeyValue, strings.EqualFold(key, testTable)
	switch {
	case isPair && p.open:
		return p.setKey(node)
	case isTests && node.Kind == unstable.ArrayTable:
		return p.begin(offset)
	case isTests && isPair && node.Value().Kind == unstable.Array && p.stray == nil:
		return p.takeInline(node.Value(), offset)
	}
	p.open = false
	// A test under a wrong header, or under none, must not make its file pass for a scenario.
	p.isSuite = p.isSuite || isTests || isPair && strings.EqualFold(key, "run")
	if p.stray == nil {
		p.stray = p.errorf(offset, "%q is no part of a test; a suite has only tests, and each begins with a line [[test]]", key)
	}
	return nil
}

// takeInline reads test = [{...}, {...}], which TOML takes for the same as a [[test]] for each.
func (p *suiteParser) takeInline(array *unstable.Node, offset int) error {
	for tables := array.Children(); tables.Next(); {
		if tables.Node().Kind != unstable.InlineTable {
			return p.errorf(offset, "each test is a table with name, run and expect")
		}
		if err := p.begin(int(tables.Node().Raw.Offset)); err != nil {
			return err
		}
		for pairs := tables.Node().Children(); pairs.Next(); {
			if err := p.setKey(pairs.Node()); err != nil {
				return err
			}
		}
	}
	p.open = false
	return nil
}

func (p *suiteParser) begin(offset int) error {
	if len(p.tests) == maxTests {
		return p.errorf(offset, "a suite may have %d tests; split it into several", maxTests)
	}
	line := 1
	if len(p.tests) > 0 { // count only the lines since the last test
		line = p.tests[len(p.tests)-1].Line
	}
	line += bytes.Count(p.data[p.begun:offset], []byte("\n"))
	p.tests = append(p.tests, Test{File: p.path, Line: line})
	p.keys, p.open, p.isSuite, p.begun = nil, true, true, offset
	return nil
}

func (p *suiteParser) setKey(pair *unstable.Node) error {
	given, offset := keyOf(pair)
	key, err := testKeys.Parse(given)
	if err != nil {
		return p.errorf(offset, "%w", err)
	}
	if slices.Contains(p.keys, key) {
		return p.errorf(offset, "%s is set twice in one test; begin each test with [[test]], and list its formulas in one expect", key)
	}
	p.keys = append(p.keys, key)
	texts, allText := textsOf(pair.Value())
	t := &p.tests[len(p.tests)-1]
	switch {
	case key == "expect" && allText:
		t.Expect = texts
	case key == "expect":
		return p.errorf(offset, `expect is a list of formulas in quotes, as in expect = ["mse_db <= -30"]`)
	case pair.Value().Kind != unstable.String:
		return p.errorf(offset, "%s is one text in quotes", key)
	case key == "name":
		t.Name = strings.Join(strings.Fields(texts[0]), " ")
	default:
		t.Args, err = splitCommand(texts[0])
	}
	if err != nil {
		return p.errorf(offset, "run: %w", err)
	}
	return nil
}

// textsOf returns a text, or the items of an array. It reports whether they are all texts.
func textsOf(value *unstable.Node) (texts []string, allText bool) {
	if value.Kind != unstable.Array {
		return []string{string(value.Data)}, value.Kind == unstable.String
	}
	for items := value.Children(); items.Next(); {
		if items.Node().Kind != unstable.String {
			return nil, false
		}
		texts = append(texts, string(items.Node().Data))
	}
	return texts, true
}

// splitCommand splits a command into arguments at spaces outside quotes. Nothing in it is expanded.
func splitCommand(text string) ([]string, error) {
	args, err := shellquote.Split(text)
	if err != nil {
		return nil, fmt.Errorf("it ends inside quotes, or in a backslash (%w)", err)
	}
	if len(args) > 0 && args[0] == "dgamp" {
		args = args[1:]
	}
	return args, nil
}

// complete checks that each test has a command and a name of its own. One without a name takes its command for one.
func (p *suiteParser) complete() error {
	lineOf := map[string]int{}
	for i := range p.tests {
		t := &p.tests[i]
		if len(t.Args) == 0 {
			return fmt.Errorf(`%s:%d: the test has no command; add one, such as run = "sweep --vary delta=0.1:1:10"`, p.path, t.Line)
		}
		t.Name = cmp.Or(t.Name, strings.Join(t.Args, " "))
		if earlier, taken := lineOf[t.Name]; taken {
			return fmt.Errorf("%s:%d: the test on line %d is also named %q; give each its own name", p.path, t.Line, earlier, t.Name)
		}
		lineOf[t.Name] = t.Line
	}
	return nil
}
