package piecewise

import (
	"math"

	"example.com/dgamp/se/internal/normal"
)

// A Window is the part of a curve within some standard deviations of a Gaussian's mean.
type Window struct {
	curve *Curve
	Gaussian
	reach    float64
	from, to int // its first and last pieces
}

// Window returns the part of the curve within reach standard deviations of the mean.
func (c *Curve) Window(g Gaussian, reach float64) Window {
	return Window{c, g, reach, c.locate(g.Origin, g.Offset-reach*g.SD), c.locate(g.Origin, g.Offset+reach*g.SD)}
}

// Extremes returns the least and the greatest value in the window.
func (w Window) Extremes() (least, most float64) {
	values := w.curve.spanBetween(w.from, w.to, w.Gaussian, w.reach*w.SD)
	return values.least, values.most
}

// Levels visits values of the curve that outline the law of its value, when its
// argument is the window's Gaussian. spread is about how far the value moves in one
// standard deviation, and is 0 at a jump, a kink or a turning point, where that law has a peak or an edge.
func (w Window) Levels(visit func(value, spread float64)) {
	const step = 3 // standard deviations
	at := func(u float64) float64 { return w.curve.valueAt(w.Origin, w.Offset+u*w.SD) }
	for u := -step * math.Floor(w.reach/step); u <= w.reach; u += step {
		value := at(u)
		if value > -inf {
			visit(value, min(math.Abs(at(u-1)-value), math.Abs(at(u+1)-value)))
		}
	}
	for i := w.from; i < w.to; i++ {
		before, after := &w.curve.pieces[i], &w.curve.pieces[i+1]
		if after.joint == smooth && (before.last-before.first)*(after.last-after.first) > 0 {
			continue
		}
		for _, value := range [...]float64{before.last, after.first} {
			if value > -inf {
				visit(value, 0)
			}
		}
	}
}

// A Node is a point of a rule for the mean of a function of the curve's value.
type Node struct {
	U      float64 // the standardized place
	Weight float64 // which includes the normal density
	Value  float64
}

// AppendNodes appends a rule over the window, for every function of the value
// that is as smooth as a normal density of unit width in some distance. distance
// measures that between two values. It reports false if the rule would have over
// limit nodes, or the window is not within the fitted range.
func (w Window) AppendNodes(nodes []Node, limit int, distance func(a, b float64) float64) ([]Node, bool) {
	if w.curve.isOutside(w.from) || w.curve.isOutside(w.to) {
		return nodes, false
	}
	m := mesher{Window: w, nodes: nodes, limit: limit, distance: distance}
	for i := w.from; i <= w.to; i++ {
		p := &w.curve.pieces[i]
		lo, hi := max(w.standardize(p.lo), -w.reach), min(w.standardize(p.hi), w.reach)
		// A piece beside a singularity may be so short that it has no weight.
		if hi-lo > negligibleShare && !m.cover(p.polynomial, lo, hi) {
			return m.nodes, false
		}
	}
	return m.nodes, true
}

type mesher struct {
	Window
	nodes    []Node
	limit    int
	distance func(a, b float64) float64
}

func (m *mesher) cover(p *polynomial, lo, hi float64) bool {
	at := func(u float64) float64 {
		return p.at(min(max(p.coordinate(m.Origin, m.Offset+u*m.SD), -1), 1)) // rounding may leave a short piece
	}
	mid := lo/2 + hi/2
	// The faster half sets the pace, since the value need not move evenly.
	moved := 0.0
	if p.degree > 0 {
		moved = 2 * max(m.distance(at(lo), at(mid)), m.distance(at(mid), at(hi)))
	}
	width := math.Hypot(hi-lo, moved)
	r := &rules().long
	// meshWidth is that of a normal density which the long rule integrates to 1e-14, less a margin.
	const meshWidth, mostParts = 8, 16
	switch parts := math.Ceil(max(width/meshWidth, (hi-lo)*math.Abs(mid)/longChange)); {
	case len(m.nodes) > m.limit || math.IsNaN(width) || parts > 1 && hi-lo < sliverShare:
		return false
	case parts > 1:
		parts = min(parts, mostParts)
		for k := range int(parts) {
			if !m.cover(p, lo+(hi-lo)*float64(k)/parts, lo+(hi-lo)*float64(k+1)/parts) {
				return false
			}
		}
		return true
	case width < shortWidth && (hi-lo)*math.Abs(mid) < 2*shortChange:
		r = &rules().short
	}
	for k, node := range r.nodes {
		u := lo + node*(hi-lo)
		m.nodes = append(m.nodes, Node{U: u, Weight: r.weights[k] * (hi - lo) * normal.Density(u), Value: at(u)})
	}
	return true
}
