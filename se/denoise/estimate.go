package denoise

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
