package output_test

import (
	"fmt"
	"os"
	"path/filepath"

	"example.com/dgamp/cmd/internal/output"
)

// The old contents stay until the new ones are whole.
func ExampleCreate() {
	dir, _ := os.MkdirTemp("", "output")
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "result.csv")
	_ = os.WriteFile(path, []byte("old"), 0o600)

	file, _ := output.Create(path)
	fmt.Fprint(file, "new")
	before, _ := os.ReadFile(path)
	err := file.Commit("")
	after, _ := os.ReadFile(path)
	fmt.Println(string(before), string(after), err)
	// Output: old new <nil>
}
