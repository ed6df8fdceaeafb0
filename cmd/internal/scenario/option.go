// Package scenario turns flags, scenario files and presets into models.
//
// Every setting is an [Option] of [Settings]. It has one name, one parser and
// one set of limits, whether it comes from a flag, a file or a preset. The table
// in table.go defines them all.
package scenario

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// A source is where a setting came from. A later one wins.
type source int

const (
	unset source = iota
	fromDefault
	fromBaseline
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
	titles(varied func(name string) bool) []string
	length() int
	clear()
	copyFrom(other Flag)
}

// Info describes an option, and says where its value came from.
type Info struct {
	Name, Short, Usage string
	// Placeholder stands for the value in help. It is "bool" for a switch.
	Placeholder string
	Default     string
	// Choices are offered by shell completion.
	Choices []string
	// Group decides which commands take the option.
	Group Group
	// Topic is its heading in the help. An entry that leaves it out gets that of its part of the table.
	// Common options are listed before all the topics.
	Topic  Topic
	Common bool
	// Sparse options are recorded in a result only if they were chosen. Their
	// default is what a result without them means.
	Sparse bool

	binding

	from   source
	origin string   // "--name", or "file:line: name"
	given  []string // the texts of its values, as they were given
	// typed are the texts that flags gave it. They are kept when a file's contents replace its path.
	typed []string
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
	if i.origin == "" || i.IsSwitch() {
		return "--" + i.Name
	}
	return i.origin + " " + shorten(strings.Join(i.given, ","))
}

// shorten cuts a text to what a message has room for.
func shorten(text string) string {
	const longest, ellipsis = 80, "..."
	if runes := []rune(text); len(runes) > longest {
		return string(runes[:longest-len(ellipsis)]) + ellipsis
	}
	return text
}

// switchPlaceholder is how pflag knows an option that takes no value.
const switchPlaceholder = "bool"

// IsSwitch reports whether the option is given without a value.
func (i *Info) IsSwitch() bool { return i.Placeholder == switchPlaceholder }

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
	// alternatives replace Values, one at a time, if the option is varied by name.
	alternatives []T
	// merge, if it is set, lets the values from two sources stand together. It gets those of the stronger source first.
	merge func(stronger, weaker []T) []T
}

// candidates returns every value that the option has in some cell.
func (o *Option[T]) candidates() []T {
	if o.alternatives != nil {
		return o.alternatives
	}
	return o.Values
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

func (o *Option[T]) String() string { return strings.Join(o.info.given, ",") }

// Set takes a value from the command line.
func (o *Option[T]) Set(text string) error {
	if o.arity == single {
		o.info.typed = nil
	}
	o.info.typed = append(o.info.typed, text)
	if o.arity == single || !o.info.Typed() {
		return o.assign([]string{text}, fromFlag, "--"+o.info.Name)
	}
	earlier, earlierTexts := o.Values, o.info.given
	err := o.assign([]string{text}, fromFlag, "--"+o.info.Name)
	o.Values = append(earlier, o.Values...)
	o.info.given = slices.Concat(earlierTexts, []string{text})
	return err
}

// Resolve gives an option that was left open the value that a command chose for
// it, so that the result records that value.
func (o *Option[T]) Resolve(values ...T) {
	o.store(values, fromDefault, "--"+o.info.Name, texts(values))
}

func (o *Option[T]) length() int { return len(o.Values) }

func (o *Option[T]) clear() { o.store(nil, unset, "", nil) }

// copyFrom takes the values of the same option in other settings.
func (o *Option[T]) copyFrom(other Flag) {
	same := other.(*Option[T])
	o.store(same.Values, same.info.from, same.info.origin, same.info.given)
	o.info.typed = same.info.typed
	o.alternatives = same.alternatives
}

func (o *Option[T]) store(values []T, from source, origin string, given []string) {
	o.Values = values
	o.info.from = from
	o.info.origin = origin
	o.info.given = given
}

// assign parses the texts, and keeps them unless the option has a value from a source that overrides this one.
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
	switch {
	case o.merge != nil && from < o.info.from:
		o.Values = o.merge(o.Values, values)
	case from >= o.info.from:
		o.store(values, from, origin, texts)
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

func texts[T any](values []T) []string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = fmt.Sprint(value)
	}
	return texts
}

// arguments returns the values of the flags that would set the option, with
// lists cut to the given length.
func (o *Option[T]) arguments(most int) []string {
	values := texts(atMost(most, o.Values))
	if o.arity == list {
		return []string{strings.Join(values, ",")}
	}
	return values
}
