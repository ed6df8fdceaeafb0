package output_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/output"
)

func TestFailedRenameKeepsTheResult(t *testing.T) {
	path := filepath.Join(t.TempDir(), "result.csv")
	file, err := output.Create(path, output.NoOwner)
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprint(file, "hours of work")
	if err := os.Mkdir(path, 0o700); err != nil {
		t.Fatal(err)
	}
	err = file.Commit("")
	if err == nil {
		t.Fatal("a file took the place of a directory")
	}
	file.Discard()
	_, kept, _ := strings.Cut(err.Error(), "the result is kept in ")
	contents, readErr := os.ReadFile(kept)
	if readErr != nil || string(contents) != "hours of work" || filepath.Ext(kept) != ".csv" {
		t.Errorf("after %q there is %q, %v", err, contents, readErr)
	}
}

func TestDiscardLeavesNothing(t *testing.T) {
	directory := t.TempDir()
	file, err := output.Create(filepath.Join(directory, "result.csv"), output.NoOwner)
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprint(file, "half a row")
	file.Discard()
	if entries, err := os.ReadDir(directory); err != nil || len(entries) != 0 {
		t.Errorf("left %v, %v", entries, err)
	}
}

// The old contents stay until the new ones are whole.
func ExampleCreate() {
	dir, _ := os.MkdirTemp("", "output")
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "result.csv")
	_ = os.WriteFile(path, []byte("old"), 0o600)

	file, _ := output.Create(path, output.NoOwner)
	fmt.Fprint(file, "new")
	before, _ := os.ReadFile(path)
	err := file.Commit("")
	after, _ := os.ReadFile(path)
	fmt.Println(string(before), string(after), err)
	// Output: old new <nil>
}
