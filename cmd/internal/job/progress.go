package job

import (
	"context"
	"sync"

	"example.com/dgamp/se"
)

// showRecursions returns a context under which the recursions that take long move
// a meter, and the function that closes it. If their length is not known, the
// meter counts iterations and has no end.
func (r *Request) showRecursions(ctx context.Context, iterations int) (shown context.Context, stop func()) {
	var mu sync.Mutex
	var meter Meter
	report := func(t int) {
		mu.Lock()
		defer mu.Unlock()
		switch {
		case meter != nil:
		case iterations == se.UntilConverged:
			meter = r.Observer.Track("iterations", 0)
		default:
			meter = r.Observer.Track("pairs of iterations", (iterations+1)*(iterations+2)/2)
		}
		if iterations == se.UntilConverged {
			meter.Add(1)
		} else {
			meter.Add(t + 1)
		}
	}
	return se.WithProgress(ctx, report), func() {
		if meter != nil {
			meter.Close()
		}
	}
}
