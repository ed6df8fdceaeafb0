package validate

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"example.com/dgamp/validate/sensing"
)

const gibibyte = 1 << 30

// A MemoryError means that not even one worker fits.
type MemoryError struct {
	Engine          sensing.Engine
	Need, Available float64 // bytes
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("the %v engine needs %.3g GiB for these trials, and %.3g GiB is available", e.Engine, e.Need/gibibyte, e.Available/gibibyte)
}

// trialsInFlight is how many of a worker's trials can exist at once: one being
// made, one waiting for its turn, and one being stored.
const trialsInFlight = 3

// workerBytes returns the memory of one worker.
func (p *plan) workerBytes() float64 {
	const signalAndStart, productAndMeasurements = 2, 2
	vectors := float64(signalAndStart)
	if p.Covariance {
		vectors += products * float64(p.Model.Len()) * float64(p.Iterations+1)
	}
	bytes := wordBytes * (vectors*float64(p.numbers()) + trialsInFlight*float64(p.layout().size()))
	allRows := 0
	for l, rows := range p.rows {
		bytes += p.matrix(l).OnBlocks(p.blocks(l)).Bytes() + wordBytes*productAndMeasurements*float64(p.rowLength()*rows)
		allRows += p.rowLength() * rows
	}
	return bytes + p.algorithm().Bytes(p.Model.Plan, allRows, p.numbers(), p.Iterations+1)
}

// summaryBytes returns the memory of a summary: every trial's MSEs, and two
// running sums of every value.
func (p *plan) summaryBytes() float64 {
	y := p.layout()
	return wordBytes * (float64(y.nodes)*float64(y.states)*float64(1+y.groups)*float64(p.Trials) + 2*float64(y.size()))
}

// fitWorkers sets Workers to as many as are wanted and fit.
func (p *plan) fitWorkers() error {
	p.Workers = min(cmp.Or(p.Workers, runtime.GOMAXPROCS(0)), p.Trials)
	if p.Memory <= 0 {
		return nil
	}
	worker, summary := p.workerBytes(), p.summaryBytes()
	if worker+summary > p.Memory {
		return &MemoryError{Engine: p.Engine, Need: worker + summary, Available: p.Memory}
	}
	p.Workers = int(min(float64(p.Workers), (p.Memory-summary)/worker))
	return nil
}

// garbageFactor is how many times its live memory a Go program may come to hold.
const garbageFactor = 4

// reclaimMemory frees the workers of an earlier experiment, if they and those of
// this one might not fit together. The collector alone would get to them too late.
func (p *plan) reclaimMemory() {
	if p.Memory <= 0 {
		return
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	held := float64(stats.HeapSys - stats.HeapReleased)
	if held+garbageFactor*float64(p.Workers)*p.workerBytes() > p.Memory {
		debug.FreeOSMemory()
	}
}
