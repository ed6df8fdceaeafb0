package algorithm

import (
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/gamp"
)

// anyGAMP is what GAMP is under every protocol. A gamp.Run runs it unless it is told otherwise.
type anyGAMP struct{}

func (anyGAMP) Family() se.Algorithm { return se.GAMP }

func (anyGAMP) Name() string { return "gamp" }

func (anyGAMP) Prepare(p gamp.Problem) (gamp.Problem, error) {
	p.Algorithm = nil
	return p, nil
}

func (anyGAMP) UsesSpectrum() bool { return false }

// NeedsDamping is false, because the paper's algorithm has none.
func (anyGAMP) NeedsDamping() bool { return false }

func (anyGAMP) Products(channel.Channel) int { return 1 }

func (anyGAMP) Bytes(plan network.Plan, rows, n, iterations int) float64 {
	return gamp.Bytes(plan, rows, n, iterations)
}

func (anyGAMP) PrepareBytes(_, _, _, _ int) float64 { return 0 }

func (anyGAMP) sealed() {}

// summedGAMP is GAMP in which a node's input is a sum of at most one message of each node.
type summedGAMP struct{ anyGAMP }

func (summedGAMP) RunsUnder(protocol network.Protocol) bool { return !protocol.Mixes() }

// trackingGAMP is GAMP in which a node's input is a mixture of all past messages.
type trackingGAMP struct{ anyGAMP }

func (trackingGAMP) RunsUnder(protocol network.Protocol) bool { return protocol.Mixes() }
