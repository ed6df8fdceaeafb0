package checkpoint

import (
	"errors"
	"fmt"
	"os"
	"strconv"
)

// An arrayTask is one task of a Slurm job array, whose indices may start
// anywhere and have a step.
type arrayTask struct {
	index       int
	first, last int // the array's lowest and highest indices
	count       int // of the array's tasks
}

// slurmShard returns the shard of the task that this process runs in.
//
// Slurm describes the array as it was last submitted. When only some tasks are
// submitted again, their places in that array are not their shards.
func slurmShard(checkpointPath string) (Shard, error) {
	task, err := taskFromEnvironment()
	if err != nil {
		return Shard{}, err
	}
	shard, placeErr := task.shard()
	stored, isStarted := storedShard(checkpointPath)
	if isStarted && stored != Whole && (placeErr != nil || stored != shard) {
		return Shard{}, fmt.Errorf("%s, but %s holds shard %v; submit the whole array of %d tasks again, in which finished shards end at once, or run this one with --shard %v",
			task.describe(), checkpointPath, stored, stored.Count, stored)
	}
	return shard, placeErr
}

func taskFromEnvironment() (arrayTask, error) {
	var task arrayTask
	for _, variable := range []struct {
		name  string
		value *int
	}{
		{name: "SLURM_ARRAY_TASK_ID", value: &task.index},
		{name: "SLURM_ARRAY_TASK_MIN", value: &task.first},
		{name: "SLURM_ARRAY_TASK_MAX", value: &task.last},
		{name: "SLURM_ARRAY_TASK_COUNT", value: &task.count},
	} {
		value, err := strconv.Atoi(os.Getenv(variable.name))
		if err != nil {
			return arrayTask{}, fmt.Errorf("%s is not set; run under sbatch --array, or give K/COUNT", variable.name)
		}
		*variable.value = value
	}
	return task, nil
}

func (t arrayTask) describe() string {
	if t.count == 1 {
		return fmt.Sprintf("the array has only task %d", t.index)
	}
	return fmt.Sprintf("the array has %d tasks, from %d to %d", t.count, t.first, t.last)
}

// shard returns the task's place in its array.
func (t arrayTask) shard() (Shard, error) {
	if t.count == 1 {
		return Shard{}, fmt.Errorf("%s, which would do the whole job as shard 1/1; submit the whole array again, in which finished shards end at once, "+
			"or name this shard, as in --shard %d/COUNT for --array=%d-…", t.describe(), max(t.index, 1), min(t.index, 1))
	}
	step := max((t.last-t.first)/max(t.count-1, 1), 1)
	if t.first+step*(t.count-1) != t.last || (t.index-t.first)%step != 0 {
		return Shard{}, errors.New("the array's indices are not evenly spaced; use --array=1-COUNT, or give K/COUNT")
	}
	shard := Shard{K: (t.index-t.first)/step + 1, Count: t.count}
	if !shard.isValid() {
		return Shard{}, errNotAShard
	}
	return shard, nil
}

// storedShard returns the shard that a checkpoint holds. Any fault in the file
// is left for [Open] to report.
func storedShard(path string) (shard Shard, ok bool) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return Shard{}, false
	}
	file, err := os.Open(path)
	if err != nil {
		return Shard{}, false
	}
	defer file.Close() //nolint:errcheck // Nothing was written.
	saved, err := readFile(file)
	if err != nil {
		return Shard{}, false
	}
	return saved.Shard, true
}
