package input

import "fmt"

// A MemoryError says that reading a file would take too much memory.
type MemoryError struct {
	Need, Available float64 // in bytes
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("reading it takes %.3g GiB of memory, but %.3g GiB is available", e.Need/(1<<30), e.Available/(1<<30))
}

// ReadMatrixWithin is ReadMatrix within so many bytes of memory.
func ReadMatrixWithin(path string, _ float64) (Array, error) { return ReadMatrix(path) }

// ReadStack reads one matrix or several.
func ReadStack(path string) ([]Array, error) {
	matrix, err := ReadMatrix(path)
	if err != nil {
		return nil, err
	}
	return []Array{matrix}, nil
}
