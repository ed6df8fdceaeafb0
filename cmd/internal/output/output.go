// Package output writes files so that a failure never damages what was there.
package output

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// A File is written beside its destination, and takes its place on Commit. A
// device or a pipe is written directly.
type File struct {
	path, temporary string
	file            *os.File
	// Existed is set if there was a file at the destination.
	Existed bool
}

// Create checks that path can be written, without touching what is there.
func Create(path string) (_ *File, err error) {
	f := &File{path: path}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		f.path = target
	}
	info, err := os.Stat(path)
	switch f.Existed = err == nil; {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, cause(err)
	case f.Existed && info.IsDir():
		return nil, errors.New("it is a directory")
	case f.Existed:
		if f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0); err != nil || !info.Mode().IsRegular() || isStandardOutput(info) {
			return f, cause(err)
		}
		if err := f.file.Close(); err != nil {
			return nil, err
		}
	}
	f.temporary = filepath.Join(filepath.Dir(f.path), fmt.Sprintf(".dgamp-%016x.tmp", rand.Uint64()))
	if f.file, err = os.OpenFile(f.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, cause(err)
	}
	if f.Existed {
		_ = f.file.Chmod(info.Mode().Perm()) // some file systems have no modes
	}
	return f, nil
}

// isStandardOutput catches /dev/stdout when the shell has sent that to a file.
func isStandardOutput(info fs.FileInfo) bool {
	stdout, err := os.Stdout.Stat()
	return err == nil && os.SameFile(info, stdout)
}

// cause drops the name of the temporary file from an error.
func cause(err error) error {
	var path *fs.PathError
	if errors.As(err, &path) {
		return path.Err
	}
	return err
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	if err != nil {
		err = fmt.Errorf("writing %s: %w", f.path, cause(err))
	}
	return n, err
}

// Commit puts the file in its place, with suffix added to its name.
func (f *File) Commit(suffix string) error {
	if f.temporary == "" {
		return f.file.Close()
	}
	err := errors.Join(f.file.Sync(), f.file.Close())
	if err == nil {
		err = os.Rename(f.temporary, f.path+suffix)
	}
	if err != nil {
		f.Discard()
		return fmt.Errorf("writing %s: %w", f.path, cause(err))
	}
	return nil
}

// Discard removes what was written, unless it has been committed.
func (f *File) Discard() {
	// There is nothing more to do if either fails.
	_ = f.file.Close()
	_ = os.Remove(f.temporary)
}

// Same reports whether two paths name one regular file, which need not exist yet.
func Same(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	absA, errA := filepath.Abs(a)
	absB, errB := filepath.Abs(b)
	return errA == nil && errB == nil && absA == absB
}
