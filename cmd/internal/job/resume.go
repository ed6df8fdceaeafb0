package job

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"example.com/dgamp/cmd/internal/checkpoint"
	"example.com/dgamp/cmd/internal/scenario"
)

// A journal is a long job's finished units, with the request that they belong to.
type journal struct {
	checkpoint.Journal
	request Request
}

// A ShardError says why the request's shard cannot be done.
type ShardError struct{ error }

func (e ShardError) Unwrap() error { return e.error }

// ErrNoCheckpoint is the cause of a [ShardError] for a shard that has no file to write to.
var ErrNoCheckpoint = errors.New("a shard writes its part to a checkpoint")

// A CheckpointError says why the request's checkpoint cannot be used. The file has not been changed.
type CheckpointError struct{ error }

func (e CheckpointError) Unwrap() error { return e.error }

// openJournal opens the checkpoint or the merged shards, if there are any. The
// settings must be final.
func (r *Request) openJournal(units int, merged *checkpoint.Set) (*journal, error) {
	j := &journal{request: *r, Journal: checkpoint.Journal{Units: units, Shard: checkpoint.Whole, Merged: merged, Path: r.Checkpoint}}
	if merged != nil && merged.Header.Units != units {
		return nil, fmt.Errorf("the shards have %d units of work, but their scenario has %d", merged.Header.Units, units)
	}
	if r.Shard == "" && r.Checkpoint == "" {
		return j, nil
	}
	settings, err := json.Marshal(r.Settings)
	if err != nil {
		return nil, err
	}
	header := checkpoint.Header{Program: r.Program, Command: r.Settings.Name, Scenario: settings, Units: units}
	isThisJob := func(stored checkpoint.Header) error { return sameJob(stored, header) }
	if r.Shard != "" {
		j.Shard, err = checkpoint.ParseShard(r.Shard, r.Checkpoint, isThisJob)
		if err != nil {
			return nil, ShardError{err}
		}
		if r.Checkpoint == "" {
			return nil, ShardError{ErrNoCheckpoint}
		}
	}
	header.Shard = j.Shard
	j.File, err = checkpoint.Open(r.Checkpoint, header, isThisJob)
	if err != nil {
		return nil, CheckpointError{err}
	}
	return j, nil
}

// sharded reports whether the job makes a part for merge, and no result.
func (j *journal) sharded() bool { return j.request.Shard != "" }

// replay passes the finished units to visit, and returns their number.
func (j *journal) replay(ctx context.Context, visit func(unit int, payload []byte) error) (int, error) {
	done, notes, err := j.Replay(func(unit int, payload []byte) error {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return visit(unit, payload)
	})
	for _, note := range notes {
		j.request.Observer.Warn(note)
	}
	return done, err
}

// finish closes the files after the work, which ended with err.
func (j *journal) finish(err error) error {
	err = cmp.Or(err, j.Close())
	if err == nil && j.sharded() {
		j.request.warnf("shard %v is done; 'dgamp merge' takes %s with the others", j.Shard, j.Path)
	}
	return err
}

// storedSettings reads the settings in a checkpoint's header.
func storedSettings(h checkpoint.Header) (*scenario.Settings, error) {
	for _, use := range []scenario.Use{SweepUse, ValidateUse} {
		if use.Name != h.Command {
			continue
		}
		s := scenario.New(use)
		if err := s.Decode("its header", h.Scenario); err != nil {
			return nil, err
		}
		return s, s.Complete()
	}
	return nil, fmt.Errorf("it is from %q, which has no checkpoints", h.Command)
}

// sameJob says how job a differs from b. It compares settings and not bytes, so
// a header from an earlier release, which may lack a newer key, still matches.
func sameJob(a, b checkpoint.Header) error {
	if a.Command != b.Command {
		return fmt.Errorf("it is from %s, not %s", a.Command, b.Command)
	}
	first, errA := storedSettings(a)
	second, errB := storedSettings(b)
	if err := cmp.Or(errA, errB); err != nil {
		return err
	}
	if difference := first.Difference(second); difference != "" {
		return fmt.Errorf("it is from another scenario, with %s", difference)
	}
	if a.Units != b.Units {
		return fmt.Errorf("it is from another scenario, with %d units of work and not %d", a.Units, b.Units)
	}
	return nil
}

// storedIterations returns the number of iterations in the request's checkpoint, if it has one.
func (r *Request) storedIterations() (iterations int, found bool) {
	if r.Checkpoint == "" {
		return 0, false
	}
	header, err := checkpoint.ReadHeader(r.Checkpoint)
	if err != nil {
		return 0, false // opening it says what is wrong
	}
	stored, err := storedSettings(header)
	if err != nil || !stored.Iters.Info().IsSet() {
		return 0, false
	}
	return stored.Iters.Value(), true
}
