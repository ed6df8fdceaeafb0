package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.com/dgamp/cmd/internal/checkpoint"
)

func mergeCommand() *command {
	return &command{
		use: "merge FILE...", short: "Join the shards of a sweep or a validation", plots: true,
		long: `Join the checkpoint files of all the shards of one sweep or validation, in any order. The output is the
same, byte for byte, as a single run's. Shards that are missing, repeated, unfinished or from another
job are named.`,
		example: `  dgamp sweep --vary delta=0.1:1:100 --shard 1/2 --checkpoint part1.ckpt
  dgamp sweep --vary delta=0.1:1:100 --shard 2/2 --checkpoint part2.ckpt
  dgamp merge part1.ckpt part2.ckpt -o sweep.csv`,
		args:    cobra.ArbitraryArgs,
		flags:   defineTolerance,
		prepare: (*job).prepareMerge,
	}
}

func (j *job) prepareMerge() (_ func() error, err error) {
	if len(j.args) == 0 {
		return nil, errors.New("merge needs files; list the --checkpoint file of every shard")
	}
	if j.merged, err = checkpoint.OpenSet(j.args, sameJob); err != nil {
		return nil, err
	}
	var work func() error
	if j.settings, err = storedSettings(j.merged.Header); err == nil {
		j.settings.Inputs = j.args
		switch command := j.merged.Header.Command; {
		case command == "validate":
			work, err = j.prepareValidate()
		case command != "sweep":
			err = fmt.Errorf("the shards are from %q, which has none", command)
		case j.tolerance.IsSet:
			err = errors.New("--tolerance-db is for the shards of validate; drop it")
		default:
			work, err = j.prepareSweep()
		}
	}
	if err != nil {
		j.merged.Close()
		return nil, err
	}
	return func() error {
		defer j.merged.Close()
		return work()
	}, nil
}
