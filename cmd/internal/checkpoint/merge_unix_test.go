//go:build unix

package checkpoint

import (
	"syscall"
	"testing"
)

func TestMergeMoreShardsThanDescriptors(t *testing.T) {
	paths := writeShards(t, 300, 1000)
	var usual syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_NOFILE, &usual); err != nil {
		t.Fatal(err)
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: 32, Max: usual.Max}); err != nil {
		t.Fatal(err)
	}
	defer func() {
		if err := syscall.Setrlimit(syscall.RLIMIT_NOFILE, &usual); err != nil {
			t.Error(err)
		}
	}()
	checkMerge(t, paths, 1000)
}
