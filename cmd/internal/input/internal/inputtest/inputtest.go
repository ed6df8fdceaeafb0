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

// InMemory returns a source with the given contents.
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

// ContentsOf returns the contents of a file.
func ContentsOf(tb testing.TB, path string) string {
	tb.Helper()
	contents, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(contents)
}

// A Refusal is the contents of a file, and a part of the error that reading it must give.
type Refusal = struct{ File, Want string }

// CheckRefusals checks that reading each file fails with the wanted error, and that the error starts with
// the path.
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
