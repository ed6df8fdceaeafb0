package fixedpoint

import (
	"context"
	"math"

	"example.com/dgamp/fixedpoint/internal/solve"
	"example.com/dgamp/se"
)

// A branch is the fixed point whose jumps are the thresholds of one kind, at one
// value of the parameter.
type branch struct {
	// behaviour is that of the start which leads there. Unless it is Settles,
	// there is no point, and the rest is that of an infinite MSE.
	behaviour Behaviour
	// level rises with the SNR, and is bounded at both ends.
	level float64
	// gain and assumed tell apart points of like SNR, whose denoisers are not
	// Bayes-optimal. They are Gain and Claimed/Noise, mapped to [0, 1].
	gain, assumed float64
	// margin is 1 − slope, which falls to 0 at a fold.
	margin float64
	// easy is set at exact recovery, or for Weak if the uninformative point repels.
	easy bool
	// useful is set if the MSE is less than that of estimating 0.
	useful bool
}

const (
	// smallestJump is the least change of a level or a gain that counts as a jump.
	smallestJump = 1e-3
	// Levels flatten out below leastOdds, and without noise above mostOdds, so that
	// a point which runs off to either end does not seem to keep jumping.
	leastOdds = 1e-3
	mostOdds  = 1e6
	// A smooth branch rises by less than smoothRise across an interval, is within
	// smoothSkew of that from straight in the middle, and keeps its margin within
	// a factor of smoothMargin.
	smoothRise   = 1
	smoothSkew   = 0.15
	smoothMargin = 1.6
	// traceOverlap is the start's. The thresholds are those of next to none.
	traceOverlap = 1e-7
	// traceTolerance is a residual too small to move a threshold by its uncertainty.
	traceTolerance = 1e-11
)

// newBranch describes a fixed point of the model.
func newBranch(model *se.Checked, p Point, margin float64) branch {
	m := model.Model()
	odds := m.Prior.Variance() * min(p.SNR, 1/p.MSE) // a poor denoiser can waste a good input
	if !m.Noisy() {
		odds = 1 / (1/odds + 1/mostOdds)
	}
	b := branch{level: math.Log(odds + leastOdds), margin: margin, easy: math.IsInf(p.SNR, 1), useful: p.MSE < m.Prior.Power()}
	if !model.BayesOptimal() { // its MSE may run off to infinity, which is level 0
		b.level = math.Log(odds + 1)
	}
	return b
}

// differsBy reports whether a jump of more than size lies between two branches,
// were they side by side.
func (a branch) differsBy(b branch, size float64) bool {
	if a.behaviour == Settles && b.behaviour == Settles {
		return a.easy != b.easy || a.distance(b) > size
	}
	// Where swings begin no fixed point jumps. Where divergence ends, one may appear.
	if b.behaviour == Settles {
		a, b = b, a
	}
	return a.behaviour == Settles && b.behaviour == Diverges && a.useful
}

// leadsUpTo reports whether the change from a to mid is slight beside that from mid to b.
func (a branch) leadsUpTo(mid, b branch) bool {
	const slight = 0.1
	return a.easy == mid.easy && a.distance(mid) < slight*mid.distance(b)
}

func (a branch) distance(b branch) float64 {
	return max(math.Abs(a.level-b.level), math.Abs(a.gain-b.gain))
}

// smooth reports whether a branch runs evenly from a through mid to b. A fold
// between them would show as a lopsided coordinate, or as a margin that varies.
func smooth(a, mid, b branch) bool {
	if !a.differsBy(mid, smallestJump) && !mid.differsBy(b, smallestJump) {
		return true
	}
	even := func(a, mid, b float64) bool {
		rise := math.Abs(b - a)
		return rise < smoothRise && math.Abs(mid-(a+b)/2) <= smoothSkew*rise
	}
	// Gains and assumed variances turn round where nothing happens, so they get some slack.
	evenEnough := func(a, mid, b float64) bool { return even(a, mid, b) || math.Abs(mid-(a+b)/2) < smallestJump }
	return a.behaviour == mid.behaviour && mid.behaviour == b.behaviour &&
		a.easy == mid.easy && mid.easy == b.easy &&
		even(a.level, mid.level, b.level) && evenEnough(a.gain, mid.gain, b.gain) && evenEnough(a.assumed, mid.assumed, b.assumed) &&
		max(a.margin, mid.margin, b.margin) <= smoothMargin*min(a.margin, mid.margin, b.margin)
}

// branches holds one of each kind.
type branches [Algorithmic + 1]branch

// scalarBranches returns the branches of a scalar map: its highest stable point,
// its optimal one and its lowest.
func (s *Solver) scalarBranches() (branches, error) {
	var all branches
	if _, err := s.isolate(); err != nil {
		return all, err
	}
	if s.model.Pools() {
		markOptimal(&s.scalar, s.points)
	}
	all[Weak].easy = s.points[0].SNR > 0 || !s.points[0].Stable
	highest := true
	for _, p := range s.points {
		if !p.Stable {
			continue
		}
		if p.interior() {
			p.Slope = s.scalar.RoughSlope(p.SNR)
		}
		b := newBranch(&s.model, p, 1-p.Slope)
		if highest {
			all[Algorithmic] = b
			highest = false
		}
		if p.Optimal {
			all[Information] = b
		}
		all[Spinodal] = b
	}
	return all, s.scalar.Err()
}

// branches returns the wanted branches of a vector map. Each is known by its
// start, since two branches' MSEs may cross. The error is the cause of any that
// is Unresolved.
func (v *vectorMap) branches(ctx context.Context, wanted kindSet, opening int) (all branches, cause error) {
	var last limit
	solveFrom := func(start se.Start) branch {
		end, err := v.limitFrom(ctx, start, solve.Settings{Opening: opening, Tolerance: traceTolerance}, last)
		last = end
		behaviour := behaviourOf(end, err)
		if behaviour == Unresolved {
			cause = err
		}
		if behaviour != Settles {
			return branch{behaviour: behaviour}
		}
		return v.branchAt(end)
	}
	if wanted[Spinodal] {
		all[Spinodal] = solveFrom(se.Informed)
	}
	// If the informed start diverges, the lowest point is the other's.
	borrows := all[Spinodal].behaviour == Diverges
	if !wanted[Algorithmic] && !wanted[Weak] && !borrows {
		return all, cause
	}
	all[Algorithmic] = solveFrom(se.Uninformed)
	if borrows {
		all[Spinodal] = all[Algorithmic]
	}
	all[Weak] = branch{behaviour: all[Algorithmic].behaviour, easy: last.SNR > 0}
	return all, cause
}

func (v *vectorMap) branchAt(end limit) branch {
	b := newBranch(v.model, end.Point, end.margin)
	in := end.input
	if !end.interior() { // the input stands for a limit
		in = se.Input{Gain: 1, Noise: 1, Claimed: 1}
	}
	// A gain matters as far as the input holds the signal at all.
	share := 1 / (1 + 1/(end.SNR*v.power))
	b.gain = share * in.Gain / (1 + in.Gain)
	b.assumed = share * in.Claimed / (in.Claimed + in.Noise)
	return b
}
