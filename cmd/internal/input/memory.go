package input

import (
	"fmt"
)

// A MemoryError says that reading a file would take too much memory.
type MemoryError struct {
	// Need and Available are in bytes. For a pipe that was not read to its end,
	// Need is a lower bound.
	Need, Available float64
}

func (e *MemoryError) Error() string {
	const gibibyte = 1 << 30
	return fmt.Sprintf("reading it takes %.3g GiB of memory, but %.3g GiB is available", e.Need/gibibyte, e.Available/gibibyte)
}

// CheckMemory returns a [*MemoryError] if allocating so many more bytes would pass the source's memory
// limit.
func (s Source) CheckMemory(bytes float64) error {
	need := s.buffered + bytes
	if need > s.MemoryLimit {
		return &MemoryError{Need: need, Available: s.MemoryLimit}
	}
	return nil
}
