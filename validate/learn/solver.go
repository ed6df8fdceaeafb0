package learn

import (
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/algorithm"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
)

// A Solver is a request whose data have been checked and conditioned.
//
// It changes the data in place, in this order: it leaves out the columns that say nothing, removes
// any offset, shrinks the means and evens out the columns. Each step is undone in the result.
type Solver struct {
	request  Request // its Nodes are the data as they have been changed
	columns  selection
	centring *centring // nil without an intercept
	// plainOffset is one that the measurements show before any run, or 0.
	plainOffset complex128
	rowSums     *rowSums // what that is found from, or nil if it cannot be
	shrunk      []shrunkMean
	scales      []float64 // nil if the columns are even

	problem      gamp.Problem
	doubts       [][]string  // about each node's matrix
	columnPowers [][]float64 // of each node's matrix

	// block is set if the matrices belong to one. The request's Nodes then have measurements alone.
	// The solver is that of the block's given vector, unless it has a member for each.
	block   *Block
	vector  int
	members []*Solver
}

// A NodeError is an error in one node's data.
type NodeError struct {
	// Node counts from 0.
	Node int
	Err  error
}

func (e *NodeError) Error() string { return fmt.Sprintf("node %d: %v", e.Node+1, e.Err) }

func (e *NodeError) Unwrap() error { return e.Err }

// NewSolver checks a request and conditions its data, which takes a few dozen passes over them.
func NewSolver(r Request) (*Solver, error) {
	if r.Prior != nil && r.Prior.Vectors() > 1 {
		return nil, errors.New("a prior of several vectors needs a block of measurements; use NewBlock")
	}
	s, err := selectData(r)
	if err != nil {
		return nil, err
	}
	s.plainOffset = s.rowSums.plainOffset(s.request.Nodes)
	if err := s.begin(s.mustCentre() || s.showsOffset()); err != nil {
		return nil, err
	}
	return s, nil
}

// selectData checks a request, and leaves out the columns that say nothing.
func selectData(r Request) (s *Solver, err error) {
	if r.Prior == nil {
		r.Prior, r.Unknown.Prior = prior.Gaussian(), true
	}
	if r.Limit == 0 {
		r.Limit = gamp.Patience(r.Plan, r.Damping)
	}
	r.Nodes = slices.Clone(r.Nodes)
	if err := checkData(r.Nodes, field.Parts(r.Prior)); err != nil {
		return nil, err
	}
	s = &Solver{request: r}
	if !r.Groups.Even() {
		return s, nil
	}
	if err := r.checkVaried(r.Nodes); err != nil {
		return nil, err
	}
	if s.columns, err = selectColumns(r.Nodes, r.Intercept == WithIntercept, r.Unknown.Prior && s.mayAddIntercept()); err != nil {
		return nil, err
	}
	if allLinear(r.Nodes) && !s.columns.keepsConstant {
		s.rowSums = newRowSums(r.Nodes)
	}
	return s, nil
}

// checkVaried refuses measurements that leave nothing to learn from.
func (r *Request) checkVaried(nodes []Data) error {
	if r.Intercept == WithIntercept && r.Unknown.Prior && allEqual(nodes) {
		return errors.New("the measurements are all equal, so an intercept leaves nothing to learn a prior from")
	}
	return nil
}

// mustCentre reports whether there is an intercept, whatever the measurements are.
func (s *Solver) mustCentre() bool {
	return s.request.Intercept == WithIntercept || s.columns.carrierValue != 0
}

// showsOffset reports whether the measurements call for an intercept before any run.
func (s *Solver) showsOffset() bool { return s.plainOffset != 0 && s.mayAddIntercept() }

// begin conditions the selected data, with an intercept or without.
func (s *Solver) begin(intercept bool) (err error) {
	r := s.request
	if !r.Groups.Even() {
		return s.keepGroups()
	}
	if intercept {
		if s.centring, err = centre(r.Nodes, !r.Unknown.Noise); err != nil {
			return err
		}
	}
	if err := s.condition(); err != nil {
		return err
	}
	if r.AsGiven { // the nodes hold all that is needed, perhaps in half the memory
		s.request.Nodes = nil
	}
	return nil
}

func checkData(nodes []Data, parts int) error {
	if len(nodes) == 0 {
		return errors.New("there are no data")
	}
	for l, d := range nodes {
		if d.Rows < 1 || d.Cols != nodes[0].Cols || len(d.Measurements) != parts*d.Rows || len(d.Matrix) != parts*d.Rows*d.Cols || d.Cols < 1 {
			return fmt.Errorf("node %d has %d numbers and %d measurements for a %d × %d matrix, and node 1 has %d columns",
				l+1, len(d.Matrix), len(d.Measurements), d.Rows, d.Cols, nodes[0].Cols)
		}
	}
	return nil
}

// Unsuited lists the ways in which node l's matrix is not what the algorithm needs. It is nil if the matrix suits it.
func (s *Solver) Unsuited(l int) []string {
	if s.chooseAlgorithm().UsesSpectrum() {
		return nil
	}
	return s.doubts[l]
}

// condition shrinks the means, evens out the columns, and makes the problem.
func (s *Solver) condition() error {
	r := s.request
	s.problem = gamp.Problem{Prior: r.Prior, Denoiser: r.Denoiser, Plan: r.Plan, Groups: r.Groups}
	if !r.AsGiven {
		s.shrunk = shrinkMeans(r.Nodes)
	}
	s.scales = unevenScales(r.Nodes)
	if !r.AsGiven && s.scales != nil {
		divideColumns(r.Nodes, s.scales)
		s.problem.Scales = s.scales
	}
	s.doubts, s.columnPowers = nil, nil
	for l, d := range r.Nodes {
		node, doubts, err := d.Node()
		if err != nil {
			return &NodeError{Node: l, Err: err}
		}
		if !r.Groups.Even() {
			node.EntryVariance, doubts = gainsIn(d, r.Groups, l)
		}
		s.problem.Nodes = append(s.problem.Nodes, node)
		s.doubts = append(s.doubts, doubts)
		s.columnPowers = append(s.columnPowers, d.columnPowers())
	}
	return nil
}

// mayAddIntercept reports whether the solver is free to fit an intercept that was not asked for.
func (s *Solver) mayAddIntercept() bool {
	r := s.request
	free := r.Intercept == InterceptIfNeeded && !r.AsGiven && s.centring == nil && !s.columns.keepsConstant
	return free && allLinear(r.Nodes) && totalRows(r.Nodes) > 2 && !allEqual(r.Nodes)
}

// setIntercept undoes the conditioning, removes an offset from the data or gives it back, and conditions them again.
func (s *Solver) setIntercept(wanted bool) (err error) {
	if s.block != nil {
		return s.switchMatrices(wanted)
	}
	nodes := s.request.Nodes
	if s.scales != nil {
		reciprocals := make([]float64, len(s.scales))
		for j, scale := range s.scales {
			reciprocals[j] = 1 / scale
		}
		divideColumns(nodes, reciprocals)
	}
	unshrinkMeans(nodes, s.shrunk)
	if !wanted {
		s.centring.undo(nodes)
		s.centring = nil
	} else if s.centring, err = centre(nodes, !s.request.Unknown.Noise); err != nil {
		return err
	}
	return s.condition()
}

// chooseAlgorithm returns the one that was asked for, or else the one that suits the matrices.
func (s *Solver) chooseAlgorithm() algorithm.Algorithm {
	if s.request.Algorithm == se.ByMatrices {
		return algorithm.Choose(s.problem, len(slices.Concat(s.doubts...)) == 0)
	}
	return algorithm.For(s.request.Algorithm, s.request.Plan)
}
