package se

import (
	"math"

	"example.com/dgamp/se/channel"
)

// An Estimate holds the moments of a node's estimate x̂ of X.
type Estimate struct {
	MSE   float64 // E[(x̂ − X)²]
	Power float64 // E[x̂²]
	Bias  float64 // E[x̂·(x̂ − X)], which is zero for the true posterior mean
	// Claimed is what the algorithm takes for the MSE. A wrong denoiser can
	// drive it to 0 or +Inf while the MSE settles.
	Claimed float64
}

// An Input is the law of an inner denoiser's input, r = x̃/a = Gain·X + N(0, Noise).
type Input struct {
	Gain, Noise float64
	// Claimed is what the algorithm takes for Noise. It takes Gain for 1.
	Claimed float64
}

// SNR returns Gain²/Noise, the precision with which the input shows X.
func (in Input) SNR() float64 { return in.Gain * in.Gain / in.Noise }

// Project returns the estimate of z that a node makes from an estimate of X.
func (m *Model) Project(n Node, e Estimate) channel.Estimate {
	row, _ := m.Gains(n)
	return project(row, n, e)
}

func project(row float64, n Node, e Estimate) channel.Estimate {
	return channel.Estimate{
		Power:    row * e.Power,
		Error:    row * e.MSE,
		Bias:     row * e.Bias,
		Variance: row * e.Claimed,
		Noise:    n.BelievedNoise(),
	}
}

// coarse drops the last 8 bits of x, so that nodes which differ only by the
// order of a sum share their integrals.
func coarse(x float64) float64 { return math.Float64frombits(math.Float64bits(x) &^ 0xff) }

func (e Estimate) coarse() Estimate {
	return Estimate{MSE: coarse(e.MSE), Power: coarse(e.Power), Bias: coarse(e.Bias), Claimed: coarse(e.Claimed)}
}

func (in Input) coarse() Input {
	return Input{Gain: coarse(in.Gain), Noise: coarse(in.Noise), Claimed: coarse(in.Claimed)}
}
