package engine

import (
	"math"

	"example.com/dgamp/se/network"
)

// modules are the two halves of an iteration. There are two sets:
// [optimalModules] and [generalModules].
type modules interface {
	// outer turns the estimate of a kind of node into what it tells the others.
	outer(kind int, e Estimate) (output, error)
	// inner turns an input into the next estimate.
	inner(in Input) (Estimate, error)
	// forget drops the results that were kept so that equal nodes share them.
	forget()
}

func (c *Checked) newModules() modules {
	if c.optimal {
		return newOptimalModules(c)
	}
	return newGeneralModules(c)
}

// An output is what a node's outer module tells the consensus.
type output struct {
	xi        float64 // ξ̄_out
	precision float64 // ξ̄_out in the units of x
	gain      float64 // ζ̄/ξ̄_out
	noise     float64 // E[M²]/ξ̄_out², in the units of x
	// overshoot is 1, unless the assumed variance is outside its window (see assumedWindow).
	// xi and precision are then those at the window's edge, and overshoot times
	// too large.
	overshoot float64
}

// power returns E[M²].
func (out output) power() float64 {
	if out.xi == 0 {
		return 0
	}
	return out.xi * (out.precision * out.noise)
}

// A message holds a node's terms of the four sums that make an input. Times
// 1/L they are the paper's η/L, η̄/L, σ̄² and Σ̄.
type message [4]float64

const (
	weightSum = iota
	signalSum
	assumedSum
	noiseSum
)

var messageLayout = network.Layout{Linear: 2, Quadratic: 2}

// message weights the output as the protocol says.
func (out output) message(protocol network.Protocol) message {
	weight := protocol.Weigh(out.precision)
	c := weight.Value
	assumed := c * weight.PerPrecision
	noise := c * (c * out.noise)
	if out.precision == 0 || math.IsInf(out.precision, 1) { // no information or all of it, and the assumed variance is true
		noise = assumed
	}
	return message{weightSum: c, signalSum: c * out.gain, assumedSum: assumed * out.overshoot, noiseSum: noise}
}

// input divides a sum of the messages of so many nodes by its amplitude.
func (sum message) input(nodes float64) Input {
	weight := sum[weightSum]
	if weight == 0 || math.IsInf(weight, 1) { // no information, or all of it
		return Input{Gain: 1, Noise: 1 / weight, Claimed: 1 / weight}
	}
	return Input{
		Gain:    sum[signalSum] / weight,
		Noise:   nodes * (sum[noiseSum] / weight) / weight,
		Claimed: nodes * (sum[assumedSum] / weight) / weight,
	}
}

// add adds the message of count equal nodes to the sum.
func (sum *message) add(count int, m message) {
	for i := range sum {
		sum[i] += float64(count) * m[i]
	}
}

// An outerKey identifies the result of an outer module.
type outerKey struct {
	kind     int
	estimate Estimate
}
