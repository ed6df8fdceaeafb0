package solve

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// breakdownNorm is the part of a product, outside the space so far, that the
	// error of a finite difference can explain. The space is then invariant.
	breakdownNorm = 1e-6
	// centralStep is that of a central difference, whose error is then about 1e-8.
	centralStep = 1e-4
	// MaxEigenvalues is the most that [Eigenvalues] returns.
	MaxEigenvalues = 64
)

// A krylov is an orthonormal basis of a Krylov space, and the operator's
// Hessenberg matrix in it, which has one more row than columns.
type krylov struct {
	basis      [][]float64
	hessenberg mat.Matrix
}

// coordinates returns those of x in the basis, and then a 0 for the Hessenberg matrix's last row.
func (k krylov) coordinates(x []float64) *mat.VecDense {
	coordinates := mat.NewVecDense(len(k.basis)+1, nil)
	for i, v := range k.basis {
		coordinates.SetVec(i, floats.Dot(v, x))
	}
	return coordinates
}

// addTo adds to dst the vector with the given coordinates.
func (k krylov) addTo(dst []float64, coordinates mat.Vector) {
	for i, v := range k.basis {
		floats.AddScaled(dst, coordinates.AtVec(i), v)
	}
}

// arnoldi spans the Krylov space of a linear operator from start. It stops at
// limit vectors, or when less than breakdown of a product is new.
func arnoldi(start []float64, limit int, breakdown float64, apply func(dst, x []float64) error) (krylov, error) {
	limit = min(limit, len(start))
	h := mat.NewDense(limit+1, limit, nil)
	var basis [][]float64
	next := slices.Clone(start)
	norm := floats.Norm(start, 2)
	for k := 0; k < limit && (k == 0 || norm > breakdown); k++ {
		floats.Scale(1/norm, next)
		basis = append(basis, next)
		next = make([]float64, len(start))
		if err := apply(next, basis[k]); err != nil {
			return krylov{}, err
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
	return krylov{basis: basis, hessenberg: h.Slice(0, len(basis)+1, 0, len(basis))}, nil
}

// centralDifference sets dst to the derivative of the residual at x in a direction.
func centralDifference(dst []float64, residual Residual, x, direction []float64) error {
	moved := make([]float64, len(x))
	behind := make([]float64, len(x))
	if err := residual(dst, floats.AddScaledTo(moved, x, centralStep, direction)); err != nil {
		return err
	}
	if err := residual(behind, floats.AddScaledTo(moved, x, -centralStep, direction)); err != nil {
		return err
	}
	floats.Sub(dst, behind)
	floats.Scale(1/(2*centralStep), dst)
	return nil
}

// Eigenvalues returns those of f′ at x that a departure along start excites. If
// there are more than [MaxEigenvalues], they are Arnoldi's estimates.
func Eigenvalues(residual Residual, x, start []float64) ([]complex128, error) {
	space, err := arnoldi(start, MaxEigenvalues, breakdownNorm, func(dst, direction []float64) error {
		err := centralDifference(dst, residual, x, direction)
		floats.Add(dst, direction)
		return err
	})
	if err != nil {
		return nil, err
	}
	k := len(space.basis)
	var eigen mat.Eigen
	if !eigen.Factorize(mat.DenseCopyOf(space.hessenberg).Slice(0, k, 0, k), mat.EigenNone) {
		return nil, errors.New("the eigenvalues of the map's Jacobian did not converge")
	}
	return eigen.Values(nil), nil
}
