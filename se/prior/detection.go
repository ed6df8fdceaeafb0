package prior

import (
	"errors"
	"math"
	"math/bits"
	"slices"
)

// Rates are a detector's two error rates, in the order of [Detector.Names].
type Rates [2]float64

// Counts are its errors of each kind, with the chances that it had to make them.
type Counts struct{ Errors, Chances Rates }

// A Detector takes the most probable symbol, or the more probable of zero and not
// zero, given R = X + N(0, 1/snr). [Prior.WithFalseAlarm] moves the cut between those two. Under
// a [Joint] prior it decides whole rows, each of which it is given as its [Prior.Statistic].
type Detector interface {
	// Names are "ser" and "ber", or "missed" and "false_alarm". Bits are Gray-coded.
	// missed is a share of the entries that are not zero, and false_alarm of those that are.
	Names() [2]string
	// Defined reports whether the i-th rate is. That of bits needs a power of two of symbols.
	Defined(i int) bool
	// Rates returns those at an SNR, which may be 0 or +Inf. Small ones keep their digits.
	Rates(snr float64) (Rates, error)
	// Decide returns the decision at an SNR, as a function of R. For an entry that
	// is not zero but can have any value, it is 1.
	Decide(snr float64) func(r complex128) complex128
	// Count adds one entry to the counts.
	Count(counts *Counts, x, decision complex128)
}

// ErrNoDetector means that a prior has no symbols and no support to detect.
var ErrNoDetector = errors.New("error rates need a constellation (rademacher, pam, qam or psk) or a sparse signal (bg, bernoulli, or a mixture with an atom at zero)")

// Detector returns the prior's, or [ErrNoDetector].
func (p *Prior) Detector() (Detector, error) {
	if p.plane != nil && p.plane.phases > 0 {
		return phaseDetector(p.plane.phases), nil
	}
	if p.Vectors() > 1 || p.FalseAlarm() > 0 {
		return p.likelihoodDetector(p.Gaussians())
	}
	parts := p.parts()
	var m mixture
	if p.Complex() {
		m = p.CircularComponents()
	}
	if m == nil && p.canonical != nil {
		m = p.canonical.widestFirst()
	}
	if len(m) < 2 {
		return nil, ErrNoDetector
	}
	zero := slices.IndexFunc(m, func(c Component) bool { return c.Mean == 0 && c.Variance == 0 })
	if len(m) == 2 && zero >= 0 && (m[1-zero].Mean == 0 || m[1-zero].Variance == 0) {
		return supportDetector{active: m[1-zero], parts: float64(parts)}, nil
	}
	if spacing := m.evenSpacing(); spacing > 0 {
		unit := 1 / math.Sqrt(float64(parts))
		return levelDetector{levels: len(m), lowest: unit * m[0].Mean, spacing: unit * spacing, parts: parts}, nil
	}
	return p.likelihoodDetector(m)
}

// symbols is what the detectors of constellations share.
type symbols struct{}

func (symbols) Names() [2]string { return [2]string{"ser", "ber"} }

// wrongBits returns the number in which the Gray codes of two indices differ.
func wrongBits(i, j int) float64 { return float64(bits.OnesCount(uint(i ^ i>>1 ^ j ^ j>>1))) }

func powerOfTwo(n int) bool { return n&(n-1) == 0 }

// count adds a symbol of so many bits.
func (c *Counts) count(wrong, length float64) {
	c.Errors[0] += min(wrong, 1)
	c.Chances[0]++
	c.Errors[1] += wrong
	c.Chances[1] += length
}
