package validate

import (
	"slices"

	"example.com/dgamp/validate/internal/field"
)

// This file has what an experiment adds where several signals share a support. N stays the length of
// one signal, and a run takes them all for one long signal, as gamp.Node.Repeat describes.

// vectors returns the number of signals.
func (p *plan) vectors() int { return p.Model.Prior.Vectors() }

// entries returns the number in all the signals.
func (p *plan) entries() float64 { return float64(p.N) * float64(p.vectors()) }

// rowLength returns the real numbers that the signals have at one index.
func (p *plan) rowLength() int { return p.Model.Prior.RowLength() }

// columns returns the real numbers in one signal.
func (p *plan) columns() int { return p.parts * p.N }

// alignPhases turns each signal, and its products with the matrices, to the phase of its estimate.
func (w *worker) alignPhases(estimate []float64) {
	turns := field.LayoutOf(w.Model.Prior).Align(w.signal, estimate)
	for _, z := range w.z {
		for k, own := range slices.Collect(slices.Chunk(z, len(z)/len(turns))) {
			field.Turn(own, w.parts, turns[k])
		}
	}
}
