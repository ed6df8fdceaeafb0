package checkpoint

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"example.com/dgamp/cmd/internal/filelock"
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
func Open(path string, header Header, sameJob func(stored Header) error) (*File, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	f := &File{file: file, synced: time.Now()}
	err = f.noteLock(filelock.Try(file))
	if err == nil {
		err = f.adopt(header, sameJob)
	}
	if err != nil {
		_ = file.Close() // nothing of worth was written
		return nil, err
	}
	return f, nil
}

// noteLock takes the outcome of locking the file. Some cluster file systems have
// no locks, and a run goes on without one there.
func (f *File) noteLock(err error) error {
	if err == nil || errors.Is(err, filelock.ErrInUse) {
		return err
	}
	f.notes = append(f.notes, fmt.Sprintf("%s cannot be locked (%v), so make sure that no other run uses it", f.file.Name(), err))
	return nil
}

// adopt reads the file's header, or writes one, and makes sure that it is this job's.
func (f *File) adopt(header Header, sameJob func(stored Header) error) error {
	saved, err := readFile(f.file)
	if errors.Is(err, errTornHeader) {
		saved, err = f.start(header)
	}
	if err != nil {
		return err
	}
	if saved.Shard != header.Shard {
		return fmt.Errorf("it holds shard %v, not %v", saved.Shard, header.Shard)
	}
	if saved.Program != header.Program {
		f.notes = append(f.notes, fmt.Sprintf("%s was started by %s, and this is %s; %s", f.file.Name(), saved.release(), header.release(), mixedReleases))
	}
	f.saved = saved
	return sameJob(saved.Header)
}

// mixedReleases is what follows when two releases share a job.
const mixedReleases = "the result may differ from what either gives alone"

// start replaces the file's contents by a header.
func (f *File) start(header Header) (*reader, error) {
	header.Version = Version
	line, err := json.Marshal(header)
	if err != nil {
		return nil, err
	}
	if err := f.file.Truncate(0); err != nil {
		return nil, err
	}
	if _, err := f.file.Write(append(line, '\n')); err != nil {
		return nil, err
	}
	return readFile(f.file)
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

// syncInterval bounds the work that a power cut loses. Syncing every record
// would take longer than computing it.
const syncInterval = 5 * time.Second

// Append stores records from [AppendRecord] or [AppendInterim], after Resume. They
// survive the process at once, and the machine within a few seconds.
func (f *File) Append(records []byte) error {
	_, err := f.file.Write(records)
	if err == nil && time.Since(f.synced) > syncInterval {
		err = f.file.Sync()
		f.synced = time.Now()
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
