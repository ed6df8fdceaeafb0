package engine

import (
	"fmt"
	"math"

	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/spectrum"
)

// A LinearModule is the part of VAMP that holds the matrix and the channel, for
// one kind of node. The node knows x with a precision γ, and z with a variance v:
//
//	s = 1/ξ(v) − v        the channel as a Gaussian one
//	g = γ·a/(1 − a)       the precision of its message, with a = E[λ/(sγ + λ)]
//	v ← s·a/(δ − a)
type LinearModule struct {
	spectrum.Matrix
	// Count is the number of such nodes.
	Count int
	// Row is the squared norm of a row, and Eigenvalue the mean of the λ that are not zero.
	Row, Eigenvalue float64
	// Linear is set if the channel is. s is then Noise, which is σ².
	Linear bool
	Noise  float64

	kind *model.NodeKind
}

// AppendLinearModules appends that of each kind of node, in the order of Model.Kinds.
func (c *Checked) AppendLinearModules(modules []LinearModule) []LinearModule {
	for i := range c.kinds {
		k := &c.kinds[i]
		matrix := k.Spectrum.Shaped(k.Delta)
		modules = append(modules, LinearModule{
			Matrix: matrix, Count: k.Count, Row: k.Row, Eigenvalue: k.Row * k.Delta / matrix.Rank,
			Linear: k.Linear, Noise: k.NoiseVariance, kind: k,
		})
	}
	return modules
}

// Information returns ξ(v), where the estimate of z has the power Row·power and the error v = Row·mse.
func (m *LinearModule) Information(power, mse float64) (float64, error) {
	return m.kind.Information(power, mse)
}

// Precision returns g, for the noise s and the precision γ. Either may be 0 or +Inf.
func (m *LinearModule) Precision(noise, gamma float64) (float64, error) {
	if noise == 0 && (m.Rank == 1 || math.IsInf(gamma, 1)) {
		return math.Inf(1), nil
	}
	r, err := m.respondTo(noise, gamma)
	if r.Shift > 1 { // where γ may be infinite
		return m.Eigenvalue / noise * (r.Shift * r.Seen) / r.Unseen, err
	}
	return gamma * r.Seen / r.Unseen, err
}

func (m *LinearModule) respondTo(noise, gamma float64) (spectrum.Response, error) {
	return m.Respond(noise * gamma / m.Eigenvalue)
}

const (
	// informationError is the relative error of a channel's ξ.
	informationError = 3e-13
	// precisionTolerance is the most that this may move g, relatively.
	precisionTolerance = 1e-6
	// unresolvedNoise is the s, as a share of Var z, below which a channel without
	// noise is taken to give z exactly, if s is lost in that error.
	unresolvedNoise = 1e-18
)

// equivalentNoise returns s and ξ, for an estimate of z as in [LinearModule.Information].
// Where the channel is nearly linear, s is a small difference, and may be too uncertain for g.
func (m *LinearModule) equivalentNoise(power, mse, gamma float64) (noise, xi float64, err error) {
	xi, err = m.Information(power, mse)
	if m.Linear || err != nil {
		return m.Noise, xi, err
	}
	noise = max(1/xi-m.Row*mse, 0)
	doubt := informationError / xi
	if doubt <= precisionTolerance*noise {
		return noise, xi, nil
	}
	most, err := m.Precision(max(noise-doubt, 0), gamma)
	if err != nil {
		return 0, 0, err
	}
	least, err := m.Precision(noise+doubt, gamma)
	switch {
	case err != nil || most <= least*(1+2*precisionTolerance):
		return noise, xi, err
	case m.Noise == 0 && noise+doubt < unresolvedNoise*m.Row*(power+mse):
		return 0, xi, nil
	}
	return 0, 0, fmt.Errorf("the channel is so nearly linear that its equivalent noise, %.2g ± %.1g, cannot be resolved; lower the SNR, or use the linear channel", noise, doubt)
}
