package prior

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/fast"
)

// Underflow is the least MMSE that is told apart from zero, as a fraction of
// Var X. Below it the integrals and the recursion's reciprocals would leave the
// range of float64.
const Underflow = 1e-270

// The table covers these values of log(snr·Var X). Below them every prior acts
// as a Gaussian does, and above them the MMSE has underflowed.
const minLogSNR, maxLogSNR = -46, 622

// pieceWidth is the width in log SNR of a piece of the table, before any is split.
const pieceWidth = 2

const (
	// mmseTolerance bounds an integral's error estimate, which is far above its error.
	mmseTolerance = 1e-13
	// posteriorRounding is the relative error of a computed posterior, and
	// tableRounding what is left of it in an integral.
	posteriorRounding = 1e-14
	tableRounding     = 8e-15
	// quickRounding is the most by which the quick table may differ from the first one.
	quickRounding = 3e-15
)

// A Split divides Var X into what an observation leaves unknown and what it
// explains. Each part has full relative accuracy, however small it is.
type Split struct {
	MMSE      float64 // E[Var(X | R)]
	Explained float64 // Var E[X | R]
}

// MMSE returns the least mean squared error of X from R = X + N(0, 1/snr).
// It reads a piecewise Chebyshev table in log snr, whose pieces are built on
// first use and checked against [Prior.DirectMMSE] to about 1e-14.
//
// Special cases are:
//
//	MMSE(0)    = Var X
//	MMSE(+Inf) = 0
//	MMSE(snr)  = 0 where it is below Underflow·Var X
func (p *Prior) MMSE(snr float64) (Split, error) {
	if !(snr >= 0) {
		return Split{}, fmt.Errorf("prior: SNR %g is not a positive number", snr)
	}
	odds := snr * p.variance // Explained/MMSE, were X Gaussian
	factor, covered := p.quickTable.At(odds)
	if !covered {
		var err error
		if factor, err = p.oddsFactor(odds); err != nil {
			return Split{}, err
		}
	}
	odds *= factor
	if odds > 1/Underflow {
		return Split{Explained: p.variance}, nil
	}
	mmse := p.variance / (1 + odds)
	return Split{MMSE: mmse, Explained: mmse * odds}, nil
}

// oddsFactor returns Explained/MMSE over its value for a Gaussian prior, which is the given odds.
func (p *Prior) oddsFactor(odds float64) (float64, error) {
	x := fast.Log(max(odds, Underflow))
	switch {
	case x >= maxLogSNR:
		return math.Inf(1), nil
	case x < minLogSNR:
		return 1, nil
	}
	advantage, err := p.table.At(x)
	return fast.Exp(advantage), err
}

// DirectMMSE is [Prior.MMSE] by adaptive quadrature, with no table.
func (p *Prior) DirectMMSE(snr float64) (Split, error) {
	if p.centred != nil {
		return p.centred.DirectMMSE(snr)
	}
	odds := snr * p.variance
	if !(odds > math.Exp(minLogSNR) && odds < math.Exp(maxLogSNR)) {
		return p.MMSE(snr)
	}
	split, err := p.integrateSplit(p.splitter(1/snr), odds)
	if err != nil {
		return Split{}, fmt.Errorf("MMSE at SNR %g: %w", snr, err)
	}
	return split, nil
}

// integrateSplit integrates the posterior variance, because E[X²] − E[x̂²] cancels
// at high SNR. At low SNR it is the other part that must be integrated.
func (p *Prior) integrateSplit(s splitter, odds float64) (Split, error) {
	tol := quadrature.Tolerance{Rel: mmseTolerance, Abs: Underflow * posteriorRounding * p.variance}
	mmse, err := s.meanVariance(tol)
	switch {
	case err != nil:
		return Split{}, err
	case mmse < Underflow*p.variance:
		return Split{Explained: p.variance}, nil
	case mmse < p.variance/2:
		return Split{MMSE: mmse, Explained: p.variance - mmse}, nil
	}
	tol.Abs = posteriorRounding * math.Sqrt(odds) * p.variance
	explained, err := s.varianceOfMean(tol)
	return Split{MMSE: p.variance - explained, Explained: explained}, err
}

// advantage is the function that is tabulated: at x = log(snr·Var X), the log
// of Explained/MMSE relative to a Gaussian's. It is smooth, tends to 0 at low
// SNR, and yields both parts without cancellation.
func (p *Prior) advantage(x float64) (float64, error) {
	odds := math.Exp(x)
	split, err := p.DirectMMSE(odds / p.variance)
	return math.Log(split.Explained / odds / split.MMSE), err
}

// tableTolerance allows for rounding: of a large logarithm at high SNR, and at
// low SNR of a posterior mean that is barely apart from the prior's.
func tableTolerance(x, advantage float64) float64 {
	return tableRounding * (1 + math.Abs(advantage) + math.Exp(-x/2))
}
