package gamp

import (
	"fmt"
	"math"

	"example.com/dgamp/se"
)

// An Algorithm replaces the step of GAMP that holds a node's matrix and channel.
// The network, the inner denoiser and the rule for stopping stay as they are.
type Algorithm interface {
	// NewModule returns node l's. It should tell its channel no variance below leastVariance.
	NewModule(p *Problem, l int, leastVariance float64) (Module, error)
	// Describe changes a model of GAMP on the problem into one of the algorithm.
	Describe(m *se.Model)
}

// A Module is one node's part of an [Algorithm]. It does its own damping.
type Module interface {
	// Restart gives it the first estimate, with its MSE. The data may have changed in place.
	Restart(estimate []float64, mse float64)
	// Send returns its next message, for the given noise variance. It is valid until the next call.
	Send(noise float64) (Message, error)
	// Hear gives it the estimate that was made with its last message, and the MSE that is claimed.
	Hear(estimate []float64, mse float64)
}

// A Message is what a [Module] makes of its measurements.
type Message struct {
	// Vector is Precision·x, plus Gaussian noise of variance Precision.
	Vector    []float64
	Precision float64
	// Z is the estimate of z that the channel's denoiser was given. Power and Slope
	// are the mean square and the mean slope of its output.
	Z            []float64
	Power, Slope float64
}

func (r *Run) addModules() (err error) {
	if r.problem.Algorithm == nil {
		return nil
	}
	if !r.problem.Protocol.SumsPrecisions() {
		return fmt.Errorf("%v does not sum messages by their precisions, as the algorithm needs", r.problem.Protocol)
	}
	for l := range r.nodes {
		node := &r.nodes[l]
		node.module, err = r.problem.Algorithm.NewModule(&r.problem, l, node.leastVariance)
		if err != nil {
			return err
		}
	}
	return nil
}

// outerByModule is [Run.outer] under an [Algorithm].
func (r *Run) outerByModule(l int) error {
	node := &r.nodes[l]
	message, err := node.module.Send(node.NoiseVariance)
	if err != nil {
		return err
	}
	if !(message.Precision > 0 && message.Precision+message.Power < math.Inf(1)) {
		return fmt.Errorf("%w: the precision of a message is %g", ErrDiverged, message.Precision)
	}
	node.given, node.z = message.Vector, message.Z
	node.precision = float64(len(r.nodes)) * message.Precision
	node.xi, node.power = node.column*message.Slope, node.column*message.Power
	r.exchange.send(l, nil)
	return nil
}
