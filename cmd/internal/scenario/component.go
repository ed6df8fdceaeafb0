package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
)

// A Component names a prior, a channel or a denoiser, as in "bg:rho=0.1".
type Component[T any] struct {
	family *family[T]
	// values[i] belongs to family.keys[i]. It is nil if that was left out.
	values [][]float64
}

// A family is one name in a catalogue.
type family[T any] struct {
	name  string
	keys  []key
	build func(values [][]float64) (T, error)
}

type key struct {
	name, example string
	whole, list   bool
}

func constant[T any](name string, value func() T) *family[T] {
	return &family[T]{name: name, build: func([][]float64) (T, error) { return value(), nil }}
}

func oneKey[T any](name, keyName, example string, build func(float64) (T, error)) *family[T] {
	return &family[T]{name, []key{{name: keyName, example: example}}, func(v [][]float64) (T, error) { return build(v[0][0]) }}
}

// A catalogue lists the families of one kind of component.
type catalogue[T any] []*family[T]

var priors = catalogue[*prior.Prior]{
	oneKey("bg", "rho", "0.1", prior.BernoulliGaussian),
	constant("gauss", prior.Gaussian),
	constant("rademacher", prior.Rademacher),
	oneKey("bernoulli", "rho", "0.1", prior.Bernoulli),
	{"pam", []key{{name: "levels", example: "4", whole: true}}, func(v [][]float64) (*prior.Prior, error) { return prior.PAM(int(v[0][0])) }},
	constant("laplace", prior.Laplace),
	{"mixture", []key{{name: "weights", example: "0.9/0.1", list: true}, {name: "means", example: "0/1", list: true}, {name: "variances", example: "0/2", list: true}}, mixture},
}

var channels = catalogue[channel.Channel]{
	constant("linear", channel.Linear),
	oneKey("clip", "threshold", "2", channel.Clip),
	constant("sign", channel.Sign),
	constant("relu", channel.ReLU),
	constant("abs", channel.Abs),
	{"quantize", []key{{name: "bits", example: "2", whole: true}, {name: "step", example: "1"}}, func(v [][]float64) (channel.Channel, error) {
		return channel.Quantize(int(v[0][0]), v[1][0])
	}},
	oneKey("logistic", "gain", "4", channel.Logistic),
	{"outlier", []key{{name: "prob", example: "0.1"}, {name: "variance", example: "5"}}, func(v [][]float64) (channel.Channel, error) {
		return channel.Outlier(v[0][0], v[1][0])
	}},
}

var denoisers = catalogue[se.Denoiser]{
	constant("bayes", func() se.Denoiser { return nil }),
	oneKey("soft", "alpha", "1.3", se.Soft),
	oneKey("lasso", "lambda", "2", se.Lasso),
}

func mixture(v [][]float64) (*prior.Prior, error) {
	if len(v[1]) != len(v[0]) || len(v[2]) != len(v[0]) {
		return nil, fmt.Errorf("%d weights, %d means and %d variances; give as many of each", len(v[0]), len(v[1]), len(v[2]))
	}
	components := make([]prior.Component, len(v[0]))
	for k := range components {
		components[k] = prior.Component{Weight: v[0][k], Mean: v[1][k], Variance: v[2][k]}
	}
	return prior.Mixture(components...)
}

func (f *family[T]) keyNames() (names []string) {
	for _, k := range f.keys {
		names = append(names, k.name)
	}
	return names
}

func (f *family[T]) format(value func(i int) string) string {
	var pairs []string
	for i, k := range f.keys {
		if text := value(i); text != "" {
			pairs = append(pairs, k.name+"="+text)
		}
	}
	return strings.TrimSuffix(f.name+":"+strings.Join(pairs, ","), ":")
}

func (f *family[T]) example() string {
	return f.format(func(i int) string { return f.keys[i].example })
}

func (c catalogue[T]) examples() (examples []string) {
	for _, f := range c {
		examples = append(examples, f.example())
	}
	return examples
}

var finite = number(func(x float64) bool { return !math.IsInf(x, 0) }, "a finite number")

func (k key) parse(text string) (float64, error) {
	if k.whole {
		n, err := whole(0, 1_000_000)(text)
		return float64(n), err
	}
	x, err := finite(text)
	return float64(x), err
}

// parse reads a component. Keys may be left out, for --vary to supply.
func (c catalogue[T]) parse(text string) (Component[T], error) {
	name, pairs, _ := strings.Cut(strings.TrimSpace(text), ":")
	var names []string
	for _, f := range c {
		names = append(names, f.name)
	}
	i := slices.Index(names, name)
	if i < 0 {
		return Component[T]{}, Unknown("name", name, names)
	}
	component := Component[T]{c[i], make([][]float64, len(c[i].keys))}
	for pair := range strings.FieldsFuncSeq(pairs, func(r rune) bool { return r == ',' }) {
		if err := component.parsePair(pair); err != nil {
			return component, err
		}
	}
	return component, nil
}

func (c Component[T]) parsePair(pair string) error {
	name, text, found := strings.Cut(pair, "=")
	if !found {
		return fmt.Errorf("%q is not KEY=VALUE; write it as %s", pair, c.family.example())
	}
	i := slices.Index(c.family.keyNames(), strings.TrimSpace(name))
	switch {
	case i < 0:
		return Unknown("key", name, c.family.keyNames())
	case c.values[i] != nil:
		return fmt.Errorf("%s is given twice; give it once", name)
	}
	k, parts := c.family.keys[i], []string{text}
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
	return c.family.format(func(i int) string { return join(c.values[i], "/") })
}

// titles has the names and keys that print writes otherwise than a flag does.
var titles = map[string]string{
	"bg": "Bernoulli–Gaussian", "gauss": "Gaussian", "rademacher": "Rademacher", "bernoulli": "Bernoulli", "pam": "PAM", "laplace": "Laplace",
	"mixture": "Gaussian mixture", "clip": "clipped", "relu": "ReLU", "quantize": "quantized", "soft": "soft-threshold", "lasso": "LASSO",
	"rho": "ρ", "alpha": "α", "lambda": "λ",
}

// Title describes a component of the given kind for a plot, without the keys that are varied.
func (c Component[T]) Title(kind string, varied func(name string) bool) string {
	var pairs []string
	for i, k := range c.family.keys {
		if !k.list && !varied(kind+"."+k.name) {
			pairs = append(pairs, cmp.Or(titles[k.name], k.name)+" = "+join(c.values[i], ""))
		}
	}
	return strings.TrimSuffix(fmt.Sprintf("%s %s (%s)", cmp.Or(titles[c.family.name], c.family.name), kind, strings.Join(pairs, ", ")), " ()")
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

func (c Component[T]) build() (built T, err error) {
	for i, k := range c.family.keys {
		if c.values[i] == nil {
			return built, fmt.Errorf("%s needs %s; write it as %s", c.family.name, k.name, c.family.example())
		}
	}
	return c.family.build(c.values)
}
