package job

import (
	"context"

	"example.com/dgamp/cmd/internal/checkpoint"
	"example.com/dgamp/cmd/internal/scenario"
)

// MergeUse is the settings of merge, which takes them all from its shards.
var MergeUse = scenario.Use{Name: "merge"}

// A Merge is the job that some shards are of, with all its work done. One of the two is set.
type Merge struct {
	Sweep    *Sweep
	Validate *Validate
}

// PrepareMerge checks the shards. Their settings take the place of the request's.
// toleranceDB is as in [PrepareValidate].
func PrepareMerge(ctx context.Context, r Request, paths []string, toleranceDB *float64) (Merge, error) {
	shards, err := checkpoint.OpenSet(paths, sameJob)
	if err != nil {
		return Merge{}, err
	}
	var merge Merge
	r.Settings, err = storedSettings(shards.Header)
	switch {
	case err != nil:
	case r.Settings.Use == ValidateUse:
		merge.Validate, err = prepareValidate(ctx, r, toleranceDB, shards)
	default:
		merge.Sweep, err = prepareSweep(r, shards)
	}
	return merge, err
}
