package gamp

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/sensing"
)

// This file is all that a run knows of several signals that share a support. It takes them for one long
// signal, whose rows lie one after another, and only its inner denoiser works on a row at a time.

// Repeat returns the node that measures the signals of a prior from prior.Joint through n's matrix. Its
// Measurements must then be those of one signal after those of another. The run's estimate is row by row, as
// NumPy stores an N × K array, and a problem's Scales and Start have an entry for each of its entries.
func (n Node) Repeat(p *prior.Prior) Node {
	n.Matrix = sensing.Repeat(n.Matrix, p.Vectors(), p.RowLength()/p.Vectors())
	n.EntryVariance /= float64(p.Vectors())
	return n
}

// checkRows reports why a signal of n real numbers cannot be denoised by rows, if it cannot.
func (p *Problem) checkRows(n int) error {
	vectors := 1
	if bayesian, ok := p.innerDenoiser().(se.Bayesian); ok {
		vectors = bayesian.AssumedPrior().Vectors()
	}
	switch {
	case vectors != p.Prior.Vectors():
		return fmt.Errorf("the prior describes %d vectors, and the denoiser %d", p.Prior.Vectors(), vectors)
	case n%p.Prior.RowLength() != 0:
		return fmt.Errorf("the matrices' %d columns do not make whole rows of %d vectors; see Node.Repeat", n/p.parts(), vectors)
	}
	return nil
}

// A rowDenoiser is the posterior mean of a joint prior. It multiplies each row by a gain that depends on the row's size.
type rowDenoiser struct {
	prior  *prior.Prior
	sizes  entryDenoiser
	scales []float64 // of each entry, or nil
}

func newRowDenoiser(p *Problem) (d rowDenoiser, err error) {
	d = rowDenoiser{prior: p.Prior, scales: p.Scales}
	assumed := p.innerDenoiser().(se.Bayesian).AssumedPrior() // checkRows has seen to that
	tempered, err := prior.Joint(assumed, p.EffectiveVectors(assumed))
	if err != nil {
		return d, err
	}
	d.sizes, err = (&Problem{Prior: tempered}).entryDenoiser()
	return d, err
}

// EffectiveVectors returns the number of independent entries that the size of a row's noise is worth, under a
// joint prior that is assumed. A run's denoiser takes each row to have that many. The noise mixes the
// residuals of M measurements, which in turn mix the errors of S non-zero rows, so the variance of its
// squared size goes about as 1/K + 1/M + 1/S. A denoiser that counted on all K would be too sure of
// its false alarms, and the run would diverge once K is near M or S. As N grows, the result is K.
func (p *Problem) EffectiveVectors(assumed *prior.Prior) int {
	vectors, length := float64(assumed.Vectors()), float64(assumed.RowLength())
	var measurements, active float64
	for _, node := range p.Nodes {
		measurements += float64(len(node.Measurements)) / length
	}
	_, n := p.Nodes[0].Matrix.Dims()
	for _, c := range assumed.Gaussians() {
		if c.Variance > 0 {
			active += c.Weight * float64(n) / length
		}
	}
	return max(int(math.Round(1/(1/vectors+1/measurements+1/active))), 1)
}

// each calls visit for every row of the input scale·sum, with the index of its first number, its
// gain, and the mean slope of its entries.
func (d rowDenoiser) each(sum []float64, scale float64, in se.Input, visit func(first int, gain, slope float64)) error {
	length, rule := d.prior.RowLength(), d.sizes(in)
	for first := 0; first < len(sum); first += length {
		size := scale * real(d.prior.Statistic(sum[first:first+length]))
		if d.scales != nil {
			own := d.scales[first/length*d.prior.Vectors()]
			size, rule = size/own, d.sizes(inUnitsOf(in, own))
		}
		value, slope, err := rule(complex(size, 0))
		if err != nil {
			return err
		}
		gain := slope // which it is in the limit of a row of zeros
		if size != 0 {
			gain = real(value) / size
		}
		visit(first, gain, slope)
	}
	return nil
}

// denoise is a denoiser.
func (d rowDenoiser) denoise(dst, sum []float64, scale float64, in se.Input) (float64, error) {
	length, slopes := d.prior.RowLength(), 0.0
	err := d.each(sum, scale, in, func(first int, gain, slope float64) {
		floats.ScaleTo(dst[first:first+length], gain*scale, sum[first:first+length])
		slopes += slope
	})
	return slopes * float64(length) / float64(len(sum)), err
}

// addVariances adds a share of the posterior variance of each entry of x. The doubt about a row's
// component falls on its entries in proportion to their squared inputs.
func (d rowDenoiser) addVariances(variances []float64, share float64, input []float64, in se.Input) error {
	length, vectors := d.prior.RowLength(), d.prior.Vectors()
	parts := length / vectors
	return d.each(input, 1, in, func(first int, gain, slope float64) {
		row, noise := input[first:first+length], in.Claimed
		if d.scales != nil {
			noise = inUnitsOf(in, d.scales[first/parts]).Claimed
		}
		meanSquare := floats.Dot(row, row) / float64(vectors)
		for k := range vectors {
			entry, own := row[k*parts:(k+1)*parts], gain
			if slope > gain { // otherwise there is no such doubt, but for rounding
				own += (slope - gain) * floats.Dot(entry, entry) / meanSquare
			}
			variances[first/parts+k] += share * own * noise
		}
	})
}
