package cli

import (
	"io"
	"os"
	"time"

	"github.com/jedib0t/go-pretty/v6/progress"
	"golang.org/x/term"
)

// A bar shows progress on a terminal. A nil bar shows nothing.
type bar struct {
	tracker *progress.Tracker
	stop    chan struct{}
	stopped chan struct{}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// startBar returns a bar that appears if the work lasts half a second.
func (j *job) startBar(noun string, total int) *bar {
	if !isTerminal(j.stderr) {
		return nil
	}
	b := &bar{&progress.Tracker{Message: noun, Total: int64(total)}, make(chan struct{}), make(chan struct{})}
	writer := progress.NewWriter()
	writer.SetOutputWriter(j.stderr)
	writer.SetAutoStop(true) // a Stop that comes before Render has begun would be lost
	writer.SetTrackerLength(30)
	writer.SetTrackerPosition(progress.PositionRight)
	writer.SetUpdateFrequency(100 * time.Millisecond)
	writer.Style().Visibility.ETA = true
	writer.Style().Options.TimeInProgressPrecision, writer.Style().Options.TimeDonePrecision = time.Second, 100*time.Millisecond
	writer.Style().Options.ErrorString = "stopped"
	writer.AppendTracker(b.tracker)
	go func() {
		defer close(b.stopped)
		select {
		case <-b.stop:
		case <-time.After(500 * time.Millisecond):
			writer.Render()
		}
	}()
	return b
}

func (b *bar) add(units int) {
	if b != nil {
		b.tracker.Increment(int64(units))
	}
}

func (b *bar) close() {
	if b == nil {
		return
	}
	if !b.tracker.IsDone() {
		b.tracker.MarkAsErrored()
	}
	close(b.stop)
	<-b.stopped
}
