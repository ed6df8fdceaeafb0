package fixedpoint

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func largest(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }

// settle moves x to the fixed point that iterating f leads to.
//
// It iterates while that is quick. Where it crawls, it takes implicit Euler
// steps of the flow dx/dt = f(x) − x, as long as the linear model stays true
// (pseudo-transient continuation). They follow the iteration through a
// bottleneck, and turn into Newton's method at the end.
//
// If the iteration keeps swinging, the flow alone finds the point that it swings
// about, and arrives is false.
func settle(ctx context.Context, f *vectorMap, x []float64) (arrives bool, err error) {
	const patience = 40 // large steps that turn back
	budget := 800 + 20*len(x)
	r, previous := make([]float64, len(x)), make([]float64, len(x))
	last, best, stalled, swings, shift := math.Inf(1), math.Inf(1), 0, 0, 0.25
	for step := range budget {
		if err := errors.Join(ctx.Err(), f.residual(r, x)); err != nil {
			return false, err
		}
		size, noise := f.measure(x, r)
		if stalled++; size < best/2 || size > 2*best {
			best, stalled = size, 0
		}
		switch {
		case f.atAnEnd(x, r):
			floats.Add(x, r)
			return true, nil
		case size < 1e-14 || size < noise && stalled > 6:
			return swings < patience, nil
		case swings < patience && (step < 6 || size < last/2 || size > 0.2):
			if size > 0.2 && floats.Dot(r, previous) < 0 {
				swings++
			}
			floats.Add(x, r)
			copy(previous, r)
			last = size
		default:
			if shift, err = leap(f, x, r, shift/8); err != nil {
				return false, err
			}
			last = math.Inf(1)
		}
	}
	return false, fmt.Errorf("the fixed point %w in %d steps: the recursion may be cycling or chaotic", ErrUnsettled, budget)
}

// leap solves (shift + I − f′)·d = r and moves x by d, raising shift, which is
// the reciprocal of the time step, until d is sound. It returns the shift used.
func leap(f *vectorMap, x, r []float64, shift float64) (float64, error) {
	basis, h, err := arnoldi(r, 30, func(dst, direction []float64) error {
		const step = 3e-7
		err := f.residual(dst, floats.AddScaledTo(make([]float64, len(x)), x, step, direction))
		floats.Sub(dst, r)
		floats.Scale(-1/step, dst)
		return err
	})
	if err != nil {
		return 0, err
	}
	k := len(basis)
	target := mat.NewVecDense(k+1, nil)
	target.SetVec(0, floats.Norm(r, 2))
	d, moved, after := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	for shift = max(shift, 1e-14); shift < 1e3; shift *= 4 {
		shifted := mat.DenseCopyOf(h)
		for i := range k {
			shifted.Set(i, i, h.At(i, i)+shift)
		}
		var y mat.VecDense
		if y.SolveVec(shifted, target) != nil {
			continue
		}
		clear(d)
		for i, v := range basis {
			floats.AddScaled(d, y.AtVec(i), v)
		}
		if y.AtVec(0) <= 0 || largest(d) > 2 { // against the flow, or too far to trust
			continue
		}
		if f.residual(after, floats.AddTo(moved, x, d)) != nil {
			continue
		}
		floats.AddScaled(after, -shift, d)
		if surprise, noise := f.measure(x, after); surprise <= 0.7*largest(r)+noise/100 {
			copy(x, moved)
			return shift, nil
		}
	}
	floats.AddScaled(x, 1/shift, r)
	return shift, nil
}

// arnoldi returns an orthonormal basis of the Krylov space of a linear operator
// from start, of at most limit vectors, and the operator's Hessenberg matrix in
// it, which has one more row than columns.
func arnoldi(start []float64, limit int, apply func(dst, x []float64) error) ([][]float64, mat.Matrix, error) {
	limit = min(limit, len(start))
	h := mat.NewDense(limit+1, limit, nil)
	var basis [][]float64
	for next, norm := slices.Clone(start), floats.Norm(start, 2); len(basis) < limit && (basis == nil || norm > 1e-6); {
		floats.Scale(1/norm, next)
		k := len(basis)
		basis, next = append(basis, next), make([]float64, len(start))
		if err := apply(next, basis[k]); err != nil {
			return nil, nil, err
		}
		for range 2 { // once more, to undo rounding
			for i, v := range basis {
				along := floats.Dot(v, next)
				h.Set(i, k, h.At(i, k)+along)
				floats.AddScaled(next, -along, v)
			}
		}
		norm = floats.Norm(next, 2)
		h.Set(k+1, k, norm)
	}
	return basis, h.Slice(0, len(basis)+1, 0, len(basis)), nil
}

// spectralRadius returns that of f′ at x. With more than 64 unlike nodes it is
// the Arnoldi estimate.
func spectralRadius(f *vectorMap, x []float64) (float64, error) {
	start, behind := make([]float64, len(x)), make([]float64, len(x))
	for i := 0; i < len(x); i += f.stride {
		start[i] = 1
	}
	basis, h, err := arnoldi(start, 64, func(dst, direction []float64) error {
		const step = 1e-4
		moved := make([]float64, len(x))
		err := errors.Join(f.residual(dst, floats.AddScaledTo(moved, x, step, direction)), f.residual(behind, floats.AddScaledTo(moved, x, -step, direction)))
		floats.Sub(dst, behind)
		floats.AddScaledTo(dst, direction, 1/(2*step), dst)
		return err
	})
	if err != nil {
		return 0, err
	}
	var eigen mat.Eigen
	if !eigen.Factorize(mat.DenseCopyOf(h).Slice(0, len(basis), 0, len(basis)), mat.EigenNone) {
		return 0, errors.New("the eigenvalues of the map's Jacobian did not converge")
	}
	radius := 0.0
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius, nil
}
