// Package memo makes the keys under which integrals are shared. Nodes whose values
// differ only by the order of a sum get the same key.
package memo

import (
	"math"

	"example.com/dgamp/se/denoise"
)

// droppedBits are the last 8 bits of a float64.
const droppedBits = 0xff

// Number returns the key of x, which is x without its last 8 bits.
func Number(x float64) float64 { return math.Float64frombits(math.Float64bits(x) &^ droppedBits) }

// Estimate returns the key of an estimate.
func Estimate(e denoise.Estimate) denoise.Estimate {
	return denoise.Estimate{MSE: Number(e.MSE), Power: Number(e.Power), Bias: Number(e.Bias), Claimed: Number(e.Claimed)}
}

// Input returns the key of an input.
func Input(in denoise.Input) denoise.Input {
	return denoise.Input{Gain: Number(in.Gain), Noise: Number(in.Noise), Claimed: Number(in.Claimed)}
}
