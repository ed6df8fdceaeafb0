package checkpoint

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"
)

// A File is a checkpoint that is open for resuming.
type File struct {
	file   *os.File
	saved  *reader
	synced time.Time
	notes  []string
}

// Open opens the checkpoint of a job, or starts one. sameJob says how a stored
// header differs from this job's, if it does. A file that is refused is left as
// it is.
func Open(path string, header Header, sameJob func(stored Header) error) (_ *File, err error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			_ = file.Close() // nothing of worth was written
		}
	}()
	if err := lock(file); err != nil {
		return nil, err
	}
	f := &File{file: file, synced: time.Now()}
	if f.saved, err = readFile(file); errors.Is(err, errTornHeader) {
		err = f.start(header)
	}
	switch {
	case err != nil:
		return nil, err
	case f.saved.Shard != header.Shard:
		return nil, fmt.Errorf("it holds shard %v, not %v", f.saved.Shard, header.Shard)
	}
	return f, sameJob(f.saved.Header)
}

// readFile returns a reader at the start of a file.
func readFile(file *os.File) (*reader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	return newReader(io.NewSectionReader(file, 0, info.Size()), info.Size())
}

func (f *File) start(header Header) error {
	header.Version = Version
	line, err := json.Marshal(header)
	if err == nil {
		err = f.file.Truncate(0)
	}
	if err == nil {
		_, err = f.file.Write(append(line, '\n'))
	}
	if err == nil {
		f.saved, err = readFile(f.file)
	}
	return err
}

// Resume passes each finished unit to visit, and cuts off what follows the last
// sound record. It returns the units that are done, and the bytes that were cut.
func (f *File) Resume(visit func(unit int, payload []byte) error) (done int, cut int64, err error) {
	if err := f.saved.each(visit); err != nil {
		return 0, 0, err
	}
	if err := f.file.Truncate(f.saved.offset); err != nil {
		return 0, 0, err
	}
	_, err = f.file.Seek(f.saved.offset, io.SeekStart)
	return f.saved.count, f.saved.size - f.saved.offset, err
}

// Append stores records from [AppendRecord], after Resume. They survive the
// process at once, and the machine within a few seconds.
func (f *File) Append(records []byte) error {
	_, err := f.file.Write(records)
	if err == nil && time.Since(f.synced) > 5*time.Second {
		err, f.synced = f.file.Sync(), time.Now()
	}
	if err != nil {
		return fmt.Errorf("%w; what the checkpoint already holds is safe, so make room and run the same command again", err)
	}
	return nil
}

// Close writes the file through and releases it.
func (f *File) Close() error { return errors.Join(f.file.Sync(), f.file.Close()) }

// Notes returns what the user should be told about the file.
func (f *File) Notes() []string { return f.notes }
