package theorem

import (
	"math"

	"example.com/dgamp/se"
)

// How far two sides of a claim may differ, relative to their size. Each is a
// bound on numerical error, and the tests hold a near miss against each.
const (
	// sumTolerance is for the same terms added in two orders, over up to a million nodes.
	sumTolerance = 1e-11
	// inputTolerance is for a denoiser's input under two protocols: ratios of such sums.
	inputTolerance = 1e-10
	// stepTolerance is for two MSEs of one recursion, each an integral good to that much.
	stepTolerance = 1e-11
	// identityTolerance is for two integrals that are each good to 1e-11, with
	// room for what rounding adds at 120 dB.
	identityTolerance = 1e-8
	// limitTolerance is for the end of a recursion against a solved fixed point.
	// A slow recursion stops farther from its limit than its last step is long.
	limitTolerance = 1e-7
	// trackingTolerance takes the place of stepTolerance and limitTolerance under tracking, whose
	// blending amplifies the integrals' error.
	trackingTolerance = se.TrackingTolerance
	// tableTolerance is for two recursions of covariances, each from its own integrals.
	tableTolerance = 1e-7
	// leastSeparation is how far apart two solved fixed points must be to differ.
	leastSeparation = 1e-9
	// correlationTolerance is for an entry of a correlation matrix. An eigenvalue
	// is off by at most the matrix's order times that.
	correlationTolerance = 1e-9
	// nestingTolerance is how near a covariance must be to the later MSE for the
	// errors to count as nested: a tenth of what entryTolerance then allows.
	nestingTolerance = 1e-9
)

// errorGrowth is how far an integral's own error may build up over the iterations.
const errorGrowth = 100

// entryTolerance is the relative error of an entry that should equal the
// smaller of its diagonal entries a and b.
func entryTolerance(a, b float64) float64 {
	return errorGrowth * se.CovarianceTolerance(a, b) / min(a, b)
}

// conditioning is the factor by which a tolerance grows for a small MSE. One that
// falls as exp(−c·SNR) magnifies a relative error in the SNR by −log MSE.
func conditioning(mse float64) float64 {
	const (
		leastMSE = 1e-300 // keeps the factor finite at 0
		headroom = 10     // the magnification that the tolerances allow for already
	)
	magnification := max(0, -math.Log(max(mse, leastMSE)))
	return 1 + magnification/headroom
}
