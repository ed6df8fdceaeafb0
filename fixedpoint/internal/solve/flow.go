package solve

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The shift is the reciprocal of the time step.
const (
	firstShift = 0.25
	minShift   = 1e-14 // Newton's method, to rounding
	maxShift   = 1e3   // where an explicit step is as good
	// Each step first tries a shift so much smaller than the last, and after a
	// failure one so much larger.
	shiftFall = 8
	shiftRise = 4
)

const (
	// forwardStep is that of a one-sided difference. It balances curvature
	// against an error of 1e-13 in f.
	forwardStep = 3e-7
	// Below fineShift that difference's error would rival the shift, and for a
	// few unknowns a central one is taken.
	fineShift = 1e-3
	// flowBasis is the most Krylov vectors that a step uses.
	flowBasis = 30
	// fewUnknowns are cheap enough to span in full, whatever the residual excites.
	fewUnknowns = 3
	// maxMove is the farthest that a step goes in any coordinate.
	maxMove = 2
	// maxSurprise is how far the residual after a step may be from the linear
	// model's, as a share of that before. Below 1, no step passes a pair of roots.
	maxSurprise = 0.7
	// maxMiss is the same bound, on the move that would cancel the surprise.
	maxMiss = 0.5
	// noiseShare is the part of the bound on f's error that is typical of it.
	noiseShare = 0.01
	// maxCorrections is how often a step is bent back to a curved valley.
	maxCorrections = 3
	// A linear model is kept for the next step if its surprise was below this share.
	keepSurprise = 0.2
)

// A flow takes implicit Euler steps of dx/dt = f(x) − x.
type flow struct {
	problem Problem
	shift   float64
	// model is I − f′, and reusable is set if it spans every direction and was right last time.
	model    krylov
	reusable bool
	// move is the step on trial, after the residual beyond it, and surprise what
	// the linear model missed in that.
	move, moved, after, surprise []float64
}

func newFlow(p Problem, n int) *flow {
	return &flow{
		problem:  p,
		shift:    firstShift,
		move:     make([]float64, n),
		moved:    make([]float64, n),
		after:    make([]float64, n),
		surprise: make([]float64, n),
	}
}

// step solves (shift + I − f′)·d = r and moves x by d, raising the shift until d
// is sound. It leaves the new residual in r.
func (f *flow) step(x, r []float64) error {
	least := max(f.shift/shiftFall, minShift)
	if f.reusable && f.search(x, r, least, 1) {
		return nil
	}
	if err := f.linearize(x, r); err != nil {
		return err
	}
	if f.search(x, r, least, math.MaxInt) {
		return nil
	}
	f.reusable = false
	floats.AddScaled(x, 1/f.shift, r)
	return f.problem.Residual(r, x)
}

func (f *flow) linearize(x, r []float64) (err error) {
	breakdown := breakdownNorm
	if len(x) <= fewUnknowns {
		breakdown = roundingStep
	}
	f.model, err = arnoldi(r, flowBasis, breakdown, func(dst, direction []float64) error {
		if f.shift < fineShift && len(x) <= fewUnknowns {
			err := centralDifference(dst, f.problem.Residual, x, direction)
			floats.Scale(-1, dst)
			return err
		}
		err := f.problem.Residual(dst, floats.AddScaledTo(f.moved, x, forwardStep, direction))
		floats.Sub(dst, r)
		floats.Scale(-1/forwardStep, dst)
		return err
	})
	return err
}

// search takes the longest sound step, and reports whether it found one within so many trials.
func (f *flow) search(x, r []float64, leastShift float64, trials int) bool {
	for f.shift = leastShift; f.shift < maxShift && trials > 0; f.shift *= shiftRise {
		shifted, y, ok := f.propose(r)
		if !ok {
			continue
		}
		trials--
		if f.try(x, r, shifted, y) {
			copy(x, f.moved)
			copy(r, f.after)
			return true
		}
	}
	return false
}

// propose sets move for the present shift. It returns the shifted model and the
// move's coordinates in it, unless the move is too long or against the flow.
func (f *flow) propose(r []float64) (shifted *mat.Dense, y *mat.VecDense, ok bool) {
	shifted = mat.DenseCopyOf(f.model.hessenberg)
	for i := range f.model.basis {
		shifted.Set(i, i, shifted.At(i, i)+f.shift)
	}
	y = new(mat.VecDense)
	if y.SolveVec(shifted, f.model.coordinates(r)) != nil {
		return nil, nil, false
	}
	clear(f.move)
	f.model.addTo(f.move, y)
	return shifted, y, floats.Dot(f.move, r) > 0 && Largest(f.move) <= maxMove
}

// try reports whether move is sound, once it has been corrected.
func (f *flow) try(x, r []float64, shifted *mat.Dense, y *mat.VecDense) bool {
	last := math.Inf(1)
	for corrections := 0; ; corrections++ {
		if f.problem.Residual(f.after, floats.AddTo(f.moved, x, f.move)) != nil {
			return false
		}
		floats.AddScaledTo(f.surprise, f.after, -f.shift, f.move)
		size, noise := f.problem.Measure(x, f.surprise)
		if size <= maxSurprise*Largest(r)+noiseShare*noise {
			miss := f.miss(shifted, y)
			f.reusable = len(f.model.basis) == len(x) && corrections == 0 && max(miss, size/Largest(r)) <= keepSurprise
			return miss <= maxMiss || size <= noiseShare*noise
		}
		if y.Len() == 1 || corrections == maxCorrections || size > last/2 || !f.correct(shifted, y) {
			return false
		}
		last = size
	}
}

// miss returns the move that would cancel the surprise, as a share of the move
// itself. It shows a surprise in a slow direction, which the residual of a fast one hides.
func (f *flow) miss(shifted *mat.Dense, y *mat.VecDense) float64 {
	var more mat.VecDense
	if more.SolveVec(shifted, f.model.coordinates(f.surprise)) != nil {
		return math.Inf(1)
	}
	return more.Norm(2) / y.Norm(2)
}

// correct bends move to cancel the surprise. It acts only across the step, whose
// coordinates are y, so that a surprise along the way still rejects the step.
func (f *flow) correct(shifted *mat.Dense, y *mat.VecDense) bool {
	k := y.Len()
	length := y.Norm(2)
	bordered := mat.NewDense(k+1, k+1, nil)
	bordered.Copy(shifted)
	for i := range k {
		bordered.Set(i, k, y.AtVec(i)/length)
		bordered.Set(k, i, y.AtVec(i)/length)
	}
	var across mat.VecDense
	if across.SolveVec(bordered, f.model.coordinates(f.surprise)) != nil {
		return false
	}
	if mat.Norm(across.SliceVec(0, k), 2) > length/2 { // that is another step, not a correction
		return false
	}
	f.model.addTo(f.move, &across)
	return true
}

// Largest returns the largest magnitude in x.
func Largest(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }
