package checkpoint

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func anyPair(_, _ Header) error { return nil }

func payloadOf(unit int) []byte { return fmt.Appendf(nil, "unit %0*d", unit%700, unit) }

// writeShard writes a finished shard.
func writeShard(t *testing.T, path string, header Header) {
	t.Helper()
	header.Version = Version
	contents, err := json.Marshal(header)
	if err != nil {
		t.Fatal(err)
	}
	contents = append(contents, '\n')
	for i := range header.Size(header.Units) {
		contents = AppendRecord(contents, header.Unit(i), payloadOf(header.Unit(i)))
	}
	if err := os.WriteFile(path, contents, 0o600); err != nil {
		t.Fatal(err)
	}
}

// writeShards writes all the shards of a job in a new working directory.
func writeShards(t *testing.T, count, units int) (paths []string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for k := 1; k <= count; k++ {
		paths = append(paths, fmt.Sprintf("part%d.ckpt", k))
		writeShard(t, paths[k-1], Header{Program: "1.0", Units: units, Shard: Shard{K: k, Count: count}})
	}
	return paths
}

func checkMerge(t *testing.T, paths []string, units int) {
	t.Helper()
	set, err := OpenSet(paths, anyPair)
	if err != nil {
		t.Fatal(err)
	}
	next := 0
	err = set.Each(func(unit int, payload []byte) error {
		if unit != next || string(payload) != string(payloadOf(unit)) {
			return fmt.Errorf("got unit %d, %q, in place %d", unit, payload, next)
		}
		next++
		return nil
	})
	if err != nil || next != units || set.Notes() != nil {
		t.Errorf("merged %d of %d units, with %v and the notes %q", next, units, err, set.Notes())
	}
}

func TestMergeShardsLongerThanTheirBuffers(t *testing.T) {
	checkMerge(t, writeShards(t, 3, 5000), 5000)
}

func TestMergeMoreShardsThanUnits(t *testing.T) { checkMerge(t, writeShards(t, 5, 2), 2) }

func TestUnreadableShardIsNotMissing(t *testing.T) {
	paths := writeShards(t, 3, 9)
	if err := os.Remove(paths[1]); err != nil {
		t.Fatal(err)
	}
	if _, err := OpenSet(paths, anyPair); err == nil || !strings.Contains(err.Error(), "missing: shard 2/3") {
		t.Errorf("a file that does not exist gave %v", err)
	}
	if err := os.Mkdir(paths[1], 0o700); err != nil {
		t.Fatal(err)
	}
	_, err := OpenSet(paths, anyPair)
	if err == nil || strings.Contains(err.Error(), "missing") || !strings.Contains(err.Error(), paths[1]) {
		t.Errorf("a file that cannot be read gave %v", err)
	}
}

func TestShardThatChangesIsRefused(t *testing.T) {
	paths := writeShards(t, 2, 9)
	set, err := OpenSet(paths, anyPair)
	if err != nil {
		t.Fatal(err)
	}
	writeShard(t, paths[1], Header{Program: "1.0", Units: 20, Shard: Shard{K: 2, Count: 2}})
	if err := set.Each(func(int, []byte) error { return nil }); !errors.Is(err, errChanged) {
		t.Errorf("got %v", err)
	}
}

func TestReleasesAndLocksAreNoted(t *testing.T) {
	paths := writeShards(t, 2, 9)
	later := Header{Program: "1.1", Units: 9, Shard: Shard{K: 2, Count: 2}}
	file, err := Open(paths[1], later, anyJob)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(file.noteLock(errors.ErrUnsupported), file.Close()); err != nil {
		t.Fatal(err)
	}
	notes := file.Notes()
	if len(notes) != 2 || !strings.Contains(notes[0], "started by release 1.0, and this is release 1.1") || !strings.Contains(notes[1], "cannot be locked") {
		t.Errorf("resuming gave the notes %q", notes)
	}
	writeShard(t, paths[1], later)
	set, err := OpenSet(paths, anyPair)
	if err != nil {
		t.Fatal(err)
	}
	if notes := set.Notes(); len(notes) != 1 || !strings.Contains(notes[0], "part2.ckpt is from release 1.1") {
		t.Errorf("merging gave the notes %q", notes)
	}
}

func TestSlurmArrays(t *testing.T) {
	paths := writeShards(t, 5, 9)
	if err := os.Remove(paths[1]); err != nil { // task 2 never started
		t.Fatal(err)
	}
	for _, c := range []struct {
		task arrayTask
		path string
		want string // the shard, or a part of the refusal
	}{
		{arrayTask{index: 0, first: 0, last: 3, count: 4}, "new0", "1/4"},
		{arrayTask{index: 20, first: 10, last: 30, count: 3}, "part20.ckpt", "2/3"},
		{arrayTask{index: 3, first: 1, last: 5, count: 5}, "part3.ckpt", "3/5"},
		{arrayTask{index: 2, first: 1, last: 5, count: 5}, "part2.ckpt", "2/5"},
		{arrayTask{index: 1, first: 1, last: 2, count: 2}, "part1.ckpt", "--shard 1/5"},
		{arrayTask{index: 2, first: 1, last: 2, count: 2}, "part2.ckpt", "--shard 2/5"},
		{arrayTask{index: 3, first: 3, last: 3, count: 1}, "new3", "--shard 3/COUNT"},
		{arrayTask{index: 3, first: 3, last: 3, count: 1}, "part3.ckpt", "--shard 3/5"},
		{arrayTask{index: 2, first: 2, last: 2, count: 1}, "part2.ckpt", "--shard 2/5"},
		{arrayTask{index: 4, first: 2, last: 4, count: 2}, "part4.ckpt", "--shard 4/5"},
		{arrayTask{index: 2, first: 2, last: 4, count: 2}, "./part2.ckpt", "--shard 2/5"},
		{arrayTask{index: 4, first: 1, last: 4, count: 3}, "part4.ckpt", "--shard 4/5"},
		{arrayTask{index: 4, first: 1, last: 4, count: 3}, "new4", "not evenly spaced"},
		{arrayTask{index: 9, first: 1, last: 4, count: 4}, "new9", "not a shard"},
	} {
		enterTask(t, c.task)
		shard, err := ParseShard("slurm", c.path, anyJob)
		wantsRefusal := strings.Contains(c.want, " ")
		if (err != nil) != wantsRefusal || err != nil && !strings.Contains(err.Error(), c.want) || err == nil && shard.String() != c.want {
			t.Errorf("%+v with %s gave %v and %v, want %q", c.task, c.path, shard, err, c.want)
		}
	}
}

func enterTask(t *testing.T, task arrayTask) {
	t.Setenv("SLURM_ARRAY_TASK_ID", strconv.Itoa(task.index))
	t.Setenv("SLURM_ARRAY_TASK_MIN", strconv.Itoa(task.first))
	t.Setenv("SLURM_ARRAY_TASK_MAX", strconv.Itoa(task.last))
	t.Setenv("SLURM_ARRAY_TASK_COUNT", strconv.Itoa(task.count))
}

// Only the last of four tasks has started, and then the first two are submitted again.
func TestTheStartOfAnArrayIsRefused(t *testing.T) {
	for _, layout := range []string{"part%d.ckpt", "part%03d.ckpt", "run2/p%d.v2.ckpt", "task%d/part.ckpt", "task%[1]d/part%[1]d.ckpt"} {
		for _, array := range []struct{ first, step int }{{0, 1}, {1, 1}, {10, 10}} {
			t.Chdir(t.TempDir())
			second, fourth := array.first+array.step, array.first+3*array.step
			started, ours := fmt.Sprintf(layout, fourth), fmt.Sprintf(layout, second)
			if err := os.MkdirAll(filepath.Dir(started), 0o700); err != nil {
				t.Fatal(err)
			}
			writeShard(t, started, Header{Units: 9, Shard: Shard{K: 4, Count: 4}})
			enterTask(t, arrayTask{index: second, first: array.first, last: second, count: 2})
			if _, err := ParseShard("slurm", ours, anyJob); err == nil || !strings.HasSuffix(err.Error(), "--shard 2/4") {
				t.Errorf("%s beside %s: %v", ours, started, err)
			}
			otherJob := func(Header) error { return errors.New("another scenario") }
			if shard, err := ParseShard("slurm", ours, otherJob); err != nil || shard != (Shard{K: 2, Count: 2}) {
				t.Errorf("%s beside another job's %s: %v, %v", ours, started, shard, err)
			}
			enterTask(t, arrayTask{index: second, first: array.first, last: fourth, count: 4})
			if shard, err := ParseShard("slurm", ours, anyJob); err != nil || shard != (Shard{K: 2, Count: 4}) {
				t.Errorf("%s in the whole array: %v, %v", ours, shard, err)
			}
		}
	}
}

func TestParseShard(t *testing.T) {
	if shard, err := ParseShard("2/3", "", anyJob); err != nil || shard != (Shard{K: 2, Count: 3}) {
		t.Errorf("2/3 gave %v and %v", shard, err)
	}
	for _, text := range []string{"", "2", "0/3", "4/3", "1/100001", "a/b"} {
		if _, err := ParseShard(text, "", anyJob); !errors.Is(err, errNotAShard) {
			t.Errorf("%q gave %v", text, err)
		}
	}
}
