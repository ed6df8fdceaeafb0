package input

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// save writes a temporary file and returns its path.
func save(t *testing.T, contents string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sample")
	if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func inMemory(contents string) source {
	return source{data: strings.NewReader(contents), size: int64(len(contents)), memory: unlimited}
}

func readVector(path string) (Array, error) { return ReadVectorWithin(path, 0, unlimited) }

func readStack(path string) ([]Array, error) { return ReadStack(path, maxEntries) }

// fixtures lists a directory of files that NumPy, pandas and NetworkX wrote,
// which all hold the same thing.
func fixtures(tb testing.TB, directory string) []string {
	tb.Helper()
	paths, err := filepath.Glob(filepath.Join("testdata", directory, "*"))
	if err != nil || len(paths) == 0 {
		tb.Fatalf("no files in %s: %v", directory, err)
	}
	return paths
}

func contentsOf(tb testing.TB, path string) string {
	tb.Helper()
	contents, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(contents)
}

// A refusal is a file, and a part of the error that it must get.
type refusal struct{ file, want string }

func checkRefusals[T any](t *testing.T, read func(path string) (T, error), cases []refusal) {
	t.Helper()
	for _, c := range cases {
		path := save(t, c.file)
		if got, err := read(path); err == nil || !strings.Contains(err.Error(), c.want) || !strings.HasPrefix(err.Error(), path) {
			t.Errorf("%.80q gave %v and the error %v, want %q", c.file, got, err, c.want)
		}
	}
}

func TestReadText(t *testing.T) {
	for _, file := range []string{
		"δ=1\n", "δ=1\r\n", "δ=1\r", "\ufeffδ=1\n", "δ=1\r\n\x1a",
		"\xff\xfe\xb4\x03=\x001\x00\r\x00\n\x00", "\xb4\x03=\x001\x00\n\x00",
		"\xfe\xff\x03\xb4\x00=\x001\x00\n", "\x03\xb4\x00=\x001\x00\n",
		"\xff\xfe\x00\x00\xb4\x03\x00\x00=\x00\x00\x001\x00\x00\x00\n\x00\x00\x00",
	} {
		if got, err := ReadText(save(t, file)); err != nil || string(got) != "δ=1\n" {
			t.Errorf("%q gave %q and %v", file, got, err)
		}
	}
	checkRefusals(t, ReadText, []refusal{
		{"a\nZ\xfcrich\n", "line 2 is not valid UTF-8"},
		{"\xff\xfe1\x002", "ends inside a character"},
		{"PK\x03\x04\x00\x00", "not plain text"},
	})
}

func TestUnreadableFiles(t *testing.T) {
	sparse := save(t, "")
	if err := os.Truncate(sparse, maxFileBytes+1); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{sparse, t.TempDir(), filepath.Join(t.TempDir(), "absent")} {
		if _, err := ReadText(path); err == nil || !strings.Contains(err.Error(), path) {
			t.Errorf("%s gave the error %v", path, err)
		}
	}
}
