package cli

import (
	"errors"
	"fmt"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/validate"
)

// advise adds to a job's refusal the flag that caused it, and what to type instead.
func (in *invocation) advise(err error) error {
	var experiment *job.ExperimentError
	switch {
	case errors.Is(err, job.ErrNoCheckpoint):
		return fmt.Errorf("--shard %s: %w; add --checkpoint FILE", in.request.Shard, err)
	case errors.As(err, new(job.ShardError)):
		return fmt.Errorf("--shard %s: %w", in.request.Shard, err)
	case errors.As(err, new(job.CheckpointError)):
		return fmt.Errorf("--checkpoint %s: %w; it is left as it is, so give another file, or the command that made it", in.request.Checkpoint, err)
	case errors.As(err, &experiment):
		return adviseOnExperiment(experiment)
	}
	return err
}

func adviseOnExperiment(e *job.ExperimentError) error {
	switch {
	case errors.Is(e, validate.ErrCannotLearn):
		return fmt.Errorf("--auto: %w; drop --auto", e.Err)
	case !errors.As(e, new(*validate.MemoryError)):
		return fmt.Errorf("--n %d: %w", e.N, e.Err)
	case e.OtherNeed > 0:
		return fmt.Errorf("--n %d: %w; --engine %v would need %.3g GiB, so lower --n, --iters or --trials", e.N, e.Err, e.Other, e.OtherNeed/job.GiB)
	}
	return fmt.Errorf("--n %d: %w; use --engine %v, which fits", e.N, e.Err, e.Other)
}
