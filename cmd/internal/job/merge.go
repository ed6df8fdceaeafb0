package job

import (
	"context"

	"example.com/dgamp/cmd/internal/checkpoint"
	"example.com/dgamp/cmd/internal/scenario"
)

// MergeUse is the settings of merge, which takes all but further expectations from its shards.
var MergeUse = scenario.Use{Name: "merge", Takes: scenario.Expectations}

// A Merge is the job that some shards are of, with all its work done. One of the two is set.
type Merge struct {
	Sweep    *Sweep
	Validate *Validate
}

// PrepareMerge checks the shards. Their settings take the place of the request's.
// toleranceDB is as in [PrepareValidate].
func PrepareMerge(ctx context.Context, r Request, paths []string, toleranceDB *float64) (Merge, error) {
	var expectations []string // the shards need not all have the same
	shards, err := checkpoint.OpenSet(paths, func(a, b checkpoint.Header) error {
		for _, h := range []checkpoint.Header{a, b} {
			if stored, err := storedSettings(h); err == nil {
				expectations = append(expectations, stored.Expect.Values...)
			}
		}
		return sameJob(a, b)
	})
	if err != nil {
		return Merge{}, err
	}
	stored, err := storedSettings(shards.Header)
	if err != nil {
		return Merge{}, err
	}
	r.Settings = stored.WithExpectations(append(expectations, r.Settings.Expect.Values...))
	var merge Merge
	if r.Settings.Use == ValidateUse {
		merge.Validate, err = prepareValidate(ctx, r, toleranceDB, shards)
	} else {
		merge.Sweep, err = prepareSweep(r, shards)
	}
	return merge, err
}
