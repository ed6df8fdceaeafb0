package fixedpoint

import (
	"context"
	"math"

	"example.com/dgamp/fixedpoint/internal/solve"
	"example.com/dgamp/se"
	"example.com/dgamp/se/engine"
)

// A relaxationPath follows the minimizer of a relaxed problem while the relaxation is taken away.
// At the depth d the ridge and the smoothing are e^(−2d) times their first values, and any weight
// that is added to the penalty is e^(−d) times its first value.
//
// Each relaxed problem has exactly one fixed point, so the path has no folds. Its end shows what
// the problem itself has: the MSE converges, falls to 0 or grows without bound, and the ridge
// either ceases to matter or goes on choosing among many minimizers.
type relaxationPath struct {
	system *convexSystem
	first  engine.Relaxation
	// lastWeight is the penalty's at the end: 1, or 0 if it vanishes.
	lastWeight float64
	// start is where the first relaxed problem is solved from.
	start solve.Triple
	// routes counts those that were tried before this one.
	routes int
	// hasty lets the early waypoints be rough, and leaps along a straight stretch.
	hasty     bool
	waypoints []waypoint
}

// A waypoint is the fixed point at one depth.
type waypoint struct {
	depth float64
	x     solve.Triple
	mse   float64
	// reliance is the share by which the ridge shrinks the estimate's response to the data.
	reliance float64
}

const (
	// fullDepth leaves a relaxation of 1e-70, which is nothing beside the smallest weight that a penalty may have.
	fullDepth = 80
	// The steps in depth. The last one is lastStride long, so that the trends are those of the very end.
	firstStride, lastStride, shortestStride = 0.5, 4, 1.0 / 64
	// A path that needs shorter steps than cornerStride is at a corner.
	cornerStride = 1.0 / 8
	// leastDepth is that before which a path that has stopped shows nothing. The relaxation is then 1e-7.
	leastDepth = 8
	// roughTolerance is enough for a waypoint that only leads to others.
	roughTolerance = 1e-2
	// mostAttempts bounds the steps of one path, and correctorSteps those of Newton's method at one depth.
	mostAttempts   = 400
	correctorSteps = 16
	// trendSpan is the least difference in depth over which a trend is measured.
	trendSpan = 2
)

func newRelaxationPath(system *convexSystem, first se.Input, penalty *se.Penalty) *relaxationPath {
	const dominance = 8 // of the first ridge over all else, which makes the iteration a contraction
	precision := 1 / first.Claimed
	field := precision * math.Sqrt(first.Noise+first.Gain*first.Gain*system.power)
	ridge := dominance * max(precision, field/math.Sqrt(system.power))
	p := &relaxationPath{system: system, lastWeight: 1, first: engine.Relaxation{Ridge: ridge, Smoothing: system.power}}
	if penalty.Vanishing() {
		p.lastWeight = 0
	}
	// The ℓ1 norm starts as strong as the ridge. If it took over only when both were weak, a noise-free
	// signal would be found all at once, and the path would have a corner that it cannot turn.
	if penalty.Vanishing() || penalty.Selects() {
		const tinyStep = 1e-100 // at which the gradient is the penalty's own
		size := math.Sqrt(system.power)
		p.first.Weight = ridge * size / penalty.Prox(size, tinyStep).Gradient
	}
	p.relax(0)
	p.start = system.encode(first)
	return p
}

func (p *relaxationPath) relax(depth float64) {
	share := math.Exp(-depth)
	p.system.relaxation = engine.Relaxation{
		Ridge: p.first.Ridge * share * share, Smoothing: p.first.Smoothing * share * share, Weight: p.lastWeight + p.first.Weight*share,
	}
}

func (p *relaxationPath) last() waypoint { return p.waypoints[len(p.waypoints)-1] }

// follow goes as deep as it can, in haste if the gain is always 1, and again with care if that stops short.
func (p *relaxationPath) follow(ctx context.Context) error {
	if p.hasty = p.system.keepsGain; p.hasty {
		if err := p.descend(ctx); err != nil || len(p.waypoints) > 0 && p.last().depth == fullDepth {
			return err
		}
	}
	p.hasty = false
	return p.descend(ctx)
}

// reroute changes the path to one on which the penalty starts another way, and reports whether there is one left to try.
func (p *relaxationPath) reroute() bool {
	const mostRoutes, change = 2, 100
	if p.first.Weight == 0 || p.routes == mostRoutes || !p.system.keepsGain {
		return false
	}
	p.routes++
	p.first.Weight *= change
	return true
}

// descend finds the waypoints from the start. Beside a threshold the equations become singular before the full depth.
func (p *relaxationPath) descend(ctx context.Context) error {
	const openingIterations = 3
	var newton solve.Newton
	p.relax(0)
	guess := p.start
	p.waypoints = make([]waypoint, 0, 16)
	for range openingIterations {
		var err error
		if guess, err = p.system.next(guess); err != nil {
			return err
		}
	}
	if !p.advance(&newton, 0, guess) {
		return nil
	}
	stride := firstStride
	for attempt := 0; attempt < mostAttempts && p.last().depth < fullDepth && stride >= shortestStride; attempt++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		depth := min(p.last().depth+stride, fullDepth-lastStride)
		if p.last().depth >= fullDepth-lastStride {
			depth = min(p.last().depth+stride, fullDepth)
		}
		switch {
		case p.advance(&newton, depth, p.extrapolate(depth)):
			stride = max(2*stride, p.leap())
		case p.beyondResolution():
			return nil
		case stride < cornerStride && p.system.keepsGain && p.turnCorner(&newton):
			stride = firstStride
		default:
			stride = (depth - p.last().depth) / 4
		}
	}
	return nil
}

// turnCorner adds two waypoints beyond a corner, and reports whether it could. Without noise, the ridge can cease
// to matter all at once, and the unknowns then cross many decades over which the equations are nearly
// singular. The damped iteration drifts across such a plateau, where Newton's method cannot.
func (p *relaxationPath) turnCorner(newton *solve.Newton) bool {
	const (
		beyond, damping   = 1, 0.5
		batches, perBatch = 12, 40
		followingStride   = 0.25
	)
	depth, x := p.last().depth+beyond, p.last().x
	for batch := 0; batch < batches && depth+followingStride < fullDepth; batch++ {
		p.relax(depth)
		for range perBatch {
			change, ok := p.system.Residual(x)
			if !ok {
				return false
			}
			x = x.Plus(damping, change)
		}
		if p.advance(newton, depth, x) {
			p.advance(newton, depth+followingStride, p.last().x) // which gives the direction of the path, if it succeeds
			return true
		}
	}
	return false
}

// leap returns a stride to the path's end if the last three waypoints lie on a line, and otherwise 0.
func (p *relaxationPath) leap() float64 {
	const straight = 1e-2
	count := len(p.waypoints)
	if count < 3 || p.last().depth < leastDepth || !p.hasty {
		return 0
	}
	earlier := relaxationPath{waypoints: p.waypoints[:count-1]}
	if bend := earlier.extrapolate(p.last().depth).Plus(-1, p.last().x); bend.Size() > straight {
		return 0
	}
	return fullDepth
}

// beyondResolution reports whether the MSE is so small that the integrals over y have lost their digits.
func (p *relaxationPath) beyondResolution() bool {
	const resolvedMSE = 1e-10 // as a share of E[X²]
	return !p.system.keepsGain && p.last().mse < resolvedMSE*p.system.power
}

// extrapolate guesses the fixed point at a depth from the last two.
func (p *relaxationPath) extrapolate(depth float64) solve.Triple {
	last := p.last()
	if len(p.waypoints) == 1 {
		return last.x
	}
	before := p.waypoints[len(p.waypoints)-2]
	return last.x.Plus((depth-last.depth)/(last.depth-before.depth), last.x.Plus(-1, before.x))
}

// advance adds the waypoint at a depth, and reports whether it found it.
func (p *relaxationPath) advance(newton *solve.Newton, depth float64, guess solve.Triple) bool {
	p.relax(depth)
	newton.Tolerance = 0
	if depth < leastDepth-trendSpan && p.hasty {
		newton.Tolerance = roughTolerance
	}
	x, found := newton.Root(p.system, guess, correctorSteps)
	if !found {
		return false
	}
	e, err := p.system.estimate(x)
	if err != nil {
		return false
	}
	p.waypoints = append(p.waypoints, waypoint{depth: depth, x: x, mse: e.MSE, reliance: p.system.relaxation.Ridge * e.Claimed})
	return true
}

// trends returns the rates at which the logarithms of the MSE and of the reliance change with the depth, at the path's end.
func (p *relaxationPath) trends() (mse, reliance float64, ok bool) {
	for i := len(p.waypoints) - 2; i >= 0; i-- {
		last, before := p.last(), p.waypoints[i]
		if span := last.depth - before.depth; span >= trendSpan {
			return math.Log(last.mse/before.mse) / span, math.Log(last.reliance/before.reliance) / span, true
		}
	}
	return 0, 0, false
}

// verdict returns what the path's end shows, or se.Unfinished if it shows nothing. exists says that there is
// known to be one minimizer, and unique that there cannot be several.
func (p *relaxationPath) verdict(exists, unique, noisy bool) se.Status {
	const (
		// Where one minimizer exists the reliance falls at the rate 2, and where many do it does not fall. At the
		// threshold between them its rate is 1 or more, and the MSE falls or grows at a rate well above drifting.
		persisting = -0.9
		drifting   = 0.05
		// settled is the rate below which the MSE has converged, to about that share of itself.
		// At the full depth only rounding is left, and blurred is allowed for nearly singular equations.
		settled, blurred = 1e-8, 1e-6
		// A falling MSE must be below tiny, as a share of E[X²], to count as on its way to 0. Without
		// noise a rising one must be above large, since singular equations let it wander near exact recovery.
		tiny, large = 1e-8, 10
	)
	mseRate, relianceRate, ok := p.trends()
	if !ok {
		return se.Unfinished
	}
	nearlyExact := !noisy && p.last().mse < tiny*p.system.power
	switch {
	case nearlyExact && p.beyondResolution() && mseRate < -1:
		return se.ExactRecovery
	case p.last().depth < leastDepth:
		return se.Unfinished
	case !exists && !unique && relianceRate > persisting && mseRate < drifting:
		return se.ManyMinimizers
	case nearlyExact && mseRate < -drifting:
		return se.ExactRecovery
	case !exists && mseRate >= drifting && (noisy || p.last().mse > large*p.system.power):
		return se.NoMinimizer
	case math.Abs(mseRate) < settled, p.last().depth == fullDepth && math.Abs(mseRate) < blurred, nearlyExact && mseRate < drifting:
		return se.Converged
	}
	return se.Unfinished
}

// end sets the system's relaxation to that of the point that stands for the limit, and returns the point.
func (p *relaxationPath) end(status se.Status) solve.Triple {
	// Exact recovery is described where its equations have reached their limit but still keep their digits.
	const describedMSE = 1e-18
	end := p.last()
	for _, w := range p.waypoints {
		if status == se.ExactRecovery && w.mse < describedMSE*p.system.power {
			end = w
			break
		}
	}
	p.relax(end.depth)
	return end.x
}
