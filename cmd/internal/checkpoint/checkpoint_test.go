package checkpoint

import (
	"bytes"
	"fmt"
	"path/filepath"
	"testing"
)

func anyJob(Header) error { return nil }

func TestOneRunAtATime(t *testing.T) {
	path, header := filepath.Join(t.TempDir(), "c"), Header{Scenario: []byte("{}"), Units: 1, Shard: Whole}
	first, err := Open(path, header, anyJob)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Open(path, header, anyJob); err == nil {
		t.Error("a second run opened the checkpoint")
	}
	if err := first.Close(); err != nil {
		t.Error(err)
	}
}

// FuzzReader asks that the records read are just those in the file, whatever follows them.
func FuzzReader(f *testing.F) {
	header := []byte(`{"dgamp_checkpoint":1,"units":9,"shard":2,"shards":3}` + "\n")
	f.Add(AppendRecord(AppendRecord(header, 1, []byte("one")), 4, nil))
	f.Add(append(header, "\x01\x00\x00\x00\x00\x00\x00\x00\xff\xff\xff\xff...."...))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := newReader(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		rebuilt := bytes.Clone(data[:r.offset])
		err = r.each(func(unit int, payload []byte) error {
			rebuilt = AppendRecord(rebuilt, unit, payload)
			return nil
		})
		if err != nil || !bytes.Equal(rebuilt, data[:r.offset]) {
			t.Errorf("read %q from %q: %v", rebuilt, data, err)
		}
	})
}

func ExampleShard() {
	shard := Shard{K: 2, Count: 3}
	for i := range shard.Size(9) {
		fmt.Println(shard.Unit(i))
	}
	// Output:
	// 1
	// 4
	// 7
}
