package learn

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/sourcegraph/conc/iter"

	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/sensing"
)

// A Block is a request with several vectors of measurements, all taken through the same matrices. It
// conditions and factors the matrices once. If the request's prior is from prior.Joint, the signals
// share a support and are recovered together. Otherwise each is a problem of its own, with
// its own intercept and whatever else is learned, and its estimate is the one that [Recover] gives.
type Block struct {
	// request has the measurements of every vector, and no matrices.
	request Request
	layout  field.Layout
	// first has the matrices with an intercept only if every vector needs one. It has not been factored before Run.
	first *Solver
	// plain and centred return the factored matrices of first, and those with an intercept.
	plain, centred func() (*Solver, error)
	rehearsals     rehearsalCache
}

// An Outcome is the result for one vector of a block, or the error that [Recover] gives for that vector.
type Outcome struct {
	*Result
	Err error
}

// NewBlock is [NewSolver] for so many vectors. Each node's Measurements are a Rows × vectors array,
// row by row. They are not changed, but the matrices may be.
func NewBlock(r Request, vectors int) (b *Block, err error) {
	if r.Prior == nil {
		r.Prior, r.Unknown.Prior = prior.Gaussian(), true
	}
	b = &Block{request: r, layout: field.Layout{Vectors: vectors, Parts: field.Parts(r.Prior)}}
	if err := b.check(); err != nil {
		return nil, err
	}
	b.request.Nodes = slices.Clone(r.Nodes)
	for l := range b.request.Nodes {
		b.request.Nodes[l].Matrix, b.request.Nodes[l].Cols = nil, 0
	}
	r.Nodes = slices.Clone(r.Nodes)
	for l, d := range b.measurements(b.typicalVector()) {
		r.Nodes[l].Measurements = d.Measurements
	}
	if b.isJoint() {
		r.Prior, r.Denoiser = r.Prior.Single(), nil
	}
	if b.first, err = selectData(r); err != nil {
		return nil, err
	}
	b.plain = sync.OnceValues(func() (*Solver, error) { return b.first.factored() })
	b.centred = sync.OnceValues(b.first.centredCopy)
	return b, b.first.begin(b.first.mustCentre())
}

func (b *Block) isJoint() bool { return b.request.Prior.Vectors() > 1 }

func (b *Block) check() error {
	vectors := b.layout.Vectors
	if vectors < 1 || b.isJoint() && b.request.Prior.Vectors() != vectors {
		return fmt.Errorf("a block of %d vectors, and a prior for %d", vectors, b.request.Prior.Vectors())
	}
	for l, d := range b.request.Nodes {
		if d.Rows < 1 || len(d.Measurements) != d.Rows*vectors*b.layout.Parts {
			return fmt.Errorf("node %d has %d numbers in its measurements, which are not %d rows of %d vectors", l+1, len(d.Measurements), d.Rows, vectors)
		}
	}
	return nil
}

// measurements returns a copy of vector k, as data with no columns. What conditions the rows of a matrix works on those too.
func (b *Block) measurements(k int) []Data {
	nodes := slices.Clone(b.request.Nodes)
	for l := range nodes {
		nodes[l].Measurements = b.layout.Vector(nodes[l].Measurements, k)
	}
	return nodes
}

// typicalVector returns the first one that is not constant, since a constant one is treated apart. It stands
// for them all while the matrices are conditioned.
func (b *Block) typicalVector() int {
	for k := 0; k < b.layout.Vectors && len(b.request.Nodes) > 0; k++ {
		if !allEqual(b.measurements(k)) {
			return k
		}
	}
	return 0
}

// Unsuited is [Solver.Unsuited].
func (b *Block) Unsuited(l int) []string { return b.first.Unsuited(l) }

// Run recovers every vector, with at most so many at a time. Zero workers means one a core. A vector
// that fails does not stop the others, so the error is only one that concerns them all.
func (b *Block) Run(ctx context.Context, workers int) ([]Outcome, error) {
	if _, err := b.plain(); err != nil {
		return nil, err
	}
	if b.isJoint() {
		return b.runJointly(ctx)
	}
	outcomes := make([]Outcome, b.layout.Vectors)
	iter.Iterator[Outcome]{MaxGoroutines: workers}.ForEachIdx(outcomes, func(k int, outcome *Outcome) {
		if outcome.Err = ctx.Err(); outcome.Err == nil {
			outcome.Result, outcome.Err = b.runVector(ctx, k)
		}
	})
	return outcomes, ctx.Err()
}

func (b *Block) runVector(ctx context.Context, k int) (*Result, error) {
	s, err := b.solverOf(k, false)
	if err != nil {
		return nil, err
	}
	if err := b.request.checkVaried(b.measurements(k)); err != nil {
		return nil, err
	}
	return s.runInBlock(ctx)
}

// runInBlock is Run for a solver that has not yet been given the intercept that its measurements plainly need.
func (s *Solver) runInBlock(ctx context.Context) (*Result, error) {
	if s.showsOffset() {
		if err := s.setIntercept(true); err != nil {
			return nil, err
		}
	}
	return s.Run(ctx)
}

// solverOf returns the solver of vector k alone, with an intercept if one is wanted or every vector has one.
func (b *Block) solverOf(k int, intercept bool) (*Solver, error) {
	source := b.plain
	if intercept {
		source = b.centred
	}
	shared, err := source()
	if err != nil {
		return nil, err
	}
	s := *shared
	s.block, s.vector = b, k
	s.request.Nodes = b.measurements(k)
	s.plainOffset = s.rowSums.plainOffset(s.request.Nodes)
	if err := s.conditionLike(shared); err != nil {
		return nil, err
	}
	s.problem.Nodes = slices.Clone(shared.problem.Nodes)
	for l := range s.problem.Nodes {
		node := &s.problem.Nodes[l]
		node.Measurements = s.request.Nodes[l].Measurements
		if node.Matrix, err = sensing.Share(node.Matrix); err != nil {
			return nil, err
		}
	}
	return &s, nil
}

// conditionLike does to the solver's measurements what another solver has done to the rows of its matrices.
func (s *Solver) conditionLike(shared *Solver) (err error) {
	nodes := s.request.Nodes
	if shared.centring != nil {
		if s.centring, err = centre(nodes, !s.request.Unknown.Noise); err != nil {
			return err
		}
		s.centring.mean.row = shared.centring.mean.row
	}
	s.shrunk = slices.Clone(shared.shrunk)
	for i := range s.shrunk {
		own := &s.shrunk[i]
		mean := nodes[own.node].meanEquation()
		nodes[own.node].addToAll(1/own.factor-1, mean)
		own.mean.measurement = mean.measurement
	}
	return nil
}

// switchMatrices is setIntercept for a solver of a block, whose matrices are shared and must not change.
func (s *Solver) switchMatrices(intercept bool) (err error) {
	var switched *Solver
	if s.members == nil {
		switched, err = s.block.solverOf(s.vector, intercept)
	} else {
		switched, err = s.block.jointSolver(intercept)
	}
	if err == nil {
		*s = *switched
	}
	return err
}

// factored returns a copy of the solver with its algorithm chosen, and its matrices as that needs them.
func (s Solver) factored() (*Solver, error) {
	chosen := s.chooseAlgorithm()
	prepared, err := chosen.Prepare(s.problem)
	s.request.Algorithm, s.problem.Nodes = chosen.Family(), prepared.Nodes
	return &s, err
}

// centredCopy returns a factored solver with an intercept, which has its own copy of the matrices.
func (s *Solver) centredCopy() (*Solver, error) {
	other := *s
	other.request.Nodes = slices.Clone(s.request.Nodes)
	for l := range other.request.Nodes {
		d := &other.request.Nodes[l]
		d.Matrix, d.Measurements = slices.Clone(d.Matrix), slices.Clone(d.Measurements)
	}
	if err := other.setIntercept(true); err != nil {
		return nil, err
	}
	return other.factored()
}

// Profile is [Solver.Profile] for one of the block's results. It is not safe for concurrent use.
func (b *Block) Profile(result *Result) (Profile, error) {
	source := b.plain
	if result.Intercept != nil && b.first.centring == nil {
		source = b.centred
	}
	shared, err := source()
	if err != nil {
		return Profile{}, err
	}
	// The gains are those of the one matrix, whatever the number of vectors.
	single := *result
	single.Problem.Nodes = slices.Clone(shared.problem.Nodes)
	for l, node := range result.Problem.Nodes {
		single.Problem.Nodes[l].NoiseVariance = node.NoiseVariance
	}
	if result.Problem.Scales != nil {
		single.Problem.Scales = shared.problem.Scales
	}
	return shared.Profile(&single)
}
