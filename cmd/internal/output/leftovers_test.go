package output

import (
	"os"
	"path/filepath"
	"testing"
)

func TestOnlyTheJobsAbandonedFilesAreRemoved(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.Mkdir("before", 0o700); err != nil {
		t.Fatal(err)
	}
	// start begins a result, and returns its temporary file. A kill closes the file and leaves it there.
	start := func(directory string, owner Owner, killed bool) string {
		f, err := Create(filepath.Join(directory, "result.csv"), owner)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(f.Discard)
		if killed {
			_ = f.file.Close()
		}
		return filepath.Base(f.temporary)
	}
	wantKept := map[string]bool{
		start("before", "before/job.ckpt", true):   false,
		start("before", "./before/job.ckpt", true): false,
		start("before", "before/other.ckpt", true): true,
		start("before", "job.ckpt", true):          true,
		start("before", NoOwner, true):             true,
	}
	if err := os.Rename("before", "after"); err != nil {
		t.Fatal(err)
	}
	wantKept[start("after", "after/job.ckpt", false)] = true
	Owner("after/job.ckpt").RemoveLeftovers("after")
	NoOwner.RemoveLeftovers("after")
	for name, want := range wantKept {
		if _, err := os.Stat(filepath.Join("after", name)); (err == nil) != want {
			t.Errorf("%s: %v, but want it kept: %v", name, err, want)
		}
	}
}
