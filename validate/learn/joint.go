package learn

import (
	"cmp"
	"context"
	"slices"

	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/sensing"
)

// This file recovers the vectors of a block that share a support. Their solver runs and judges one
// long problem, as gamp.Node.Repeat describes. What belongs to a single vector, such
// as its intercept, is left to a member solver for each.

// jointSolver returns the solver of all the vectors together. Either all have an intercept, or none has.
func (b *Block) jointSolver(intercept bool) (*Solver, error) {
	members := make([]*Solver, b.layout.Vectors)
	for k := range members {
		var err error
		if members[k], err = b.solverOf(k, intercept); err != nil {
			return nil, err
		}
	}
	s := *members[b.typicalVector()]
	s.members = members
	s.request.Prior, s.request.Denoiser = b.request.Prior, b.request.Denoiser
	s.problem.Prior, s.problem.Denoiser = b.request.Prior, b.request.Denoiser
	s.scales, s.problem.Scales = s.forEachVector(s.scales), s.forEachVector(s.problem.Scales)
	s.columnPowers, s.problem.Nodes = slices.Clone(s.columnPowers), slices.Clone(s.problem.Nodes)
	for l, node := range s.problem.Nodes {
		node.Measurements = nil
		for _, member := range members {
			node.Measurements = append(node.Measurements, member.problem.Nodes[l].Measurements...)
		}
		s.problem.Nodes[l], s.columnPowers[l] = node.Repeat(b.request.Prior), s.forEachVector(s.columnPowers[l])
	}
	for _, member := range members {
		s.plainOffset = cmp.Or(s.plainOffset, member.plainOffset)
	}
	return &s, nil
}

// ofEntries is the layout of values of which each entry has one, such as variances.
func (s *Solver) ofEntries() field.Layout { return field.Layout{Vectors: len(s.members), Parts: 1} }

// forEachVector gives every entry of a row the value of its column. It keeps nil.
func (s *Solver) forEachVector(ofColumns []float64) []float64 {
	if ofColumns == nil {
		return nil
	}
	return s.ofEntries().Join(func(int) []float64 { return ofColumns })
}

func (b *Block) runJointly(ctx context.Context) ([]Outcome, error) {
	s, err := b.jointSolver(false)
	if err != nil {
		return nil, err
	}
	result, err := s.runInBlock(ctx)
	if err != nil {
		return nil, err
	}
	return s.split(result), nil
}

// split returns each vector's part of a joint result. They all keep the joint problem, and what was judged of it.
func (s *Solver) split(joint *Result) []Outcome {
	outcomes := make([]Outcome, len(s.members))
	for k, member := range s.members {
		own := *joint
		own.Recovery = s.recoveryOf(joint.Recovery, k)
		own.Diagnosis.Twins = slices.Clone(joint.Diagnosis.Twins)
		for i := range own.Diagnosis.Twins {
			own.Diagnosis.Twins[i] /= len(s.members)
		}
		member.restoreColumns(&own)
		outcomes[k].Result = &own
	}
	return outcomes
}

// recoveryOf returns a copy of vector k's part of a joint recovery. It keeps nil.
func (s *Solver) recoveryOf(joint *gamp.Recovery, k int) *gamp.Recovery {
	if joint == nil {
		return nil
	}
	own, numbers := *joint, s.block.layout
	own.Estimate, own.Input = numbers.Vector(joint.Estimate, k), numbers.Vector(joint.Input, k)
	own.Variance, own.Scales = s.ofEntries().Vector(joint.Variance, k), s.ofEntries().Vector(joint.Scales, k)
	return &own
}

// jointOffset returns the first offset that some vector's residuals show, or 0.
func (s *Solver) jointOffset(result *Result) complex128 {
	for k, member := range s.members {
		p := withNoises(member.problem, result.Noises)
		p.Prior = result.Problem.Prior.Single()
		if offset := member.residualTest().offset(p, s.recoveryOf(result.Recovery, k)); offset != 0 {
			return offset
		}
	}
	return 0
}

// weighMeans is the function of that name, for each of the solver's vectors.
func (s *Solver) weighMeans(r *gamp.Recovery, noises []float64) {
	if s.members == nil {
		weighMeans(r, s.shrunk, noises)
	}
	for k, member := range s.members {
		own := s.recoveryOf(r, k)
		member.weighMeans(own, noises)
		s.block.layout.Insert(r.Estimate, own.Estimate, k)
		s.ofEntries().Insert(r.Variance, own.Variance, k)
	}
}

// estimateJointly is [Estimate] for a joint prior.
func estimateJointly(ctx context.Context, r Request) (*gamp.Recovery, error) {
	b, err := NewBlock(r, r.Prior.Vectors())
	if err != nil {
		return nil, err
	}
	s, err := b.jointSolver(false)
	if err != nil {
		return nil, err
	}
	result, err := s.solve(ctx)
	if err != nil {
		return nil, err
	}
	if result.Recovery == nil {
		return nil, result.Divergence
	}
	parts, joint := s.split(result), result.Recovery
	joint.Estimate = b.layout.Join(func(k int) []float64 { return parts[k].Estimate })
	joint.Input = b.layout.Join(func(k int) []float64 { return parts[k].Input })
	joint.Variance = s.ofEntries().Join(func(k int) []float64 { return parts[k].Variance })
	joint.Scales = s.forEachVector(parts[0].Scales)
	return joint, nil
}

// jointSpectralStart is [SpectralStart] for a joint prior. Each signal has its own sign or phase, and so its own eigenvector.
func jointSpectralStart(p gamp.Problem) (gamp.Problem, error) {
	layout := field.LayoutOf(p.Prior)
	starts := make([][]float64, layout.Vectors)
	for k := range starts {
		single := gamp.Problem{Prior: p.Prior.Single(), Plan: p.Plan, Nodes: slices.Clone(p.Nodes)}
		for l := range single.Nodes {
			node := &single.Nodes[l]
			rows := len(node.Measurements) / layout.Vectors
			node.Matrix, node.Measurements = sensing.Unrepeated(node.Matrix), node.Measurements[k*rows:(k+1)*rows]
		}
		started, err := SpectralStart(single)
		if err != nil {
			return p, err
		}
		starts[k], p.StartError = started.Start, started.StartError
	}
	p.Start = layout.Join(func(k int) []float64 { return starts[k] })
	return p, nil
}
