package cli

import (
	"io"
	"os"
	"time"

	"github.com/jedib0t/go-pretty/v6/progress"
	"golang.org/x/term"
)

const (
	// barDelay is how long work must last for its bar to appear.
	barDelay = 500 * time.Millisecond
	// waitingDelay takes its place for work that has no units to count.
	waitingDelay = 2 * time.Second
	barRefresh   = 100 * time.Millisecond
	barWidth     = 30
)

// A bar shows progress on a terminal.
type bar struct {
	tracker       *progress.Tracker
	stop, stopped chan struct{}
}

// noBar shows nothing.
type noBar struct{}

func (noBar) Add(int) {}
func (noBar) Close()  {}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func startBar(terminal io.Writer, noun string, total int, delay time.Duration) *bar {
	b := &bar{tracker: &progress.Tracker{Message: noun, Total: int64(total)}, stop: make(chan struct{}), stopped: make(chan struct{})}
	writer := progress.NewWriter()
	writer.SetOutputWriter(terminal)
	writer.SetAutoStop(true) // a Stop that comes before Render has begun would be lost
	writer.SetTrackerLength(barWidth)
	writer.SetTrackerPosition(progress.PositionRight)
	writer.SetUpdateFrequency(barRefresh)
	style := writer.Style()
	style.Visibility.ETA = true
	style.Options.TimeInProgressPrecision = time.Second
	style.Options.TimeDonePrecision = barRefresh
	style.Options.ErrorString = "stopped"
	writer.AppendTracker(b.tracker)
	go func() {
		defer close(b.stopped)
		select {
		case <-b.stop:
		case <-time.After(delay):
			writer.Render()
		}
	}()
	return b
}

func (b *bar) Add(units int) { b.tracker.Increment(int64(units)) }

func (b *bar) Close() {
	if b.tracker.Total == 0 { // it had no end to reach
		b.tracker.MarkAsDone()
	}
	if !b.tracker.IsDone() {
		b.tracker.MarkAsErrored()
	}
	close(b.stop)
	<-b.stopped
}
