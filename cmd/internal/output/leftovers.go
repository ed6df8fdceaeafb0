package output

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"example.com/dgamp/cmd/internal/filelock"
)

// An Owner is the path of the checkpoint of the job that writes a file. The names of
// temporary files carry a hash of it, so that a resumed job can find its own.
type Owner string

// NoOwner is for a job that has no checkpoint.
const NoOwner Owner = ""

const temporarySuffix = ".tmp"

// newTemporary returns a new path for one of the owner's temporary files.
func (o Owner) newTemporary(directory string) string {
	return filepath.Join(directory, fmt.Sprintf("%s%016x%s", o.prefix(directory), rand.Uint64(), temporarySuffix))
}

// prefix returns how the names of the owner's temporary files in a directory begin. The hash is
// of the path from there to the checkpoint, which stays the same if the job's folder is moved.
func (o Owner) prefix(directory string) string {
	const program = ".dgamp-"
	if o == NoOwner {
		return program
	}
	checkpoint := filepath.Join(resolved(filepath.Dir(string(o))), filepath.Base(string(o)))
	if relative, err := filepath.Rel(resolved(directory), checkpoint); err == nil {
		checkpoint = relative
	}
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(checkpoint)) // a hash never fails
	return fmt.Sprintf("%s%016x-", program, hash.Sum64())
}

// resolved returns a directory's absolute path without symbolic links, as far as that can be found.
func resolved(directory string) string {
	if absolute, err := filepath.Abs(directory); err == nil {
		directory = absolute
	}
	if target, err := filepath.EvalSymlinks(directory); err == nil {
		directory = target
	}
	return directory
}

// RemoveLeftovers removes from a directory the temporary files that killed runs of the
// owner's job left there. It keeps any file that a run may still be writing. A file that
// cannot be removed does no harm, so there is no error.
func (o Owner) RemoveLeftovers(directory string) {
	if o == NoOwner {
		return
	}
	prefix := o.prefix(directory)
	entries, _ := os.ReadDir(directory)
	for _, entry := range entries {
		name := entry.Name()
		isOurs := entry.Type().IsRegular() && strings.HasPrefix(name, prefix) && strings.HasSuffix(name, temporarySuffix)
		path := filepath.Join(directory, name)
		if isOurs && isAbandoned(path) {
			_ = os.Remove(path)
		}
	}
}

// isAbandoned reports whether it is certain that no process holds a file's lock.
func isAbandoned(path string) bool {
	file, err := os.OpenFile(path, os.O_WRONLY, 0) // NFS locks a file only for a writer
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // Nothing was written.
	return filelock.Try(file) == nil
}
