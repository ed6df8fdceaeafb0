package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/formula"
)

// A Component names a prior, a channel, a denoiser or an ensemble, as in "bg:rho=0.1".
type Component[T any] struct {
	family *family[T]
	values keyValues
	// path is the file that stands for it until that is read.
	path string
	// formula is the value of its family's formula key. lets are the parameters that the formula uses, once they are known.
	formula *formula.Formula
	lets    []Let
}

// keyValues holds the numbers of each key of a family, or nil where one was left out.
type keyValues [][]float64

// A catalogue lists the families of one kind of component.
type catalogue[T any] struct {
	families []*family[T]
	hints    []Hint
	// expand, if set, writes out a short name, such as qpsk.
	expand func(text string) string
	// filePrefix, if it is set, begins the name of a file that stands for a component.
	filePrefix string
}

// A family is one name in a catalogue.
type family[T any] struct {
	name     string
	title    string // in print, if that is not the name
	synonyms []string
	keys     []key
	complex  bool // it is a prior that only the complex field has
	build    func(keyValues) (T, error)
	// formula, if it is set, is a further key, which also takes the place of build.
	formula *formulaKey[T]
}

// A key is a parameter of a family.
type key struct {
	name, example string
	symbol        string // in print, if that is not the name
	synonyms      []string
	end           bool // it ends an interval, and may be infinite
	whole, list   bool
	share         bool // it is at most 1
	optional      bool
}

func ofNone[T any](build func() T) func(keyValues) (T, error) {
	return func(keyValues) (T, error) { return build(), nil }
}

func ofOne[T any](build func(float64) (T, error)) func(keyValues) (T, error) {
	return func(v keyValues) (T, error) { return build(v[0][0]) }
}

func ofWhole[T any](build func(int) (T, error)) func(keyValues) (T, error) {
	return func(v keyValues) (T, error) { return build(int(v[0][0])) }
}

func (k key) label() string { return cmp.Or(k.symbol, k.name) }

// largestWholeKey is beyond any number of levels or bits.
const largestWholeKey = 1_000_000

func (k key) parse(text string) (float64, error) {
	if k.whole {
		return floatParser(whole(0, largestWholeKey))(text)
	}
	if k.end {
		return floatParser(parseEnd)(text)
	}
	return floatParser(parseFinite)(text)
}

func (f *family[T]) keyNames() Vocabulary {
	names := Vocabulary{What: "key", Models: true}
	for _, k := range f.keys {
		names.Words = append(names.Words, k.name)
		names.Synonyms = append(names.Synonyms, synonyms(k.name, k.synonyms...)...)
	}
	if f.formula != nil {
		names.Words = append(names.Words, f.formula.name)
	}
	return names
}

func (f *family[T]) format(formulaText string, value func(i int) string) string {
	var pairs []string
	if formulaText != "" {
		pairs = append(pairs, f.formula.name+"="+formulaText)
	}
	for i, k := range f.keys {
		if text := value(i); text != "" {
			pairs = append(pairs, k.name+"="+text)
		}
	}
	return strings.TrimSuffix(f.name+":"+strings.Join(pairs, ","), ":")
}

func (f *family[T]) example() string {
	if f.formula != nil { // its other keys are optional
		return f.format(f.formula.example, func(int) string { return "" })
	}
	return f.format("", func(i int) string { return f.keys[i].example })
}

func (c catalogue[T]) examples() (examples []string) {
	for _, f := range c.families {
		examples = append(examples, f.example())
	}
	if c.filePrefix != "" {
		examples = append(examples, c.filePrefix+"PATH")
	}
	return examples
}

func (c catalogue[T]) names() Vocabulary {
	names := Vocabulary{What: "name", Hints: c.hints, Models: true}
	for _, f := range c.families {
		names.Words = append(names.Words, f.name)
		names.Synonyms = append(names.Synonyms, synonyms(f.name, f.synonyms...)...)
	}
	return names
}

// parse reads a component. Keys may be left out, for --vary to supply.
func (c catalogue[T]) parse(text string) (Component[T], error) {
	if path, isFile := cutPrefixFold(text, c.filePrefix); isFile && c.filePrefix != "" && path != "" {
		return Component[T]{family: &family[T]{name: c.filePrefix + path}, path: path}, nil
	}
	if c.expand != nil {
		text = c.expand(text)
	}
	given, pairs, _ := strings.Cut(text, ":")
	names := c.names()
	name, err := names.Parse(given)
	if err != nil {
		return Component[T]{}, err
	}
	f := c.families[slices.Index(names.Words, name)]
	component := Component[T]{family: f, values: make(keyValues, len(f.keys))}
	for _, pair := range splitOutsideBrackets(strings.TrimSpace(pairs)) {
		if err := component.parsePair(pair); err != nil {
			return component, err
		}
	}
	return component, nil
}

func (c *Component[T]) parsePair(pair string) error {
	given, text, found := strings.Cut(pair, "=")
	if !found || strings.ContainsAny(given, "(<>") {
		return fmt.Errorf("%q is not KEY=VALUE; write it as %s", pair, c.family.example())
	}
	names := c.family.keyNames()
	name, err := names.Parse(given)
	if err != nil {
		return err
	}
	i := slices.Index(names.Words, name)
	if i == len(c.family.keys) {
		return c.parseFormula(text)
	}
	if c.values[i] != nil {
		return fmt.Errorf("%s is given twice; give it once", name)
	}
	k := c.family.keys[i]
	parts := []string{text}
	if k.list {
		parts = strings.Split(text, "/")
	}
	for _, part := range parts {
		x, err := k.parse(part)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		c.values[i] = append(c.values[i], x)
	}
	return nil
}

// Name returns the name of the component's family.
func (c Component[T]) Name() string { return c.family.name }

func (c Component[T]) String() string {
	var formulaText string
	if c.formula != nil {
		formulaText = c.formula.String()
	}
	return c.family.format(formulaText, func(i int) string { return join(c.values[i], "/") })
}

// Title describes a component of the given kind for a plot, without the keys that are varied.
func (c Component[T]) Title(kind string, varied func(name string) bool) string {
	pairs := c.formulaTitle()
	for i, k := range c.family.keys {
		if !k.list && c.values[i] != nil && !varied(kind+"."+k.name) {
			pairs = append(pairs, k.label()+" = "+join(c.values[i], ""))
		}
	}
	title := cmp.Or(c.family.title, c.family.name) + " " + kind
	if pairs == nil {
		return title
	}
	return title + " (" + strings.Join(pairs, ", ") + ")"
}

// MarshalText returns the component as a flag would give it.
func (c Component[T]) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

func join(values []float64, separator string) string {
	texts := make([]string, len(values))
	for i, x := range values {
		texts[i] = Number(x).String()
	}
	return strings.Join(texts, separator)
}

// with returns the component with a key set, if it has that key.
func (c Component[T]) with(name string, value float64) Component[T] {
	for i, k := range c.family.keys {
		if k.name == name {
			c.values = slices.Clone(c.values)
			c.values[i] = []float64{value}
		}
	}
	return c
}

// withEntry returns the component with one entry of a key's list set, if it has that entry.
func (c Component[T]) withEntry(name string, index int, value float64) Component[T] {
	for i, k := range c.family.keys {
		if k.name == name && index < len(c.values[i]) {
			c.values = slices.Clone(c.values)
			c.values[i] = slices.Clone(c.values[i])
			c.values[i][index] = value
		}
	}
	return c
}

func (c Component[T]) build() (built T, err error) {
	for i, k := range c.family.keys {
		if c.values[i] == nil && !k.optional {
			return built, fmt.Errorf("%s needs %s; write it as %s", c.family.name, k.name, c.family.example())
		}
	}
	if c.family.formula != nil {
		return c.buildFormula()
	}
	return c.family.build(c.values)
}
