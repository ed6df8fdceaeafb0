package checkpoint

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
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
	earlier, isFound := task.findEarlierArray(checkpointPath)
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

// findEarlierArray looks in the task's own checkpoint. If the task never
// started, and its array could be a part of another, it looks in those of the
// other tasks: the files whose names differ from its own only in the index.
func (t arrayTask) findEarlierArray(checkpointPath string) (earlierArray, bool) {
	stored, ok := storedShard(checkpointPath)
	if ok {
		return earlierArray{path: checkpointPath, stored: stored, ours: stored}, stored != Whole
	}
	directory, name := filepath.Split(checkpointPath)
	index := strconv.Itoa(t.index)
	at := strings.LastIndex(name, index)
	if at < 0 || t.countsFromTheStart() {
		return earlierArray{}, false
	}
	entries, _ := os.ReadDir(filepath.Clean(directory)) // Open reports a bad directory
	for _, entry := range entries {
		middle, hasPrefix := strings.CutPrefix(entry.Name(), name[:at])
		middle, hasSuffix := strings.CutSuffix(middle, name[at+len(index):])
		other, err := strconv.Atoi(middle)
		if !hasPrefix || !hasSuffix || err != nil {
			continue
		}
		path := directory + entry.Name()
		stored, ok := storedShard(path)
		ours := Shard{K: stored.K + t.index - other, Count: stored.Count}
		if ok && stored.Count > t.count && ours.isValid() {
			return earlierArray{path: path, stored: stored, ours: ours}, true
		}
	}
	return earlierArray{}, false
}

// countsFromTheStart reports whether the array is 0-N or 1-N, as a whole job's mostly is.
func (t arrayTask) countsFromTheStart() bool {
	return t.count > 1 && t.first <= 1 && t.last-t.first+1 == t.count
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

// storedShard returns the shard that a checkpoint holds. Any fault in the file
// is left for [Open] to report.
func storedShard(path string) (shard Shard, ok bool) {
	file, saved, err := openSaved(path)
	if err != nil {
		return Shard{}, false
	}
	_ = file.Close() // it was only read
	return saved.Shard, true
}
