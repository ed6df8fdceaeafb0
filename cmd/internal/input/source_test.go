package input

import (
	"errors"
	"runtime"
	"strings"
	"testing"
)

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestStreams(t *testing.T) {
	const limit = 16 * BlockBytes
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := readStream(endless{}, limit, Unlimited)
	runtime.ReadMemStats(&after)
	taken := float64(after.TotalAlloc - before.TotalAlloc)
	if !errors.Is(err, errTooLarge) || taken > 1.1*limit {
		t.Errorf("an endless stream gave %v after %g bytes", err, taken)
	}
	if _, err := readStream(endless{}, limit, limit/2); !errors.As(err, new(*MemoryError)) {
		t.Errorf("an endless stream within a bound gave %v", err)
	}
	text := strings.Repeat("0123456", BlockBytes/3)
	s, err := readStream(strings.NewReader(text), limit, Unlimited)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := s.Contents(); err != nil || got != text {
		t.Errorf("a stream of %d bytes came back with %d, and %v", len(text), len(got), err)
	}
}
