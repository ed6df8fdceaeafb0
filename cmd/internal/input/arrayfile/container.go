package arrayfile

import (
	"fmt"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

// A container is a struct array or a cell array of MATLAB or Octave.
type container struct {
	name   string
	sizes  []int
	parent *container // nil at the top of the file
}

// outermost returns the top-level variable that holds v. If nothing holds v, it returns a new stand-in for v itself.
func (v variable) outermost() *container {
	top := &container{name: v.name, parent: v.parent}
	for top.parent != nil {
		top = top.parent
	}
	return top
}

// lastCopies drops each top-level variable that a later one of the same name replaces, as
// MATLAB's, Octave's and NumPy's load do. replaced has the names of those that were dropped.
func lastCopies(variables []variable) (latest []variable, replaced map[string]bool) {
	tops := make([]*container, len(variables))
	last := make(map[string]*container)
	for i, v := range variables {
		tops[i] = v.outermost()
		last[tops[i].name] = tops[i]
	}
	replaced = make(map[string]bool)
	for i, v := range variables {
		if last[tops[i].name] == tops[i] {
			latest = append(latest, v)
		} else {
			replaced[tops[i].name] = true
		}
	}
	return latest, replaced
}

// subscriptList matches the {2,1} of a cell array, or the (2,1) of a struct array.
var subscriptList = pattern.New(`\{[\d, ]+\}|\([\d, ]+\)`)

// linearName rewrites a name such as c{2,1}.A with linear indices, under which the variables are
// listed. It leaves any subscripts that are out of range, so that no variable has the name.
func linearName(variables []variable, name string) string {
	sizesOf := make(map[string][]int)
	for _, v := range variables {
		for c := v.parent; c != nil; c = c.parent {
			sizesOf[c.name] = c.sizes
		}
	}
	linear, done := "", 0
	for _, place := range subscriptList().FindAllStringIndex(name, -1) {
		linear += name[done:place[0]]
		done = place[1]
		opening, subscripts, closing := name[place[0]], name[place[0]+1:done-1], name[done-1]
		sizes := sizesOf[linear]
		index, ok := linearIndex(strings.Split(subscripts, ","), sizes)
		switch {
		case !ok:
			return name
		case opening == '(' && product(sizes) == 1: // s(1).A is listed as s.A
		default:
			linear += fmt.Sprintf("%c%d%c", opening, index, closing)
		}
	}
	return linear + name[done:]
}

// linearIndex counts from 1, down the columns. As in MATLAB, the last subscript runs over
// all the remaining dimensions, and any subscript beyond the dimensions must be 1.
func linearIndex(subscripts []string, sizes []int) (index int, ok bool) {
	if sizes == nil {
		return 0, false
	}
	index, stride := 1, 1
	for i, text := range subscripts {
		spanned := sizes[min(i, len(sizes)):]
		if i < len(subscripts)-1 {
			spanned = spanned[:min(len(spanned), 1)]
		}
		extent := int(product(spanned))
		subscript, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || subscript < 1 || subscript > extent {
			return 0, false
		}
		index += (subscript - 1) * stride
		stride *= extent
	}
	return index, true
}
