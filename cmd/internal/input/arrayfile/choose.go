package arrayfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
)

// A rank is the most dimensions that an array may have.
type rank int

const (
	vectorRank rank = 1 + iota // one row or one column
	matrixRank
	stackRank // matrices of one shape
)

// A requirement is the kind of array that a caller needs.
type requirement struct {
	rank  rank
	limit int // the most real numbers that it may hold
	// tests narrow down a file's variables in turn, until one is left.
	tests []shapeTest
	// otherwise takes the place of tests if no variable passes the first of them.
	otherwise []shapeTest
	// blockRows, if set, is the number of rows with which an array of several columns stands for as many vectors.
	blockRows int
}

// A shapeTest tells, by their shapes, which variables the user could mean.
type shapeTest struct {
	noun string // completes "the only …"
	fits func(stackShape) bool
}

func (t shapeTest) passes(v variable) bool {
	shape, ok := v.shape()
	return ok && t.fits(shape)
}

func requireArray() requirement {
	fits := func(s stackShape) bool { return s.depth == 1 && (s.rows > 1 || s.cols > 1) }
	return requirement{rank: matrixRank, limit: maxEntries, tests: []shapeTest{{noun: "matrix or vector", fits: fits}}}
}

func requireMatrix() requirement {
	fits := func(s stackShape) bool { return s.depth == 1 && !s.isVector() }
	return requirement{rank: matrixRank, limit: maxEntries, tests: []shapeTest{{noun: "matrix", fits: fits}}}
}

func requireVector(length int) requirement {
	hasLength := func(s stackShape) bool { return s.entries() == length }
	fits := func(s stackShape) bool { return s.isVector() && (s.entries() > 1 || hasLength(s)) }
	return requirement{rank: vectorRank, limit: maxEntries, tests: []shapeTest{
		{noun: "vector", fits: fits},
		{noun: fmt.Sprintf("vector of %d entries", length), fits: hasLength},
	}}
}

func requireStack(limit int) requirement {
	// An array that is stacked along the wrong dimension fits too. It then gets an error, and no
	// other array is taken in its place.
	fits := func(s stackShape) bool { return s.cols > 1 && (s.rows == s.cols || s.depth == s.cols) }
	return requirement{rank: stackRank, limit: limit, tests: []shapeTest{{noun: "square matrix or stack of them", fits: fits}}}
}

// choose returns the variable with a name, or else the only one that fits. The
// name of a struct or a cell array confines the choice to what that holds.
func choose(variables []variable, name string, wanted requirement, notes *input.Notes) (variable, error) {
	latest, replaced := lastCopies(variables)
	v, err := chooseAmong(latest, name, wanted, notes)
	if top := v.outermost(); err == nil && replaced[top.name] {
		notes.Add(fmt.Sprintf("the file holds %s more than once, as after save -append; took the last", input.Printable(top.name)))
	}
	return v, err
}

func chooseAmong(variables []variable, name string, wanted requirement, notes *input.Notes) (variable, error) {
	if len(variables) == 0 {
		return variable{}, errors.New("the file holds no variables; save it again")
	}
	if variables[0].name == "" && name != "" {
		return variable{}, input.SelectorError(name)
	}
	linear := linearName(variables, name)
	within := sliceutil.Filter(variables, func(v variable) bool { return v.isWithin(linear) })
	switch {
	case len(within) == 0:
		return variable{}, fmt.Errorf("no variable is named %s; the file has %s", input.Quote(name), describe(variables))
	case len(within) == 1:
		return within[0], within[0].readErr
	case slices.ContainsFunc(within, func(v variable) bool { return v.name == linear }):
		return variable{}, fmt.Errorf("the name is used more than once, by %s; save the file again", describe(within))
	}
	return chooseByShape(within, wanted, notes)
}

func chooseByShape(variables []variable, wanted requirement, notes *input.Notes) (variable, error) {
	candidates, tests := variables, wanted.tests
	if wanted.otherwise != nil && !slices.ContainsFunc(variables, tests[0].passes) {
		tests = wanted.otherwise
	}
	for _, s := range tests {
		fitting := sliceutil.Filter(candidates, s.passes)
		switch len(fitting) {
		case 0:
			return variable{}, fmt.Errorf("there is no %s among %s; put the name of one after the path, as in FILE:NAME", s.noun, describe(candidates))
		case 1:
			notes.Add(fmt.Sprintf("took %s, the only %s; FILE:NAME picks another variable", fitting[0], s.noun))
			return fitting[0], fitting[0].readErr
		}
		candidates = fitting
	}
	return variable{}, fmt.Errorf("several variables could be meant: %s; put the name of one after the path, as in FILE:%s",
		describe(candidates), input.Printable(candidates[0].name))
}

// isWithin reports whether v has the given name, or is a member of the struct or cell array with that
// name. Every variable is within "".
func (v variable) isWithin(name string) bool {
	rest, ok := strings.CutPrefix(v.name, name)
	return name == "" || ok && (rest == "" || v.parent != nil && strings.IndexAny(rest, ".({") == 0)
}

// variablesShown is how many variables a message lists.
const variablesShown = 20

func describe(variables []variable) string {
	var texts []string
	for _, v := range variables[:min(len(variables), variablesShown)] {
		texts = append(texts, v.String())
	}
	if len(variables) > variablesShown {
		texts = append(texts, fmt.Sprintf("and %d more", len(variables)-variablesShown))
	}
	return strings.Join(texts, ", ")
}
