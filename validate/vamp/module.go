package vamp

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/internal/kernel"
	"example.com/dgamp/validate/sensing"
)

// A module is one node's linear estimator and channel. It knows x as r with the
// precision γ, and z as p with the variance v. With e = r + Aᵀ(A·Aᵀ + sγ)⁻¹(ỹ − A·r):
//
//	p ← (1 + v/s)·A·e − (v/s)·ỹ           with the last s and ỹ
//	ỹ = p − f_out(p, y; v)/ξ,  s = 1/ξ − v
//	message = (g + γ)·e − γ·r             with the new ones
//	γ ← 1/m − g,  r ← (x̂/m − message)/γ
type module struct {
	problem       *gamp.Problem
	matrix        sensing.Factored
	channel       field.Channel
	linear        bool
	y             []float64
	row           float64 // the squared norm of a row
	leastVariance float64

	started   bool
	r         []float64
	gamma     float64
	p         []float64
	v         float64
	pseudo    []float64 // ỹ, the pseudo-measurements that stand for a nonlinear channel
	noise     float64   // s, the variance of their noise
	message   []float64
	precision float64 // g, the precision of the message

	// Scratch space.
	step, product, residual []float64
}

func newModule(p *gamp.Problem, node gamp.Node, matrix sensing.Factored, leastVariance float64) (*module, error) {
	outer, err := field.NewChannel(node.Channel, p.Prior)
	if err != nil {
		return nil, err
	}
	rows, cols := matrix.Dims()
	return &module{
		problem: p, matrix: matrix, channel: outer, linear: outer.Linear(), y: node.Measurements,
		row: float64(cols) * node.EntryVariance, leastVariance: leastVariance,
		r: make([]float64, cols), message: make([]float64, cols), step: make([]float64, cols),
		p: make([]float64, rows), pseudo: make([]float64, rows), product: make([]float64, rows), residual: make([]float64, rows),
	}, nil
}

// roundingError is the share of the signal's power that is left of an error in float64.
const roundingError = 1e-28

func (m *module) signal() *prior.Prior { return m.problem.Prior }

func (m *module) Restart(estimate []float64, mse float64) {
	m.started = false
	copy(m.r, estimate)
	m.gamma = 1 / max(mse, roundingError*m.signal().Power())
}

func (m *module) Send(noise float64) (gamp.Message, error) {
	m.matrix.Apply(m.product, m.r)
	if m.linear { // ỹ is known beforehand, so one solve gives both the step and p
		copy(m.pseudo, m.y)
		m.noise = noise
		m.solve(m.step, m.p)
	} else if m.started {
		m.solve(nil, m.p)
	}
	m.estimateZ()
	power, slope, err := m.score(noise)
	if err != nil {
		return gamp.Message{}, err
	}
	if !m.linear {
		m.solve(m.step, nil)
	}
	m.makeMessage()
	m.started = true
	return gamp.Message{Vector: m.message, Precision: m.precision, Z: m.p, Power: power, Slope: slope}, nil
}

// shift returns s·γ, with s raised to the least value that the arithmetic resolves.
func (m *module) shift() float64 {
	least := roundingError * m.row * m.signal().Power()
	return max(max(m.noise, least)*m.gamma, m.matrix.LeastShift())
}

func (m *module) solve(step, left []float64) {
	floats.SubTo(m.residual, m.pseudo, m.product)
	m.matrix.Solve(step, left, m.residual, m.shift())
}

// traces returns N·a, N·(1 − a) and N·(δ − a), where a is the mean of λ/(λ + sγ) over the
// eigenvalues λ of AᵀA. Each is a sum of positive terms, so that nothing cancels.
func (m *module) traces() (seen, unseen, spare float64) {
	shift, held := m.shift(), 0.0
	singular := m.matrix.SingularValues()
	for _, s := range singular {
		inverse := 1 / (s*s + shift)
		seen += s * s * inverse
		held += shift * inverse
	}
	return seen, float64(len(m.r)-len(singular)) + held, float64(len(m.y)-len(singular)) + held
}

// estimateZ sets p and v. After the first iteration, p holds ỹ − A·e beforehand.
func (m *module) estimateZ() {
	if m.started {
		seen, _, spare := m.traces()
		kernel.Combine(m.p, 1, m.pseudo, -float64(len(m.y))/spare, m.p)
		m.v = m.shift() / m.gamma * seen / spare
	} else {
		copy(m.p, m.product)
		m.v = m.row / m.gamma
	}
	m.v = max(m.v, m.leastVariance)
}

// score runs the channel's denoiser, and sets ỹ and s unless the channel is linear.
func (m *module) score(noise float64) (power, slope float64, err error) {
	scores := m.residual
	slope, err = m.channel.Denoise(scores, m.p, m.y, 0, channel.Belief{Variance: m.v, Noise: noise}, 0)
	if err != nil {
		return 0, 0, err
	}
	rows := float64(len(m.y))
	power, slope = float64(field.Parts(m.signal()))*floats.Dot(scores, scores)/rows, slope/rows
	if m.linear {
		return power, slope, nil
	}
	xi := slope
	if m.problem.ScaleByPower && power*(m.v+noise) < gamp.NearlyBlind {
		xi = power
	}
	if !(xi > 0) {
		return 0, 0, fmt.Errorf("%w: ξ_out is %g", gamp.ErrDiverged, xi)
	}
	fresh := scores
	kernel.Combine(fresh, slope/xi, m.p, -1/xi, scores)
	m.setPseudoMeasurements(fresh, 1/xi-m.v)
	return power, slope, nil
}

// setPseudoMeasurements damps ỹ and s. Magnitudes of complex measurements need that: an error in
// the size of the estimate comes back with the opposite sign, and without damping it never shrinks.
func (m *module) setPseudoMeasurements(fresh []float64, noise float64) {
	damping := m.problem.Damping
	if !m.started || damping == 1 {
		copy(m.pseudo, fresh)
		m.noise = noise
		return
	}
	kernel.Combine(m.pseudo, damping, fresh, 1-damping, m.pseudo)
	m.noise = damping*noise + (1-damping)*m.noise
}

func (m *module) makeMessage() {
	seen, unseen, _ := m.traces()
	g := m.gamma * seen / unseen
	damping := 1.0
	if m.problem.DampOuter && m.started {
		damping = m.problem.Damping
	}
	if damping == 1 {
		kernel.Combine(m.message, g, m.r, g+m.gamma, m.step)
		m.precision = g
		return
	}
	kernel.Combine(m.step, g, m.r, g+m.gamma, m.step)
	kernel.Combine(m.message, damping, m.step, 1-damping, m.message)
	m.precision = damping*g + (1-damping)*m.precision
}

const (
	// leastGamma bounds γ·Var X. That is at least 1 as N grows, but chance, or a
	// wrong prior, can make 1/m − g negative.
	leastGamma = 0.1
	// resolvedGamma is the share of g below which 1/m − g is rounding error.
	resolvedGamma = 1e-10
)

func (m *module) Hear(estimate []float64, mse float64) {
	mse = max(mse, roundingError*m.signal().Power())
	gamma := max(1/mse-m.precision, leastGamma/m.signal().Variance(), resolvedGamma*m.precision)
	fresh := m.step
	kernel.Combine(fresh, m.precision/gamma, estimate, -1/gamma, m.message)
	floats.Add(fresh, estimate)
	damping := m.problem.Damping
	kernel.Combine(m.r, damping, fresh, 1-damping, m.r)
	m.gamma = 1 / (damping/gamma + (1-damping)/m.gamma)
}
