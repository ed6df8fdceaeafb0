package denoise

import "math"

// An Estimate holds the moments of a node's estimate x̂ of X.
type Estimate struct {
	MSE   float64 // E[(x̂ − X)²]
	Power float64 // E[x̂²]
	Bias  float64 // E[x̂·(x̂ − X)], which is zero for the true posterior mean
	// Claimed is the MSE that the algorithm assumes. With a mismatched denoiser it
	// can go to 0 or +Inf while the MSE converges.
	Claimed float64
}

// An Input is the law of an inner denoiser's input, r = x̃/a = Gain·X + N(0, Noise).
type Input struct {
	Gain, Noise float64
	// Claimed is the Noise that the algorithm assumes. It also assumes a Gain of 1.
	Claimed float64
}

// SNR returns Gain²/Noise, the precision with which the input shows X.
func (in Input) SNR() float64 { return in.Gain * in.Gain / in.Noise }

// Shrinkage splits the estimate as x̂ = bias·X + an error that is uncorrelated with X, and
// whose root mean square is spread. signalPower is E[X²].
func (e Estimate) Shrinkage(signalPower float64) (bias, spread float64) {
	bias = (e.Power - e.Bias) / signalPower
	if e.Power < e.MSE { // of the two ways to the spread, the one with the smaller terms cancels less
		return bias, math.Sqrt(max(e.Power-bias*bias*signalPower, 0))
	}
	shortfall := (e.MSE - e.Bias) / signalPower
	return bias, math.Sqrt(max(e.MSE-shortfall*shortfall*signalPower, 0))
}
