package sensing

import (
	"errors"
	"slices"
)

// Share returns a matrix that another goroutine may use while a is in use. The two have the same entries
// and the same factorization in memory, and each has its own scratch space. a must be from [FromRows] or
// [FromComplexRows], and may have been through [Factor]. It must not be in use during the call.
func Share(a Matrix) (Matrix, error) {
	switch m := a.(type) {
	case sharer:
		return m.share(), nil
	case *gram:
		return m.share()
	}
	return nil, errors.New("sensing: only a matrix of stored entries can be shared")
}

type sharer interface{ share() Matrix }

func (d *dense[T]) view() dense[T] {
	rows, _ := d.entries.Dims()
	return dense[T]{entries: d.entries.Rows(0, rows), scale: d.scale}
}

func (d *dense[T]) share() Matrix { return new(d.view()) }

func (c *complexDense[T]) share() Matrix { return newComplexDense(c.view()) }

func (g *gram) share() (Matrix, error) {
	entries, err := Share(g.Matrix)
	if err != nil {
		return nil, err
	}
	shared, reduced := *g, *g.reduced
	reduced.pivots = slices.Clone(reduced.pivots)
	shared.Matrix, shared.reduced = entries, &reduced
	shared.solution, shared.spare = slices.Clone(g.solution), slices.Clone(g.spare)
	shared.apart = newPlanar(len(g.apart.re), g.apart.parts())
	return &shared, nil
}
