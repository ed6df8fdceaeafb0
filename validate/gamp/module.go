package gamp

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
)

// An Algorithm replaces the step of GAMP that holds a node's matrix and channel.
// The network, the inner denoiser and the rule for stopping stay as they are.
type Algorithm interface {
	// NewModule returns node l's. It should tell its channel no variance below leastVariance.
	NewModule(p *Problem, l int, leastVariance float64) (Module, error)
	// Describe changes the problem's model under GAMP into its model under this algorithm.
	Describe(m *se.Model)
}

// A Module is one node's part of an [Algorithm]. It does its own damping.
type Module interface {
	// Restart gives it the first estimate, with its MSE. The data may have changed in place.
	Restart(estimate []float64, mse float64)
	// Send returns its next message, for the given noise variance. It is valid until the next call.
	Send(noise float64) (Message, error)
	// Hear gives it the estimate that was made with its last message, and the node's own estimate of its MSE.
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

// A moduleStep is the outer step of an [Algorithm].
type moduleStep struct {
	*node
	module Module
	nodes  float64
	sent   []float64 // the module's last message
}

func newModuleStep(p *Problem, l int, n *node) (outerStep, error) {
	if !p.Protocol.SumsPrecisions() {
		return nil, fmt.Errorf("%v does not sum messages by their precisions, as the algorithm needs", p.Protocol)
	}
	module, err := p.Algorithm.NewModule(p, l, n.leastVariance)
	return &moduleStep{node: n, module: module, nodes: float64(len(p.Nodes))}, err
}

func (s *moduleStep) restart() { s.module.Restart(s.estimate, s.mse) }

func (s *moduleStep) measure([]float64, bool) error {
	message, err := s.module.Send(s.NoiseVariance)
	if err != nil {
		return err
	}
	if !(message.Precision > 0 && message.Precision+message.Power < math.Inf(1)) {
		return fmt.Errorf("%w: the precision of a message is %g", ErrDiverged, message.Precision)
	}
	s.sent, s.z = message.Vector, message.Z
	s.precision = s.nodes * message.Precision
	s.xi, s.power = s.column*message.Slope, s.column*message.Power
	return nil
}

func (s *moduleStep) message(dst []float64, _ *part, scale float64) {
	floats.ScaleTo(dst, scale, s.sent)
}

func (s *moduleStep) messagePower() float64 {
	if s.xi > 0 {
		return s.precision * (s.power / s.xi)
	}
	return s.power
}

// estimateDamping is 1, since a module does its own damping.
func (s *moduleStep) estimateDamping() float64 { return 1 }

func (s *moduleStep) absorb(float64, []float64) { s.module.Hear(s.estimate, s.mse) }
