package checkpoint

import (
	"fmt"
	"strconv"
	"strings"
)

// A Shard is the units K−1, K−1+Count, K−1+2·Count, … of a job. Dealing them out
// gives each shard a like share of the slow ones.
type Shard struct {
	K     int `json:"shard"`
	Count int `json:"shards"`
}

// MaxShards is the most shards of a job.
const MaxShards = 100_000

// Whole is the shard that has every unit.
var Whole = Shard{K: 1, Count: 1}

var errNotAShard = fmt.Errorf("not a shard; give K/COUNT with 1 ≤ K ≤ COUNT ≤ %d, or slurm", MaxShards)

// ParseShard reads "K/COUNT", or "slurm" for this task of a Slurm job array.
// checkpointPath is the shard's file, which need not exist. That file, or those of
// the other tasks, show whether the array is only a part of the one that started the
// job. sameJob is as in [Open].
//
// The error does not repeat the text.
func ParseShard(text, checkpointPath string, sameJob func(stored Header) error) (Shard, error) {
	if text == "slurm" {
		return slurmShard(checkpointPath, sameJob)
	}
	kText, countText, _ := strings.Cut(text, "/")
	k, errK := strconv.Atoi(kText)
	count, errCount := strconv.Atoi(countText)
	shard := Shard{K: k, Count: count}
	if errK != nil || errCount != nil || !shard.isValid() {
		return Shard{}, errNotAShard
	}
	return shard, nil
}

func (s Shard) isValid() bool { return 1 <= s.K && s.K <= s.Count && s.Count <= MaxShards }

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.K, s.Count) }

// Unit returns the index in the job of the shard's unit i.
func (s Shard) Unit(i int) int { return s.K - 1 + i*s.Count }

// Size returns how many of a job's units are the shard's.
func (s Shard) Size(units int) int { return (units - s.K + s.Count) / s.Count }
