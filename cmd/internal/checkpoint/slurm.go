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
func slurmShard(checkpointPath string, sameJob func(Header) error) (Shard, error) {
	task, err := taskFromEnvironment()
	if err != nil {
		return Shard{}, err
	}
	shard, placeErr := task.shard()
	earlier, isFound := task.findEarlierArray(checkpointPath, sameJob)
	if isFound && (placeErr != nil || earlier.ours != shard) {
		return Shard{}, fmt.Errorf("%s, but %s holds shard %v; submit the whole array of %d tasks again, in which finished shards end at once, or run this one with --shard %v",
			task.describe(), earlier.path, earlier.stored, earlier.stored.Count, earlier.ours)
	}
	return shard, placeErr
}

// An earlierArray is a checkpoint that shows which shard a task had when its job was started.
type earlierArray struct {
	path   string
	stored Shard // in the checkpoint
	ours   Shard
}

// findEarlierArray looks in the task's own checkpoint. If the task never started,
// it looks in the checkpoints that other tasks of the same job have written.
func (t arrayTask) findEarlierArray(checkpointPath string, sameJob func(Header) error) (earlierArray, bool) {
	if own, err := ReadHeader(checkpointPath); err == nil { // Open reports any fault in the file
		return earlierArray{path: checkpointPath, stored: own.Shard, ours: own.Shard}, own.Shard != Whole
	}
	for other, path := range siblings(checkpointPath, t.index) {
		stored, err := ReadHeader(path)
		if err != nil || stored.Shard == Whole {
			continue
		}
		ours, isPart := t.shardBeside(other, stored.Shard)
		if present, err := t.shard(); err == nil && present.Count == stored.Count {
			ours = present // the array is as long as it was, so it has its own step
		}
		if isPart && sameJob(stored) == nil {
			return earlierArray{path: path, stored: stored.Shard, ours: ours}, true
		}
	}
	return earlierArray{}, false
}

// shardBeside returns the task's shard in an earlier array, in which the task with the index other
// had the shard theirs. Slurm does not tell that array's step, so this takes the least step at which
// the earlier array holds the present one. isPart is false if there is no such step.
func (t arrayTask) shardBeside(other int, theirs Shard) (ours Shard, isPart bool) {
	distance := max(t.index-other, other-t.index)
	for step := 1; step <= min(distance, MaxShards); step++ {
		shardOf := func(index int) Shard { return Shard{K: theirs.K + (index-other)/step, Count: theirs.Count} }
		holds := func(index int) bool { return (index-other)%step == 0 && shardOf(index).isValid() }
		if holds(t.first) && holds(t.index) && holds(t.last) {
			return shardOf(t.index), true
		}
	}
	return Shard{}, false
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
		wholeArray := "1-COUNT"
		if t.index == 0 {
			wholeArray = "of COUNT tasks from 0"
		}
		return Shard{}, fmt.Errorf("%s, which would do the whole job as shard 1/1; submit the whole array again, in which finished shards end at once, "+
			"or name this shard: --shard %d/COUNT if the array was %s", t.describe(), max(t.index, 1), wholeArray)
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
