// Package output writes files so that a failure never damages what was there.
package output

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"example.com/dgamp/cmd/internal/filelock"
)

// A File is written beside its destination, and takes its place on Commit. A
// device or a pipe is written directly.
type File struct {
	path  string
	owner Owner
	mu    sync.Mutex // guards temporary
	// temporary is the file to remove if the contents are discarded. It is empty
	// if there is none, or once the contents are whole.
	temporary string
	file      *os.File
	// Existed is set if there was a file at the destination.
	Existed bool
}

// Create checks that path can be written, without touching what is there.
func Create(path string, owner Owner) (*File, error) {
	f := &File{path: path, owner: owner}
	target, err := filepath.EvalSymlinks(path)
	if err == nil {
		f.path = target
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if err := f.openTemporary(); err != nil {
			return nil, err
		}
		return f, nil
	case err != nil:
		return nil, cause(err)
	case info.IsDir():
		return nil, errors.New("it is a directory")
	}
	f.Existed = true
	f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return nil, cause(err)
	}
	if !info.Mode().IsRegular() || isStandardOutput(info) {
		return f, nil
	}
	if err := f.file.Close(); err != nil {
		return nil, err
	}
	if err := f.openTemporary(); err != nil {
		return nil, err
	}
	_ = f.file.Chmod(info.Mode().Perm()) // some file systems have no modes
	return f, nil
}

// openTemporary makes f write to a new file beside its destination.
func (f *File) openTemporary() error {
	temporary := f.owner.newTemporary(f.Directory())
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cause(err)
	}
	_ = filelock.Try(file) // where there are no locks, RemoveLeftovers removes nothing
	f.temporary = temporary
	f.file = file
	return nil
}

// Directory returns the directory of the destination, after following symbolic links.
func (f *File) Directory() string { return filepath.Dir(f.path) }

// isStandardOutput catches /dev/stdout when the shell has sent that to a file.
func isStandardOutput(info fs.FileInfo) bool {
	stdout, err := os.Stdout.Stat()
	return err == nil && os.SameFile(info, stdout)
}

// cause drops the name of the temporary file from an error.
func cause(err error) error {
	var path *fs.PathError
	var link *os.LinkError
	switch {
	case errors.As(err, &path):
		return path.Err
	case errors.As(err, &link):
		return link.Err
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

// Commit puts the file in its place, with suffix added to its name. If it is
// whole but cannot take that name, it is kept, and the error says where.
func (f *File) Commit(suffix string) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.temporary == "" {
		return f.file.Close()
	}
	written := f.temporary
	f.temporary = ""
	if err := errors.Join(f.file.Sync(), f.file.Close()); err != nil {
		_ = os.Remove(written) // it may not be whole
		return fmt.Errorf("writing %s: %w", f.path, cause(err))
	}
	destination := f.path + suffix
	err := os.Rename(written, destination)
	if err == nil {
		return nil
	}
	_, statErr := os.Lstat(written)
	if errors.Is(statErr, fs.ErrNotExist) {
		return fmt.Errorf("writing %s: its temporary file was moved or deleted during the run: %w", destination, cause(err))
	}
	return fmt.Errorf("writing %s: %w; the result is kept in %s", destination, cause(err), unhide(written, filepath.Ext(destination)))
}

// unhide gives a temporary file a name that listings show and that cleaners of
// temporary files leave alone, if it can. It returns the file's path.
func unhide(temporary, extension string) string {
	directory, name := filepath.Split(temporary)
	visible := directory + strings.TrimSuffix(strings.TrimPrefix(name, "."), temporarySuffix) + extension
	if os.Rename(temporary, visible) != nil {
		return temporary
	}
	return visible
}

// Discard removes what was written, unless it has been committed or kept. It may
// be called from another goroutine than the one that writes.
func (f *File) Discard() {
	f.mu.Lock()
	defer f.mu.Unlock()
	// There is nothing more to do if either fails.
	_ = f.file.Close()
	if f.temporary != "" {
		_ = os.Remove(f.temporary)
	}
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
