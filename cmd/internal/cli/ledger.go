package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/checkpoint"
	"example.com/dgamp/cmd/internal/scenario"
)

// A ledger is the finished units of a long job: none, those in a checkpoint, or
// all of them, from the shards that are being merged.
type ledger struct {
	job   *job
	units int
	shard checkpoint.Shard
	file  *checkpoint.File
}

// openLedger opens the checkpoint, if there is one. The settings must be final.
func (j *job) openLedger(units int) (*ledger, error) {
	l := &ledger{job: j, units: units, shard: checkpoint.Whole}
	if j.merged != nil && j.merged.Header.Units != units {
		return nil, fmt.Errorf("the shards claim %d units of work, but their scenario has %d", j.merged.Header.Units, units)
	}
	if j.shardText != "" {
		var err error
		switch l.shard, err = parseShard(j.shardText); {
		case err != nil:
			return nil, fmt.Errorf("--shard %s: %w", j.shardText, err)
		case j.checkpointPath == "":
			return nil, fmt.Errorf("--shard %s: a shard writes its part to a checkpoint; add --checkpoint FILE", j.shardText)
		case j.out.path != "" || j.out.plotPath != "":
			return nil, fmt.Errorf("--shard %s: a shard has no result of its own; give -o and --plot to merge instead", j.shardText)
		}
	}
	if j.checkpointPath == "" {
		return l, nil
	}
	settings, err := json.Marshal(j.settings)
	if err = cmp.Or(err, j.out.protect([]string{j.checkpointPath})); err != nil {
		return nil, err
	}
	header := checkpoint.Header{Program: version, Command: j.settings.Command, Scenario: settings, Units: units, Shard: l.shard}
	if l.file, err = checkpoint.Open(j.checkpointPath, header, func(stored checkpoint.Header) error { return sameJob(stored, header) }); err != nil {
		return nil, fmt.Errorf("--checkpoint %s: %w; it is left as it is, so give another file, or the command that made it", j.checkpointPath, err)
	}
	return l, nil
}

func parseShard(text string) (checkpoint.Shard, error) {
	if text == "slurm" {
		return slurmShard()
	}
	k, count, _ := strings.Cut(text, "/")
	var shard checkpoint.Shard
	var errK, errCount error
	shard.K, errK = strconv.Atoi(k)
	shard.Count, errCount = strconv.Atoi(count)
	if errK != nil || errCount != nil || shard.K < 1 || shard.K > shard.Count || shard.Count > checkpoint.MaxShards {
		return shard, fmt.Errorf("not a shard; give K/COUNT with 1 ≤ K ≤ COUNT ≤ %d, or slurm", checkpoint.MaxShards)
	}
	return shard, nil
}

// slurmShard numbers the tasks of a job array, which may start anywhere and have a step.
func slurmShard() (checkpoint.Shard, error) {
	var id, lo, hi, count int
	for i, value := range []*int{&id, &lo, &hi, &count} {
		name := "SLURM_ARRAY_TASK_" + []string{"ID", "MIN", "MAX", "COUNT"}[i]
		var err error
		if *value, err = strconv.Atoi(os.Getenv(name)); err != nil {
			return checkpoint.Shard{}, fmt.Errorf("%s is not set; run under sbatch --array, or give K/COUNT", name)
		}
	}
	step := max((hi-lo)/max(count-1, 1), 1)
	if lo+step*(count-1) != hi || (id-lo)%step != 0 {
		return checkpoint.Shard{}, errors.New("the array's indices are not evenly spaced; use --array=1-COUNT, or give K/COUNT")
	}
	return parseShard(fmt.Sprintf("%d/%d", (id-lo)/step+1, count))
}

// storedSettings reads the settings in a checkpoint's header.
func storedSettings(h checkpoint.Header) (*scenario.Settings, error) {
	s := scenario.New(h.Command)
	if err := s.Decode("its header", h.Scenario); err != nil {
		return nil, err
	}
	return s, s.Complete()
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
	if difference := first.Difference(second); difference != "" || a.Units != b.Units {
		return fmt.Errorf("it is from another scenario, with %s", cmp.Or(difference, "another amount of work"))
	}
	return nil
}

// sharded reports whether the job makes a part for merge, and no result.
func (l *ledger) sharded() bool { return l.job.shardText != "" }

// size returns the units that are this job's to do.
func (l *ledger) size() int { return l.shard.Size(l.units) }

// replay passes the finished units to visit, in order, and returns their number.
func (l *ledger) replay(visit func(unit int, payload []byte) error) (int, error) {
	j := l.job
	checked := func(unit int, payload []byte) error {
		if err := j.ctx.Err(); err != nil || l.sharded() {
			return err
		}
		return visit(unit, payload)
	}
	switch {
	case j.merged != nil:
		return l.units, j.merged.Each(checked)
	case l.file == nil:
		return 0, nil
	}
	done, cut, err := l.file.Resume(checked)
	if cut > 0 {
		j.warnf("%s ends in %d bytes that are torn or damaged; that work is redone", j.checkpointPath, cut)
	}
	if done > 0 {
		j.warnf("resuming %s, with %d of %d done", j.checkpointPath, done, l.size())
	}
	return done, err
}

// store saves records, if there is a checkpoint.
func (l *ledger) store(records []byte) error {
	if l.file == nil {
		return nil
	}
	return l.file.Append(records)
}

// close closes the checkpoint after the work, which ended with err.
func (l *ledger) close(err error) error {
	if l.file != nil {
		err = cmp.Or(err, l.file.Close())
	}
	if err == nil && l.sharded() {
		l.job.warnf("shard %v is done; 'dgamp merge' takes %s with the others", l.shard, l.job.checkpointPath)
	}
	return err
}
