package algorithm

import (
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/sensing"
	"example.com/dgamp/validate/vamp"
)

// vectorAMP is the algorithm of package vamp.
type vectorAMP struct{}

func (vectorAMP) Family() se.Algorithm { return se.VAMP }

func (vectorAMP) Name() string { return "vamp" }

func (vectorAMP) RunsUnder(protocol network.Protocol) bool { return protocol.SumsPrecisions() }

func (vectorAMP) Prepare(p gamp.Problem) (gamp.Problem, error) { return vamp.Prepare(p) }

func (vectorAMP) UsesSpectrum() bool { return true }

func (vectorAMP) NeedsDamping() bool { return true }

// Products counts one product and two solves, of which a linear channel needs only one.
func (vectorAMP) Products(ch channel.Channel) int {
	if channel.IsLinear(ch) {
		return 2
	}
	return 3
}

func (vectorAMP) Bytes(plan network.Plan, rows, n, iterations int) float64 {
	return vamp.Bytes(plan.Len(), rows, n) + gamp.Bytes(plan, rows, n, iterations)
}

func (vectorAMP) PrepareBytes(nodes, rows, cols, parts int) float64 {
	const wordBytes = 8
	bytes := float64(nodes) * sensing.FactorBytes(rows/nodes+parts, cols)
	if parts > 1 { // room to spare, as large as one node's share written out as a real matrix
		bytes += wordBytes * float64(rows) * float64(cols) / float64(nodes)
	}
	return bytes
}

func (vectorAMP) sealed() {}
