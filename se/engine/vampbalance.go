package engine

import (
	"errors"
	"math"

	"example.com/dgamp/quadrature/scalar"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
)

// A restingNode is one kind of node at a fixed point of VAMP, where γ + g = 1/m. Its
// matrix's shift decides the rest: a = g·m, and v. The channel then agrees if
//
//	a = δ·v·ξ(v).
//
// Errors are kept by the map.
type restingNode struct {
	*LinearModule
	f *ScalarMap
}

// A balance is a node at one MSE and one shift.
type balance struct {
	spectrum.Response
	// Its estimate of z has Row times this power and this MSE.
	power, mse float64
}

func (n restingNode) respond(shift float64) spectrum.Response {
	r, err := n.Respond(shift)
	n.f.Fail(err)
	return r
}

// at returns the balance at a shift. Where v would exceed Var z, as it does at no
// fixed point, the estimate of z has no power.
func (n restingNode) at(split prior.Split, r spectrum.Response) balance {
	signal := n.f.prior
	b := balance{Response: r, mse: n.Leftover(r) * split.MMSE / r.Unseen}
	b.power = signal.Power() - b.mse
	if b.mse > b.power && r.Unseen > r.Seen && !n.Linear { // that difference may have cancelled
		learned, err := n.Learned(r)
		n.f.Fail(err)
		b.power = signal.Mean()*signal.Mean() + (split.Explained-signal.Variance()*r.Seen+learned*split.MMSE)/r.Unseen
	}
	if b.power < 0 {
		b.power, b.mse = 0, signal.Power()
	}
	return b
}

func (n restingNode) information(power, mse float64) float64 {
	if n.f.err != nil {
		return 1
	}
	xi, err := n.Information(power, mse)
	n.f.Fail(err)
	return xi
}

// supported returns the a that the channel gives at a balance, δ·v·ξ(v). A matrix
// that leaves some of x unseen cannot give more than its rank.
func (n restingNode) supported(b balance) float64 {
	seen := n.Delta * n.Row * b.mse * n.information(b.power, b.mse)
	if n.Rank < 1 {
		return min(seen, n.Rank)
	}
	return seen
}

// heldRounding is the rounding error of 1 − g·m. For a signal without atoms that
// difference falls as m does, and its rounding error must not pass for a precision γ.
const heldRounding = 1e-13

// withPrecision returns the balance at which the node's message has the precision g.
func (n restingNode) withPrecision(split prior.Split, g float64) balance {
	seen := g * split.MMSE
	held := n.Rank - seen
	if n.Rank == 1 { // γ ≥ 1/Var X, which rounding must not undo
		if held < heldRounding {
			held = 0
		}
		held = max(held, split.MMSE/n.f.prior.Variance())
	}
	if seen <= 0 || held <= 0 {
		return n.at(split, n.respond(max(held, 0)*spectrum.MostShift))
	}
	// The odds held/seen are the shift over a mean of μ, which is at most 1.
	excess := func(shift float64) float64 {
		r := n.respond(shift)
		return math.Log(r.Held / r.Seen * seen / held)
	}
	hi := min(2*held/seen, spectrum.MostShift)
	return n.at(split, n.respond(n.descend(excess, hi, 2)))
}

// descend returns the first root of f below hi, or the least shift if there is
// none. It looks in steps of a factor that is raised to the given power each time.
func (n restingNode) descend(f func(shift float64) float64, hi, growth float64) float64 {
	fHi := f(hi)
	for factor := math.E; fHi > 0 && hi > spectrum.LeastShift && n.f.err == nil; factor = math.Pow(factor, growth) {
		lo := max(hi/factor, spectrum.LeastShift)
		fLo := f(lo)
		if fLo <= 0 {
			return logRoot(f, lo, hi, fLo, fHi)
		}
		hi, fHi = lo, fLo
	}
	return hi
}

// logRoot is scalar.Root for a bracket that may span many decades.
func logRoot(f func(float64) float64, lo, hi, fLo, fHi float64) float64 {
	const narrow = 8
	for hi > narrow*lo {
		mid := math.Sqrt(lo) * math.Sqrt(hi)
		if fMid := f(mid); fMid > 0 {
			hi, fHi = mid, fMid
		} else {
			lo, fLo = mid, fMid
		}
	}
	return scalar.SharpRoot(f, lo, hi, fLo, fHi)
}

// solveGrowth makes the steps of a search for the shift grow, but slowly, so that
// it does not pass over two solutions.
const solveGrowth = 1.15

// solved returns the balance of least g that the channel agrees with. With a tall
// matrix there may be none: it is then that at γ = 0, whose g is above 1/m.
func (n restingNode) solved(split prior.Split) balance {
	const startShare = 16 // by which the search starts below the g of an i.i.d. matrix
	weakest := n.at(split, n.respond(spectrum.MostShift))
	hi := min(startShare*n.Rank/n.supported(weakest), spectrum.MostShift)
	surplus := n.surplus(split)
	for surplus(hi) <= 0 && hi > 0 && hi < spectrum.MostShift {
		hi *= startShare
	}
	r := n.respond(n.descend(surplus, hi, solveGrowth))
	if n.Linear && n.Rank < 1 { // where a has saturated, γ tells the shift better than a does
		r = n.respond(n.Noise * r.Unseen / split.MMSE / n.Eigenvalue)
	}
	return n.at(split, r)
}

// surplus returns the function of the shift that is positive where the channel gives more than a.
func (n restingNode) surplus(split prior.Split) func(shift float64) float64 {
	return func(shift float64) float64 {
		b := n.at(split, n.respond(shift))
		return scalar.RelativeGap(b.Seen, n.supported(b))
	}
}

// precision returns g at an MSE.
func (n restingNode) precision(split prior.Split) float64 {
	if split.MMSE < negligibleMSE*n.f.prior.Variance() {
		return n.Delta * n.Row * n.information(n.f.prior.Power()-split.MMSE, split.MMSE)
	}
	b := n.solved(split)
	if b.Shift == spectrum.LeastShift && n.Rank == 1 {
		return n.supported(b) / split.MMSE
	}
	return b.Seen / split.MMSE
}

// negligibleMSE is a share of Var X that only noisy or discrete problems get below.
// The shift is then so large that every spectrum acts as the i.i.d. one.
const negligibleMSE = 1e-100

var errSeveralBalances = errors.New("two kinds of node each have several solutions at one MSE, so the fixed points cannot be listed; 'evolve' follows the recursion")

// checkUnique fails if the node has a second solution with γ ≥ 1/Var X.
func (n restingNode) checkUnique(split prior.Split) {
	const decisive = 100 * MapError   // a surplus whose sign is beyond doubt
	const step, saturated = 1.6, 1e-3 // a hardly changes once so little of the rank is held
	surplus := n.surplus(split)
	for r := n.respond(n.solved(split).Shift / step); n.f.err == nil && r.Shift > spectrum.LeastShift; r = n.respond(r.Shift / step) {
		if r.Unseen*n.f.prior.Variance() < split.MMSE || r.Held < saturated*n.Rank {
			return
		}
		if surplus(r.Shift) > decisive {
			n.f.Fail(errSeveralBalances)
		}
	}
}

// elasticity returns d ln g/d ln m at a solution. With η = d ln ξ/d ln v, ε = 1 + η
// and ρ = d ln(v/m)/d ln a, it is (η + ε·ρ)/(1 − ε·ρ). An i.i.d. matrix has ρ = 0.
func (n restingNode) elasticity(b balance) float64 {
	moments, err := n.Moments(b.Response)
	n.f.Fail(err)
	rho := 1 - moments.Passed/moments.Inverse*(moments.InverseSquare/moments.Turn)
	// Of a/(1 − a) + a/(δ − a) − a/held, two cancel unless some singular values are zero.
	switch n.Rank {
	case 1:
		rho += b.Seen / b.Spare
	case n.Delta:
		rho += b.Seen / b.Unseen
	default:
		rho += b.Seen/b.Unseen + b.Seen/b.Spare - b.Seen/b.Held
	}
	eta, epsilon := n.channelElasticity(b)
	return (eta + epsilon*rho) / (1 - epsilon*rho)
}

// channelElasticity returns η and ε.
func (n restingNode) channelElasticity(b balance) (eta, epsilon float64) {
	const (
		resolved    = 1e-5      // as in gampHalf.slope
		firstStep   = 1.0 / 256 // times the power of X
		linearRange = 1e-3
	)
	if n.Linear {
		v := n.Row * b.mse
		return -v / (v + n.Noise), n.Noise / (v + n.Noise)
	}
	total := b.power + b.mse
	xi := n.information(b.power, b.mse)
	// The step is in the odds of the error, so that both parts stay positive.
	ofOdds := scalar.Derivative(func(x float64) float64 {
		mse := b.mse * math.Exp(x)
		scale := total / (b.power + mse)
		return math.Log(n.information(scale*b.power, scale*mse) / xi)
	})
	if math.Abs(ofOdds) > resolved {
		eta = ofOdds * total / b.power
		return eta, 1 + eta
	}
	change := func(d float64) float64 { return n.information(b.power-d, b.mse+d)/xi - 1 }
	step := math.Copysign(firstStep*total, b.power-b.mse)
	for math.Abs(change(step)) > linearRange && n.f.err == nil {
		step /= 4
	}
	eta = b.mse * scalar.OneSidedDerivative(change, step)
	return eta, 1 + eta
}

// action returns F at a solution, less δ·∫ξ dv and a constant. Along the solutions dF/dm = g.
func (n restingNode) action(b balance, mse float64) float64 {
	action := math.Log(b.Unseen) + b.Seen
	if n.Linear && n.Noise == 0 { // the logarithm of the shift s·γ is that of γ, and a constant
		return action - n.Rank*math.Log(b.Unseen/mse)
	}
	moments, err := n.Moments(b.Response)
	n.f.Fail(err)
	action += n.Rank * moments.Log
	if n.Linear { // the rest cancels with the integral
		return action
	}
	return action + n.Delta*math.Log(b.Spare/n.Delta)
}
