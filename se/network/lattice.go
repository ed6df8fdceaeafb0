package network

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
)

// Grid returns the nodes in rows and columns, numbered row by row.
func Grid(rows, columns int) (*Graph, error) { return lattice(rows, columns, false) }

// Torus is Grid with each row and each column of three or more closed into a ring.
func Torus(rows, columns int) (*Graph, error) { return lattice(rows, columns, true) }

func lattice(rows, columns int, closed bool) (*Graph, error) {
	if rows < 1 || columns < 1 || rows > MaxNodes/columns {
		return nil, fmt.Errorf("%d × %d nodes; give 1 to %d in all", rows, columns, MaxNodes)
	}
	// next returns the place after i on a line of the given length, if there is one.
	next := func(i, length int) (int, bool) {
		return (i + 1) % length, i+1 < length || closed && length >= shortestRing
	}
	var edges []Edge
	for row := range rows {
		for column := range columns {
			l := row*columns + column
			if right, linked := next(column, columns); linked {
				edges = append(edges, Edge{l, row*columns + right})
			}
			if below, linked := next(row, rows); linked {
				edges = append(edges, Edge{l, below*columns + column})
			}
		}
	}
	return New(rows*columns, edges)
}

// A point lies in the unit square.
type point struct{ x, y float64 }

// Geometric scatters the nodes uniformly over the unit square, and joins those
// that are within radius of each other. If they fall apart, that is an error.
func Geometric(nodes int, radius float64, rng *rand.Rand) (*Graph, error) {
	if err := checkSize(nodes, 0); err != nil {
		return nil, err
	}
	if !(radius > 0) {
		return nil, fmt.Errorf("a radius of %g; give one above 0", radius)
	}
	// A node's neighbours lie in its own cell of this grid or in the eight about it.
	side := int(max(min(1/radius, math.Sqrt(float64(nodes))), 1))
	cells := make([][]int, side*side)
	points := make([]point, nodes)
	var edges []Edge
	for l := range points {
		p := point{x: rng.Float64(), y: rng.Float64()}
		points[l] = p
		column, row := int(p.x*float64(side)), int(p.y*float64(side))
		for i := max(row-1, 0); i <= min(row+1, side-1); i++ {
			for j := max(column-1, 0); j <= min(column+1, side-1); j++ {
				for _, k := range cells[i*side+j] {
					if math.Hypot(points[k].x-p.x, points[k].y-p.y) <= radius {
						edges = append(edges, Edge{k, l})
					}
				}
			}
		}
		if len(edges) > MaxEdges {
			return nil, fmt.Errorf("that is over the limit of %d edges; use a smaller radius", MaxEdges)
		}
		cells[row*side+column] = append(cells[row*side+column], l)
	}
	g, err := New(nodes, edges)
	if errors.As(err, new(*DisconnectedError)) {
		return nil, fmt.Errorf("%w, by a larger radius or another seed", err)
	}
	return g, err
}
