package checkpoint

import (
	"bytes"
	"encoding/binary"
	"errors"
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

func TestInterimRecordsBelongToTheNextUnit(t *testing.T) {
	path, header := filepath.Join(t.TempDir(), "c"), Header{Scenario: []byte("{}"), Units: 9, Shard: Shard{K: 2, Count: 3}}
	// resume returns what the file holds, and then appends to it.
	resume := func(records []byte) string {
		file, err := Open(path, header, anyJob)
		if err != nil {
			t.Fatal(err)
		}
		journal := Journal{Units: header.Units, Shard: header.Shard, File: file}
		var finished []string
		_, _, err = journal.Replay(func(unit int, payload []byte) error {
			finished = append(finished, fmt.Sprintf("%d:%s", unit, payload))
			return nil
		})
		if err := errors.Join(err, journal.Store(records), journal.Close()); err != nil {
			t.Fatal(err)
		}
		return fmt.Sprintf("%s %s", finished, journal.Interim())
	}
	for _, step := range []struct {
		want     string
		appended []byte
	}{
		{"[] []", AppendInterim(AppendInterim(nil, 1, []byte("a")), 1, []byte("b"))},
		{"[] [a b]", AppendInterim(AppendRecord(nil, 1, []byte("one")), 4, []byte("c"))},
		{"[1:one] [c]", AppendInterim(nil, 7, []byte("out of turn"))},
		{"[1:one] [c]", AppendRecord(nil, 4, []byte("four"))},
		{"[1:one 4:four] []", nil},
	} {
		if got := resume(step.appended); got != step.want {
			t.Errorf("the file holds %s, want %s", got, step.want)
		}
	}
}

// FuzzReader asks that the records read are just those in the file, whatever follows them.
func FuzzReader(f *testing.F) {
	header := []byte(`{"dgamp_checkpoint":1,"units":9,"shard":2,"shards":3}` + "\n")
	f.Add(AppendRecord(AppendRecord(header, 1, []byte("one")), 4, nil))
	f.Add(AppendRecord(AppendInterim(bytes.Clone(header), 1, []byte("step")), 1, nil))
	f.Add(append(header, "\x01\x00\x00\x00\x00\x00\x00\x00\xff\xff\xff\xff...."...))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := newReader(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		rebuilt := bytes.Clone(data[:r.offset])
		for {
			var body []byte
			body, err = r.nextBody()
			if body == nil {
				break
			}
			if binary.LittleEndian.Uint64(body)&interimBit != 0 {
				rebuilt = AppendInterim(rebuilt, r.Unit(r.count), body[headBytes:])
				continue
			}
			rebuilt = AppendRecord(rebuilt, r.Unit(r.count), body[headBytes:])
			r.count++
		}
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
