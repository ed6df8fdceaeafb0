// Package scenario turns flags, scenario files and presets into models.
//
// Every setting is an [Option] of [Settings]. It has one name, one parser and
// one set of limits, whether it comes from a flag, a file or a preset.
package scenario

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A source is where a setting came from. A later one wins.
type source int

const (
	unset source = iota
	fromDefault
	fromPreset
	fromFile
	fromFlag
)

// A Flag is an option of any type. It is also a pflag.Value.
type Flag interface {
	Info() *Info
	Set(text string) error
	String() string
	Type() string
	json.Marshaler
	assign(texts []string, from source, origin string) error
	arguments(most int) []string
	clear()
}

// Info describes an option, and says where its value came from.
type Info struct {
	Name, Short, Usage string
	// Placeholder stands for the value in help. It is "bool" for a switch.
	Placeholder string
	Default     string
	// Choices are offered by shell completion.
	Choices []string
	// Commands lists those that take the option. Empty means a scenario flag,
	// which all take.
	Commands []string

	from   source
	origin string // "--name", or "file:line: name"
	text   string // as it was given
}

// IsSet reports whether the option has a value, if only by default.
func (i *Info) IsSet() bool { return i.from != unset }

// Chosen reports whether a flag, a file or a preset set the option.
func (i *Info) Chosen() bool { return i.from > fromDefault }

// Typed reports whether a flag set the option.
func (i *Info) Typed() bool { return i.from == fromFlag }

// Errorf returns an error that names the option and its value.
func (i *Info) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", i.Mention(), fmt.Errorf(format, args...))
}

// Mention returns the option and its value, as the user gave them.
func (i *Info) Mention() string {
	text := i.text
	if runes := []rune(text); len(runes) > 80 {
		text = string(runes[:77]) + "..."
	}
	if i.origin == "" || i.Placeholder == "bool" {
		return "--" + i.Name
	}
	return i.origin + " " + text
}

// An arity says how an option takes several values.
type arity int

const (
	single   arity = iota
	list           // separated by commas, or repeated
	repeated       // repeated only, since a value may hold commas
)

// An Option is a setting whose values have type T.
type Option[T any] struct {
	info   Info
	arity  arity
	parse  func(text string) (T, error)
	Values []T
}

// Info returns the option's description.
func (o *Option[T]) Info() *Info { return &o.info }

// Value returns the first value, or the zero value if there is none.
func (o *Option[T]) Value() (value T) {
	if len(o.Values) > 0 {
		value = o.Values[0]
	}
	return value
}

// Type returns the placeholder.
func (o *Option[T]) Type() string { return o.info.Placeholder }

func (o *Option[T]) String() string { return o.info.text }

// Set takes a value from the command line.
func (o *Option[T]) Set(text string) error {
	if o.arity == single || !o.info.Typed() {
		return o.assign([]string{text}, fromFlag, "--"+o.info.Name)
	}
	earlier, earlierText := o.Values, o.info.text
	err := o.assign([]string{text}, fromFlag, "--"+o.info.Name)
	o.Values, o.info.text = append(earlier, o.Values...), earlierText+","+text
	return err
}

// Resolve gives an option that was left open the value that a command chose for
// it, so that the result records that value.
func (o *Option[T]) Resolve(value T) {
	o.Values, o.info.from, o.info.origin, o.info.text = []T{value}, fromDefault, "--"+o.info.Name, fmt.Sprint(value)
}

func (o *Option[T]) clear() { o.Values, o.info.from, o.info.text = nil, unset, "" }

// assign parses the texts, and keeps them unless a stronger source has spoken.
func (o *Option[T]) assign(texts []string, from source, origin string) error {
	if len(texts) == 0 || o.arity == single && len(texts) > 1 {
		return fmt.Errorf("%d values; give one", len(texts))
	}
	var values []T
	for _, text := range texts {
		parts := []string{text}
		if o.arity == list {
			parts = strings.Split(text, ",")
		}
		for _, part := range parts {
			value, err := o.parse(part)
			if err != nil {
				return err
			}
			values = append(values, value)
		}
	}
	if from >= o.info.from {
		o.Values, o.info.from, o.info.origin, o.info.text = values, from, origin, strings.Join(texts, ",")
	}
	return nil
}

// MarshalJSON writes the value, or the list of values.
func (o *Option[T]) MarshalJSON() ([]byte, error) {
	if o.arity == single {
		return json.Marshal(o.Value())
	}
	return json.Marshal(o.Values)
}

// A Number is a float64 that JSON can hold even if it is +Inf.
type Number float64

func (n Number) String() string {
	if math.IsInf(float64(n), 1) {
		return "inf"
	}
	return strconv.FormatFloat(float64(n), 'g', -1, 64)
}

// MarshalJSON writes +Inf as "inf".
func (n Number) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(n), 1) {
		return json.Marshal(n.String())
	}
	return json.Marshal(float64(n))
}

// A Tunable is a number, or the word "best", which asks for a search.
type Tunable struct {
	Value float64
	Best  bool
}

func (t Tunable) String() string {
	if t.Best {
		return "best"
	}
	return Number(t.Value).String()
}

// MarshalJSON writes the number or the word.
func (t Tunable) MarshalJSON() ([]byte, error) {
	if t.Best {
		return json.Marshal("best")
	}
	return json.Marshal(t.Value)
}

// number returns a parser of the numbers that pass valid. remedy describes them.
func number(valid func(float64) bool, remedy string) func(string) (Number, error) {
	return func(text string) (Number, error) {
		x, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(text), "−", "-"), 64)
		switch {
		case err != nil && !errors.Is(err, strconv.ErrRange) || math.IsNaN(x):
			return 0, fmt.Errorf("%q is not a number; give %s", text, remedy)
		case err != nil || !valid(x):
			return 0, fmt.Errorf("%s is out of range; give %s", text, remedy)
		}
		return Number(x), nil
	}
}

func between(lo, hi float64) func(string) (Number, error) {
	return number(func(x float64) bool { return x >= lo && x <= hi }, fmt.Sprintf("a number from %g to %g", lo, hi))
}

// whole returns a parser of whole numbers, which may be written as 1e6.
func whole(lo, hi int) func(string) (int, error) {
	remedy := fmt.Sprintf("a whole number from %d to %d", lo, hi)
	parse := number(func(x float64) bool { return x >= float64(lo) && x <= float64(hi) }, remedy)
	return func(text string) (int, error) {
		x, err := parse(text)
		if err == nil && float64(x) != math.Trunc(float64(x)) {
			err = fmt.Errorf("%s is a fraction; give %s", text, remedy)
		}
		return int(x), err
	}
}

func tunable(text string) (Tunable, error) {
	if text == "best" {
		return Tunable{Best: true}, nil
	}
	x, err := number(func(x float64) bool { return x > 0 && x <= 1 }, "a number above 0 and at most 1, or best")(text)
	return Tunable{Value: float64(x)}, err
}

func boolean(text string) (bool, error) {
	value, err := strconv.ParseBool(text)
	if err != nil {
		err = fmt.Errorf("%q is not a switch; give true or false", text)
	}
	return value, err
}

func verbatim(text string) (string, error) { return text, nil }

// OneOf returns a parser of the given words.
func OneOf(words ...string) func(string) (string, error) {
	return func(text string) (string, error) {
		if text = strings.TrimSpace(text); !slices.Contains(words, text) {
			return "", Unknown("value", text, words)
		}
		return text, nil
	}
}
