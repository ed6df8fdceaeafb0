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
	// flowBasis is the most Krylov vectors that a step uses.
	flowBasis = 30
	// fewUnknowns are cheap enough to span in full, whatever the residual excites.
	fewUnknowns = 3
	// maxMove is the farthest that a step goes in any coordinate.
	maxMove = 2
	// maxSurprise is how far the residual after a step may be from the linear
	// model's, as a share of that before. Below 1, no step passes a pair of roots.
	maxSurprise = 0.7
	// noiseShare is the part of the bound on f's error that is typical of it.
	noiseShare = 0.01
	// maxCorrections is how often a step is bent back to a curved valley.
	maxCorrections = 3
)

// A flow takes implicit Euler steps of dx/dt = f(x) − x.
type flow struct {
	problem Problem
	shift   float64
	// move is the step on trial, and surprise what the linear model missed in it.
	move, surprise, moved []float64
}

func newFlow(p Problem, n int) *flow {
	return &flow{problem: p, shift: firstShift, move: make([]float64, n), surprise: make([]float64, n), moved: make([]float64, n)}
}

// step solves (shift + I − f′)·d = r and moves x by d, raising the shift until d is sound.
func (f *flow) step(x, r []float64) error {
	breakdown := breakdownNorm
	if len(x) <= fewUnknowns {
		breakdown = roundingStep
	}
	space, err := arnoldi(r, flowBasis, breakdown, func(dst, direction []float64) error {
		err := f.problem.Residual(dst, floats.AddScaledTo(f.moved, x, forwardStep, direction))
		floats.Sub(dst, r)
		floats.Scale(-1/forwardStep, dst)
		return err
	})
	if err != nil {
		return err
	}
	for f.shift = max(f.shift/shiftFall, minShift); f.shift < maxShift; f.shift *= shiftRise {
		if f.try(x, r, space) {
			floats.Add(x, f.move)
			return nil
		}
	}
	floats.AddScaled(x, 1/f.shift, r)
	return nil
}

// try sets move for the present shift, and reports whether it is sound.
func (f *flow) try(x, r []float64, space krylov) bool {
	k := len(space.basis)
	shifted := mat.DenseCopyOf(space.hessenberg)
	for i := range k {
		shifted.Set(i, i, shifted.At(i, i)+f.shift)
	}
	target := mat.NewVecDense(k+1, nil)
	target.SetVec(0, floats.Norm(r, 2))
	var y mat.VecDense
	if y.SolveVec(shifted, target) != nil {
		return false
	}
	clear(f.move)
	space.addTo(f.move, &y)
	withFlow := y.AtVec(0) > 0
	if !withFlow || Largest(f.move) > maxMove {
		return false
	}
	last := math.Inf(1)
	for corrections := 0; ; corrections++ {
		if f.problem.Residual(f.surprise, floats.AddTo(f.moved, x, f.move)) != nil {
			return false
		}
		floats.AddScaled(f.surprise, -f.shift, f.move)
		size, noise := f.problem.Measure(x, f.surprise)
		if size <= maxSurprise*Largest(r)+noiseShare*noise {
			return true
		}
		if k == 1 || corrections == maxCorrections || size > last/2 || !f.correct(space, shifted, &y) {
			return false
		}
		last = size
	}
}

// correct bends move to cancel the surprise. It acts only across the step, whose
// coordinates are y, so that a surprise along the way still rejects the step.
func (f *flow) correct(space krylov, shifted *mat.Dense, y *mat.VecDense) bool {
	k := len(space.basis)
	length := y.Norm(2)
	bordered := mat.NewDense(k+1, k+1, nil)
	bordered.Copy(shifted)
	target := mat.NewVecDense(k+1, nil)
	for i, v := range space.basis {
		bordered.Set(i, k, y.AtVec(i)/length)
		bordered.Set(k, i, y.AtVec(i)/length)
		target.SetVec(i, floats.Dot(v, f.surprise))
	}
	var across mat.VecDense
	if across.SolveVec(bordered, target) != nil || across.SliceVec(0, k).(*mat.VecDense).Norm(2) > length/2 {
		return false
	}
	space.addTo(f.move, &across)
	return true
}

// Largest returns the largest magnitude in x.
func Largest(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }
