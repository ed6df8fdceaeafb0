// Package filelock marks a file as in use by this process. The operating system
// removes the mark when the file is closed or the process dies.
package filelock

import (
	"errors"
	"os"
)

// ErrInUse means that the file is locked already.
var ErrInUse = errors.New("another run is using it")

// Try locks a file without waiting. Any error other than [ErrInUse] means that the
// file system has no locks, as on some clusters.
func Try(file *os.File) error { return lock(file) }
