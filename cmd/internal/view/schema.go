package view

import (
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/se/network"
)

// newSchema returns a schema with the given key columns. Its columns of text start with
// those that mean the same in every command.
func newSchema(keys ...string) table.Schema {
	return table.Schema{
		Keys:  keys,
		Words: map[string][]string{"name": nil, "status": nil},
		Grid:  map[string][]float64{},
		// A status other than ok is a sentence, and its row lacks a value as well.
		Commentary: []string{"status"},
	}
}

// addAxis describes the column of an axis, which is a key unless the axis is searched. It returns the column's name.
func addAxis(schema *table.Schema, axis scenario.Axis) string {
	if !axis.Searched {
		schema.Keys = append(schema.Keys, axis.Name)
	}
	if axis.Names == nil {
		schema.Grid[axis.Name] = axis.Values
		return axis.Name
	}
	var words []string
	for _, value := range axis.Values {
		if word := axis.Text(value); !slices.Contains(words, word) {
			words = append(words, word)
		}
	}
	schema.Words[axis.Name] = words
	return axis.Name
}

// wordsOf returns values as they are written in a column.
func wordsOf[T fmt.Stringer](values ...T) (words []string) {
	for _, value := range values {
		words = append(words, value.String())
	}
	return words
}

func protocolWords() []string { return append(wordsOf(network.Protocols()...), scenario.PlainTracking) }

// hint returns the sentence that says how to get the error rates, unless they are there.
func (r rates) hint() string {
	if r.wanted() {
		return ""
	}
	return "--errors adds the error rates"
}
