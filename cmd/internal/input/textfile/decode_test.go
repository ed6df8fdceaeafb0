package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/inputtest"
)

func TestReadText(t *testing.T) {
	for _, file := range []string{
		"δ=1\n", "δ=1\r\n", "δ=1\r", "\ufeffδ=1\n", "δ=1\r\n\x1a",
		"\xff\xfe\xb4\x03=\x001\x00\r\x00\n\x00", "\xb4\x03=\x001\x00\n\x00",
		"\xfe\xff\x03\xb4\x00=\x001\x00\n", "\x03\xb4\x00=\x001\x00\n",
		"\xff\xfe\x00\x00\xb4\x03\x00\x00=\x00\x00\x001\x00\x00\x00\n\x00\x00\x00",
	} {
		if got, err := Read(inputtest.Save(t, file)); err != nil || string(got) != "δ=1\n" {
			t.Errorf("%q gave %q and %v", file, got, err)
		}
	}
	inputtest.CheckRefusals(t, Read, []inputtest.Refusal{
		{"a\nZ\xfcrich\n", "line 2 is not valid UTF-8"},
		{"\xff\xfe1\x002", "ends inside a character"},
		{"PK\x03\x04\x00\x00", "not plain text"},
	})
}

func TestUnreadableFiles(t *testing.T) {
	sparse := inputtest.Save(t, "")
	if err := os.Truncate(sparse, input.MaxFileBytes+1); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{sparse, t.TempDir(), filepath.Join(t.TempDir(), "absent")} {
		if _, err := Read(path); err == nil || !strings.Contains(err.Error(), path) {
			t.Errorf("%s gave the error %v", path, err)
		}
	}
}
