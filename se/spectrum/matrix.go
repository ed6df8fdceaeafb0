package spectrum

// A Matrix is a spectrum with a shape. It says what linear estimation makes of
// y = A·x + N(0, s), when x is known with the precision γ. That depends on the
// shift s·γ, in units of the mean of the eigenvalues λ of AᵀA that are not zero.
type Matrix struct {
	// Delta is M/N, and Rank is the share of the N eigenvalues that are not zero.
	Delta, Rank float64

	law    law
	aspect float64
}

// Shaped returns the matrix with the spectrum and δ = M/N.
func (s *Spectrum) Shaped(delta float64) Matrix {
	s = s.orIID()
	return Matrix{Delta: delta, Rank: s.nonzero * min(delta, 1), law: s.law, aspect: min(delta, 1/delta)}
}

// A shift beyond these is evaluated at them, where a response is its limit to rounding.
const (
	LeastShift = 1e-130
	MostShift  = 1e130
)

// A Response is what a matrix does at one shift. All its parts keep their digits.
type Response struct {
	Shift float64
	// Seen is a = E[λ/(sγ + λ)], the share of the error of x that y removes.
	Seen float64
	// Unseen is 1 − a, Spare is δ − a, and Held is Rank − a.
	Unseen, Spare, Held float64
}

// Respond returns the response at a shift, which may be 0 or +Inf.
func (m *Matrix) Respond(shift float64) (Response, error) {
	shift = min(max(shift, LeastShift), MostShift)
	passed, inverse, err := m.law.resolvent(shift, m.aspect)
	held := m.Rank * shift * inverse
	return Response{Shift: shift, Seen: m.Rank * passed, Unseen: (1 - m.Rank) + held, Spare: (m.Delta - m.Rank) + held, Held: held}, err
}

// Moments returns those at a response's shift.
func (m *Matrix) Moments(r Response) (Moments, error) { return m.law.moments(r.Shift, m.aspect) }

// Leftover returns v·γ/row, where v = s·a/(δ − a) is the variance of z that the
// matrix passes back, and row is the squared norm of a row. It is at most 1.
func (m *Matrix) Leftover(r Response) float64 { return m.Delta / m.Rank * r.Shift * r.Seen / r.Spare }

// Learned returns 1 − Leftover, which keeps its digits where the shift is large.
func (m *Matrix) Learned(r Response) (float64, error) {
	moments, err := m.Moments(r)
	uneven := m.Delta * r.Shift / (r.Shift + 1) * moments.Spread
	return (uneven + (m.Delta-m.Rank)*moments.Passed) / r.Spare, err
}
