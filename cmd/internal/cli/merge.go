package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"example.com/dgamp/cmd/internal/job"
)

func mergeCommand() *command {
	return &command{
		use: job.MergeUse, short: "Join the shards of a sweep or a validation",
		arguments: "FILE...", args: cobra.ArbitraryArgs,
		long: `Join the checkpoint files of all the shards of one sweep or validation, in any order. The output is the
same as a single run's, byte for byte if one release made them on one kind of processor.
Shards that are missing, repeated, unfinished or from another job are named. The shards' expectations are judged
on the whole result, with any that --expect adds.`,
		example: `  dgamp sweep --vary delta=0.1:1:100 --shard 1/2 --checkpoint part1.ckpt
  dgamp sweep --vary delta=0.1:1:100 --shard 2/2 --checkpoint part2.ckpt
  dgamp merge part1.ckpt part2.ckpt -o sweep.csv`,
		flags: []flagGroup{toleranceFlag, plotFlags, plotKindFlag},
		prepare: func(ctx context.Context, in *invocation) (work, error) {
			if len(in.args) == 0 {
				return nil, errors.New("merge needs files; list the --checkpoint file of every shard")
			}
			s := in.request.Settings
			for _, path := range in.args {
				s.Inputs = append(s.Inputs, in.path(path))
			}
			merge, err := job.PrepareMerge(ctx, in.request, s.Inputs, in.toleranceDB)
			switch {
			case err != nil:
				return nil, err
			case merge.Sweep != nil && in.toleranceDB != nil:
				return nil, errors.New("--tolerance-db is for the shards of validate; drop it")
			case merge.Sweep != nil:
				return in.sweepWork(merge.Sweep)
			case in.output.Look.Kind != "":
				return nil, errors.New("--plot-kind is for the shards of sweep; drop it")
			}
			return in.validateWork(merge.Validate)
		},
	}
}
