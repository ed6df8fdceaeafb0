package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/formula"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/function"
	"example.com/dgamp/se/prior"
)

// A formulaKey is the key of a family that takes a formula.
type formulaKey[T any] struct {
	name, example string
	variables     []string
	// build takes the formula with a value for every name but its variables.
	build func(f *formula.Formula, v keyValues) (T, error)
}

var densityFormula = &family[*prior.Prior]{
	name: "density", synonyms: []string{"pdf"},
	keys: []key{{name: "rho", symbol: "ρ", example: "0.1", share: true, optional: true}},
	formula: &formulaKey[*prior.Prior]{
		name: "p", example: "(1+x^2/5)^-3", variables: []string{"x"},
		build: func(f *formula.Formula, v keyValues) (*prior.Prior, error) {
			density, err := f.Real("x")
			if err != nil {
				return nil, err
			}
			if x, found := isolatedValue(density); found && f.TestsEquality("x") {
				return nil, fmt.Errorf("the value at x = %g alone carries no probability; for an atom at 0 add rho, as in rho=0.1, and for other atoms use mixture", x)
			}
			rho := 1.0
			if v[0] != nil {
				rho = v[0][0]
			}
			return prior.FromFunction(density, rho)
		},
	},
}

// isolatedValue returns a place at which a function is higher than on both sides of it.
func isolatedValue(f function.Real) (x float64, found bool) {
	const beside, besideZero, higher = 1e-15, 1e-100, 1.001
	for _, x := range f.Marks {
		distance := max(beside*math.Abs(x), besideZero)
		if f.At(x) > higher*max(f.At(x-distance), f.At(x+distance)) {
			return x, true
		}
	}
	return 0, false
}

// outputChannel is the one channel whose information depends on the noise apart from the error of z.
const outputChannel = "output"

var (
	labelsFormula   = channelFormula("labels", "p", "s", "normcdf(3*s)", channel.Labels)
	countsFormula   = channelFormula("counts", "rate", "s", "exp(s)", channel.Counts)
	additiveFormula = channelFormula("additive", "p", "u", "exp(-10*abs(u))", channel.Additive)
	outputFormula   = channelFormula(outputChannel, "g", "z", "tanh(z)", channel.Output)
)

func channelFormula(name, keyName, variable, example string, build func(function.Real) (channel.Channel, error)) *family[channel.Channel] {
	return &family[channel.Channel]{name: name, formula: &formulaKey[channel.Channel]{
		name: keyName, example: example, variables: []string{variable},
		build: func(f *formula.Formula, _ keyValues) (channel.Channel, error) {
			fitted, err := f.Real(variable)
			if err != nil {
				return nil, err
			}
			return build(fitted)
		},
	}}
}

var denoiserFormula = &family[se.Denoiser]{name: "formula", formula: &formulaKey[se.Denoiser]{
	name: "f", example: "r*sigmoid(abs(r)/tau-2)", variables: []string{"r", "tau"},
	build: func(f *formula.Formula, _ keyValues) (se.Denoiser, error) {
		rule, err := f.Denoiser("r", "tau")
		if err != nil {
			return nil, err
		}
		return denoise.FromFunction(rule)
	},
}}

// checkOutputNoise refuses a channel whose noise comes afterwards, if there is no noise.
func (c *Scenario) checkOutputNoise() error {
	s := c.Settings
	for l, node := range c.base.Nodes {
		if dealt(s.Channel.Values, l).Name() == outputChannel && min(node.NoiseVariance, node.BelievedNoise()) == 0 {
			return s.Channel.Info().Errorf("%w; give --snr-db 100, or a channel that needs no noise: linear, clip, relu, abs, sign, quantize or labels", channel.ErrNoNoise)
		}
	}
	return nil
}

// splitOutsideBrackets splits a text at the commas that are not inside brackets, and drops empty parts.
func splitOutsideBrackets(text string) (parts []string) {
	depth, start := 0, 0
	for i, r := range text + "," {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == ',' && (depth <= 0 || i == len(text)):
			if i > start {
				parts = append(parts, text[start:i])
			}
			start = i + 1
		}
	}
	return parts
}

func (c *Component[T]) parseFormula(text string) (err error) {
	if c.formula != nil {
		return fmt.Errorf("%s is given twice; give it once", c.family.formula.name)
	}
	c.formula, err = formula.Parse(strings.Join(strings.Fields(text), " "))
	return err
}

// parameterNames returns the names in a component's formula, other than its variables.
func (c Component[T]) parameterNames() []string {
	if c.formula == nil {
		return nil
	}
	return slices.DeleteFunc(c.formula.Names(), func(name string) bool { return slices.Contains(c.family.formula.variables, name) })
}

// buildFormula builds a component that has a formula key.
func (c Component[T]) buildFormula() (built T, err error) {
	k := c.family.formula
	if c.formula == nil {
		return built, fmt.Errorf("%s needs %s, a formula in %s; write it as %s", c.family.name, k.name, strings.Join(k.variables, " and "), c.family.example())
	}
	f := c.formula
	for _, let := range c.lets {
		f = f.With(let.Name, float64(let.Value))
	}
	if err := checkNames(f, k.variables); err != nil {
		return built, err
	}
	built, err = k.build(f, c.values)
	if err != nil && c.lets != nil {
		err = fmt.Errorf("with %s: %w", strings.Join(texts(c.lets), ", "), err)
	}
	return built, err
}

// checkNames points at the first name in a formula that is not one of its variables.
func checkNames(f *formula.Formula, variables []string) error {
	type unused struct{}
	_, err := formula.Compile(f, formula.Scope[unused]{Name: func(name string) (func(unused) float64, error) {
		if slices.Contains(variables, name) {
			return func(unused) float64 { return 0 }, nil
		}
		advice := fmt.Sprintf("a parameter needs a value, as in --let %s=1", name)
		switch name {
		case "e":
			advice = "for a power of e write exp(...)"
		case "x", "s", "u", "z", "r":
			advice = "its variable cannot be renamed"
		}
		return nil, fmt.Errorf("unknown name %s; this is a formula in %s, and %s", name, strings.Join(variables, " and "), advice)
	}})
	return err
}

// longestFormula is the most of a formula that fits the title of a plot.
const longestFormula = 48

// formulaTitle returns the formula as a key of a title, if there is one.
func (c Component[T]) formulaTitle() []string {
	if c.formula == nil {
		return nil
	}
	text := []rune(c.formula.String())
	if len(text) > longestFormula {
		text = append(text[:longestFormula-1], '…')
	}
	return []string{c.family.formula.name + " = " + string(text)}
}
