package learn

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/vamp"
)

// A Request is data, with whatever is known of them.
type Request struct {
	// Nodes has an entry for every node of the graph.
	Nodes []Data
	network.Plan
	// Prior gives the field, and is believed unless it is among the unknowns. Nil means a real, unknown one.
	Prior   *prior.Prior
	Unknown Unknowns
	// Algorithm is chosen if it is se.ByMatrices, and the damping if Damping is 0.
	Algorithm se.Algorithm
	Damping   float64
	DampOuter bool
	// Limit is the most iterations of a run. Zero means gamp.Patience.
	Limit int
}

// A Result is an estimate, with what was learned and chosen on the way.
type Result struct {
	// Recovery is nil if every run diverged, and Divergence then says how.
	*gamp.Recovery
	Divergence error
	// Problem is the one that was solved in the end. It has the prior, the noise and the damping.
	Problem gamp.Problem
	// Doubts are those of gamp.NewNode, about the matrices as they were run.
	Doubts []string
	// ShrunkMean is set if a matrix's mean was shrunk.
	ShrunkMean bool
	// HiddenNoise is set if the matrix and the signal are such that noise cannot be told from signal.
	HiddenNoise bool
	// Diagnosis says whether the data bear out what was stated.
	Diagnosis Diagnosis
	// Rehearsal says whether to believe the Variance.
	Rehearsal Rehearsal
}

// Recover estimates the signal from data as they come. It evens out the columns, shrinks
// a matrix's mean, chooses the algorithm and the damping, learns the unknowns, and rehearses the result.
func Recover(ctx context.Context, r Request) (*Result, error) {
	if r.Prior == nil {
		r.Prior, r.Unknown.Prior = prior.Gaussian(), true
	}
	result := new(Result)
	p, err := result.pose(r)
	if err != nil {
		return nil, err
	}
	limit := r.Limit
	if limit == 0 {
		limit = gamp.Patience(p.Plan, r.Damping)
	}
	if r.Damping == 0 {
		result.Recovery, p, err = Steady(ctx, p, limit)
	} else {
		p.Damping, p.DampOuter = r.Damping, r.DampOuter
		result.Recovery, err = gamp.Recover(ctx, p, limit)
	}
	result.Problem = p
	if errors.Is(err, gamp.ErrDiverged) {
		result.Divergence = err
		return result, nil
	}
	if err != nil {
		return nil, err
	}
	if err := result.adopt(); err != nil {
		return nil, err
	}
	if r.Unknown.Prior && r.Unknown.Noise { // nothing was stated that the data could contradict
		result.HiddenNoise = hidesNoise(result.Problem, result.Recovery)
		result.Diagnosis.Twins = twinColumns(result.Problem, result.Recovery)
	} else if result.Diagnosis, err = Diagnose(ctx, result.Problem, result.Recovery); err != nil {
		return nil, err
	}
	result.Rehearsal, err = Rehearse(ctx, result.Problem, min(result.Iterations*2, limit))
	return result, err
}

// adopt makes what was learned the problem's own.
func (r *Result) adopt() (err error) {
	p := &r.Problem
	if l, _ := p.Learner.(*learner); l.unknown.Prior {
		p.Prior, err = tidied(r.Prior, len(r.Variance))
	}
	p.Learner = nil
	*p = withNoises(*p, r.Noises)
	return err
}

// quickFactoring bounds the shorter side of a matrix, squared, times the longer: about a minute.
const quickFactoring = 1e11

// pose makes the problem that is run.
func (r *Result) pose(request Request) (p gamp.Problem, err error) {
	nodes, parts := slices.Clone(request.Nodes), field.Parts(request.Prior)
	if err := checkData(nodes, parts); err != nil {
		return p, err
	}
	for l := range nodes {
		if !channel.IsLinear(nodes[l].Channel) {
			continue
		}
		if excess := nodes[l].meanExcess(); excess > standingOut {
			nodes[l].shrinkMean(excess)
			r.ShrunkMean = true
		}
	}
	p = gamp.Problem{Prior: request.Prior, Plan: request.Plan, Scales: evenColumns(nodes, parts)}
	factoring := 0.0
	for l, d := range nodes {
		node, doubts, err := d.Node()
		if err != nil {
			return p, fmt.Errorf("node %d: %w", l+1, err)
		}
		p.Nodes = append(p.Nodes, node)
		r.Doubts = append(r.Doubts, doubts...)
		rows, cols := node.Matrix.Dims()
		factoring += float64(min(rows, cols)) * float64(rows) * float64(cols)
	}
	// VAMP is the steadier even on an i.i.d. matrix, so only its cost speaks against it.
	worthwhile := r.Doubts != nil || factoring < quickFactoring
	if request.Algorithm == se.VAMP || request.Algorithm == se.ByMatrices && worthwhile && p.Protocol.SumsPrecisions() {
		if p, err = vamp.Prepare(p); err != nil {
			return p, err
		}
	}
	if p, err = Prepare(p, request.Unknown); err != nil {
		return p, err
	}
	m, _ := Describe(p)
	if overlap, err := m.StartOverlap(); err != nil || overlap == 0 {
		return p, err
	}
	return SpectralStart(p)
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
