// Package inputtest has the helpers that the tests of the file readers share.
package inputtest

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input"
)

// Save writes a temporary file and returns its path.
func Save(t *testing.T, contents string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sample")
	if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func InMemory(contents string) input.Source {
	return input.Source{Data: strings.NewReader(contents), Size: int64(len(contents)), MemoryLimit: input.Unlimited}
}

// Fixtures lists a directory of files that NumPy, pandas and NetworkX wrote,
// which all hold the same thing.
func Fixtures(tb testing.TB, directory string) []string {
	tb.Helper()
	paths, err := filepath.Glob(filepath.Join("testdata", directory, "*"))
	if err != nil || len(paths) == 0 {
		tb.Fatalf("no files in %s: %v", directory, err)
	}
	return paths
}

func ContentsOf(tb testing.TB, path string) string {
	tb.Helper()
	contents, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(contents)
}

// A Refusal is a file, and a part of the error that it must get.
type Refusal = struct{ File, Want string }

func CheckRefusals[T any](t *testing.T, read func(path string) (T, error), cases []Refusal) {
	t.Helper()
	for _, c := range cases {
		path := Save(t, c.File)
		if got, err := read(path); err == nil || !strings.Contains(err.Error(), c.Want) || !strings.HasPrefix(err.Error(), path) {
			t.Errorf("%.80q gave %v and the error %v, want %q", c.File, got, err, c.Want)
		}
	}
}

// AllocatedBy returns the bytes that f allocates, whether or not it keeps them.
func AllocatedBy(f func()) float64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc)
}
