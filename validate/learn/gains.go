package learn

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
	"example.com/dgamp/se/gains"
)

// keepGroups makes the problem of a request with unequal gains, whose columns must all stay in their places.
func (s *Solver) keepGroups() error {
	r := s.request
	if !r.AsGiven || r.Unknown != (Unknowns{}) || r.Intercept == WithIntercept {
		return errors.New("a run with unequal gains takes the matrices as they are, with a known prior and noise and no intercept")
	}
	if r.Groups.Nodes() != len(r.Nodes) {
		return fmt.Errorf("gains for %d nodes, but data for %d", r.Groups.Nodes(), len(r.Nodes))
	}
	for l := range r.Nodes {
		if r.Groups.Row(l) == nil {
			return &NodeError{Node: l, Err: errors.New("all its gains are 0, so it measures nothing; leave it out")}
		}
	}
	if _, err := r.Groups.Bounds(r.Nodes[0].Cols); err != nil {
		return err
	}
	s.columns.total = r.Nodes[0].Cols
	for j := range s.columns.total {
		s.columns.kept = append(s.columns.kept, j)
	}
	s.request.Algorithm = se.GAMP
	if err := s.condition(); err != nil {
		return err
	}
	return s.problem.Check()
}

// gainsIn returns the likeliest variance of node l's entries at a gain of 1, and the ways in which its matrix contradicts its gains.
func gainsIn(d Data, groups *gains.Matrix, l int) (variance float64, doubts []string) {
	const harmless, standardErrors = 0.2, 5
	bounds, _ := groups.Bounds(d.Cols)
	powers := d.columnPowers()
	power := func(c int) float64 { return floats.Sum(powers[bounds[c]:bounds[c+1]]) }
	entries := func(c int) float64 { return float64(d.Rows * (bounds[c+1] - bounds[c])) }
	seen := 0.0
	for _, g := range groups.Row(l) {
		variance += power(g.Group) / g.Power
		seen += entries(g.Group)
	}
	variance /= seen
	for c := range groups.Groups() {
		measured, stated := power(c)/entries(c)/variance, groups.At(l, c)
		scatter := math.Sqrt(2 / entries(c)) // of a χ² variable, whose upper tail the last term allows for
		if math.Abs(measured-stated) > stated*(harmless+standardErrors*scatter*(1+scatter)) {
			doubts = []string{fmt.Sprintf("its entries for group %d have the gain %.3g, and not %.3g", c+1, measured, stated)}
			break
		}
	}
	return variance / float64(d.parts()), doubts
}
