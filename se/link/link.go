// Package link describes links that carry a few bits for each real number. This scheme is
// dgamp's own. Computation and simulation support it; the paper assumes exact links.
//
// In each consensus step, on each directed edge, the sender has a message r, which is the
// signal plus noise. It reaches the receiver in four steps:
//
//  1. Under [Change] both ends predict r from h, the last vector that the receiver got on
//     this edge: guess = h·⟨r·h⟩/⟨h²⟩. Under [Whole], and the first time, the guess is 0.
//  2. The sender rotates d = r − guess at random, which makes its entries Gaussian.
//  3. It rounds them with the Lloyd–Max [Quantizer] for the variance ⟨d²⟩, and sends the codes.
//  4. The receiver undoes the quantizer's shrinkage and the rotation, and adds the guess.
//
// The receiver then holds r plus independent white noise, whose variance is
// [Format.RoundingNoise]. Put a [Format] in the Links of a network.Plan to use it, in state
// evolution or in a run.
package link

import "fmt"

const (
	// MaxBits is the most bits for a real number that is rounded.
	MaxBits = 12
	// ExactBits is what a real number counts as on an exact link.
	ExactBits = 32
)

// A Coding says what a link rounds.
type Coding int

const (
	// Change rounds only what the receiver cannot predict from the last message. As the
	// messages converge, the rounding noise can then die out.
	Change Coding = iota
	// Whole rounds the whole message, so its rounding noise never dies out.
	Whole
)

// String returns the name that the dgamp command uses.
func (c Coding) String() string {
	switch c {
	case Change:
		return "change"
	case Whole:
		return "whole"
	}
	return fmt.Sprintf("Coding(%d)", int(c))
}

// A Format says how a link carries a vector. The zero value is an exact link.
type Format struct {
	// Bits is B, from 1 to [MaxBits], for each real number. Zero means that the link is exact.
	Bits   int
	Coding Coding
}

// Exact reports whether the link changes nothing.
func (f Format) Exact() bool { return f.Bits == 0 }

// Predicts reports whether the link rounds only the change in a message.
func (f Format) Predicts() bool { return !f.Exact() && f.Coding == Change }

// BitsPerNumber returns what a real number takes on the link.
func (f Format) BitsPerNumber() int {
	if f.Exact() {
		return ExactBits
	}
	return f.Bits
}

// Validate reports why the format cannot be used, if it cannot.
func (f Format) Validate() error {
	switch {
	case f.Bits < 0 || f.Bits > MaxBits:
		return fmt.Errorf("links of %d bits; give 1 to %d, or 0 for exact links", f.Bits, MaxBits)
	case f.Coding != Change && f.Coding != Whole:
		return fmt.Errorf("unknown %v", f.Coding)
	}
	return nil
}

// RoundingNoise returns the variance of the noise that a valid link adds, if what it
// rounds has the mean square ⟨d²⟩. That is ⟨d²⟩·ρ/(1 − ρ), for the quantizer's distortion ρ.
func (f Format) RoundingNoise(meanSquare float64) float64 {
	if f.Exact() {
		return 0
	}
	distortion := LloydMax(f.Bits).Distortion
	return meanSquare * distortion / (1 - distortion)
}

// ChangePower returns ⟨d²⟩ under [Change], for a signal of power P. The message r and the
// vector h are that signal plus noises of the variances a and b, whose covariance is c:
//
//	⟨d²⟩ = (P·(a + b − 2c) + a·b − c²) / (P + b)
//
// As r and h merge, both terms cancel, and an error in c can make the result negative.
func ChangePower(power, a, b, c float64) float64 {
	total := power + b
	return power/total*((a-c)+(b-c)) + (a*(b/total) - c*(c/total))
}
