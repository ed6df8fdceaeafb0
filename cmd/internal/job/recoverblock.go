package job

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"

	"github.com/sourcegraph/conc/iter"

	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/algorithm"
	"example.com/dgamp/validate/learn"
)

// A BlockRecovery is the result of [Recover] for several vectors of measurements.
type BlockRecovery struct {
	Vectors []VectorRecovery
	// Entries is the length of each signal.
	Entries int
	// Joint is set if the signals share a support. They then have one model, and one verdict.
	Joint bool
	// Typical is the vector whose own estimate of its MSE is the median. If no vector has an estimate, it is 0.
	Typical int
}

// A VectorRecovery is one vector's part of a [BlockRecovery]. Its Recovery is nil if Err is set.
type VectorRecovery struct {
	*Recovery
	Err error
}

// HasEstimate reports whether the vector's run ended with one.
func (v VectorRecovery) HasEstimate() bool { return v.Err == nil && v.Divergence == nil }

// IsBlock reports whether there are several vectors, so that [Recover.RunBlock] takes the place of Run.
func (r *Recover) IsBlock() bool { return r.vectors > 1 }

// RunBlock does the work for several vectors.
func (r *Recover) RunBlock(ctx context.Context) (*BlockRecovery, error) {
	defer holdMemory(r.memory)()
	outcomes, err := r.block.Run(ctx, r.workers)
	if err != nil {
		return nil, err
	}
	b := &BlockRecovery{Entries: r.entries, Joint: r.problem.Prior.Vectors() > 1}
	for _, outcome := range outcomes {
		b.Vectors = append(b.Vectors, VectorRecovery{Err: outcome.Err})
		if outcome.Err == nil {
			b.Vectors[len(b.Vectors)-1].Recovery = &Recovery{Result: outcome.Result}
		}
	}
	b.Typical = b.median()
	typical := b.Vectors[b.Typical]
	if typical.Err != nil {
		return b, nil
	}
	r.describe(typical.Recovery)
	r.addPrediction(ctx, typical.Recovery)
	iter.Iterator[VectorRecovery]{MaxGoroutines: r.workers}.ForEachIdx(b.Vectors, func(k int, v *VectorRecovery) {
		if v.Err == nil && k != b.Typical {
			r.describeBeside(ctx, v.Recovery, typical.Recovery)
		}
	})
	return b, errors.Join(r.addBlockOutputs(b), ctx.Err())
}

// median returns the vector that is [BlockRecovery.Typical].
func (b *BlockRecovery) median() int {
	var estimated []int
	for k, v := range b.Vectors {
		if v.HasEstimate() {
			estimated = append(estimated, k)
		}
	}
	if estimated == nil {
		return 0
	}
	slices.SortStableFunc(estimated, func(j, k int) int { return cmp.Compare(b.Vectors[j].OwnMSE(), b.Vectors[k].OwnMSE()) })
	return estimated[(len(estimated)-1)/2]
}

// describeBeside describes a vector, and takes from the typical one what they have in common. A prediction from
// measured gains is slow and judges nothing, so it is made only for the typical vector's model.
func (r *Recover) describeBeside(ctx context.Context, own, typical *Recovery) {
	if r.problem.Prior.Vectors() > 1 {
		result := own.Result
		*own = *typical
		own.Result = result
		return
	}
	r.describe(own)
	switch {
	case own.Divergence != nil:
	case own.Unknown == learn.Unknowns{}:
		own.Predicted, own.Unpredicted = typical.Predicted, typical.Unpredicted
		own.FarFromPredicted = own.farFromPredicted()
	case own.MeasuredGains:
		own.Unpredicted = errors.New("it is made for one vector of a block")
	default:
		r.addPrediction(ctx, own)
	}
}

func (r *Recover) addBlockOutputs(b *BlockRecovery) (err error) {
	var all []*Recovery
	for _, v := range b.Vectors {
		if v.HasEstimate() {
			all = append(all, v.Recovery)
		}
	}
	if b.Joint && all != nil {
		return r.addSoftOutputs(all...)
	}
	for _, own := range all {
		err = errors.Join(err, r.addSoftOutputs(own))
	}
	return err
}

// addSoftOutputs gives the support to a vector, or to those that share one, and any soft bits that are wanted.
func (r *Recover) addSoftOutputs(sharing ...*Recovery) error {
	var results []*learn.Result
	for _, own := range sharing {
		results = append(results, own.Result)
	}
	support, err := learn.FindSupport(r.falseAlarm, results...)
	if err != nil && !errors.Is(err, prior.ErrNotSparse) {
		return err
	}
	for _, own := range sharing {
		if r.posteriorMean { // any other denoiser has no true variance for its input
			own.Support = support
		}
		if !r.wantsLLRs {
			continue
		}
		if own.SoftBits, err = own.LLRs(); err != nil {
			return err
		}
	}
	return nil
}

// fitBlock sets the number of workers to as many as are wanted and fit, and returns the memory that one worker needs in all.
func (r *Recover) fitBlock(blocks []Block) (need float64) {
	const (
		double = 8
		// Each vector keeps its measurements as read, as conditioned and in its result. It has about so many
		// vectors of the signal's length: its estimate and input, its variances and odds, scratch space, and the output.
		measurementCopies, signalCopies = 3, 16
		// The soft bits exist as results, as one array, and as that is written.
		llrCopies = 3
	)
	parts, rows := r.model.Parts(), 0
	for _, b := range blocks {
		rows += parts * b.Matrix.Rows
	}
	cols, plan := parts*r.entries, r.problem.Plan
	perVector := double * float64(measurementCopies*rows+signalCopies*cols)
	if labelling, err := r.problem.Prior.Labelling(); err == nil && r.wantsLLRs {
		perVector += double * llrCopies * float64(labelling.Bits()*r.entries)
	}
	together, run := r.problem.Prior.Vectors(), 0.0
	for _, a := range algorithm.Candidates(r.problem.Algorithm, plan) {
		run = max(run, runBytes(a, plan, together*rows, together*cols, r.problem.Limit))
	}
	shared := r.bytes(blocks)
	if !r.problem.AsGiven && r.problem.Intercept == learn.InterceptIfNeeded {
		shared *= 2 // a vector that needs an intercept has other matrices
	}
	shared += float64(r.vectors) * perVector
	wanted := min(cmp.Or(r.workers, runtime.GOMAXPROCS(0)), r.vectors)
	r.workers = max(int(min(float64(wanted), (r.memory-shared)/run)), 1)
	return shared + run
}
