// Package sliceutil has three functions on slices that the standard library lacks.
package sliceutil

import "slices"

// Filter returns the elements that satisfy f.
func Filter[T any](elements []T, f func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(elements), func(e T) bool { return !f(e) })
}

// Count returns the number of elements that satisfy f.
func Count[T any](elements []T, f func(T) bool) (n int) {
	for _, e := range elements {
		if f(e) {
			n++
		}
	}
	return n
}

// All reports whether every element satisfies f.
func All[T any](elements []T, f func(T) bool) bool {
	return !slices.ContainsFunc(elements, func(e T) bool { return !f(e) })
}
