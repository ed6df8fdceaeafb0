// Package function describes a real function that a user writes, from which
// packages prior and channel make a model. They replace the function by
// piecewise polynomials, so it is called only while the model is being built.
package function

// A Real is a function of one real variable. Only At is required.
//
// Jumps and kinks are found without help, and so is a peak that is wider than
// about a tenth of its distance from 0 or from one of the Marks.
type Real struct {
	At func(x float64) float64
	// Log is the logarithm of At, and LogComplement that of 1 − At. They are NaN
	// where that value is negative. They keep the digits of a tail in which At
	// underflows, overflows or rounds to 1.
	Log, LogComplement func(x float64) float64
	// Marks lists places where the function may jump, bend, or have a narrow
	// peak. A mark at which nothing happens does no harm.
	Marks []float64
	// Reach, if it is positive, says that Marks is complete only for |x| < Reach,
	// as it must be for a periodic function. A result that depends on values
	// beyond it is refused.
	Reach float64
}
