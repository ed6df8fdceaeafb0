package sensing

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"example.com/dgamp/validate/internal/kernel"
)

// A hermitian is a real symmetric or complex Hermitian matrix G, which reduce turns
// into Q·T·Qᴴ with T tridiagonal. Q is a product of reflections I − scale·v·vᴴ,
// each of whose vectors takes the place of the row that it has cleared.
type hermitian struct {
	re, im   *kernel.Triangle // im is nil in the real field
	diagonal []float64        // of T
	above    []complex128     // entry i is that of T in row i and column i + 1
	scales   []float64        // entry i is that of the reflection in row i
	pivots   []float64
}

func newHermitian(size, parts int) *hermitian {
	h := &hermitian{
		re:       kernel.NewTriangle(size, kernel.Symmetric),
		diagonal: make([]float64, size), above: make([]complex128, size-1), scales: make([]float64, size), pivots: make([]float64, size),
	}
	if parts == 2 {
		h.im = kernel.NewTriangle(size, kernel.Antisymmetric)
	}
	return h
}

func (h *hermitian) parts() int { return h.left(0).parts() }

// setProducts sets entry (i, j) to the sum of vector i times the conjugate of vector j.
// Each has so many numbers, with the parts of a complex entry side by side.
func (h *hermitian) setProducts(length int, vectors kernel.Vectors) {
	h.re.SetProducts(length, vectors, nil)
	if h.im == nil {
		return
	}
	h.im.SetProducts(length, vectors, func(dst []float64, i, from int) {
		vectors(dst, i, from)
		turn(dst)
	})
}

// left returns the part of row i that is left of the diagonal.
func (h *hermitian) left(i int) planar {
	if h.im == nil {
		return planar{re: h.re.Row(i)[:i]}
	}
	return planar{re: h.re.Row(i)[:i], im: h.im.Row(i)[:i]}
}

// reduce clears the rows from the last one up. A reflection changes what is left of G
// by −v·wᴴ − w·vᴴ, and that waits for the next one's product, so both share a pass over memory.
func (h *hermitian) reduce() {
	size := len(h.diagonal)
	w, next, spare := newPlanar(size, h.parts()), newPlanar(size, h.parts()), newPlanar(size, h.parts())
	var waiting change
	for i := size - 1; i >= 0; i-- {
		h.re.UpdateRow(i, waiting.re)
		if h.im != nil {
			h.im.UpdateRow(i, waiting.im)
		}
		h.diagonal[i] = h.re.Row(i)[i]
		if i == 0 {
			return
		}
		v := h.left(i)
		v.conjugate() // which makes it the column
		h.above[i-1], h.scales[i] = v.makeReflection()
		w, next = next.head(i), w
		h.updateAndMultiply(waiting, w, v, spare.head(i), h.scales[i])
		w.addScaled(complex(-h.scales[i]*real(v.dot(w))/2, 0), v)
		waiting = newChange(v, w)
	}
}

// A change lists the updates of the two parts of G.
type change struct {
	re, im []kernel.Update
}

// newChange returns −v·wᴴ − w·vᴴ.
func newChange(v, w planar) change {
	if !v.isComplex() {
		return change{re: []kernel.Update{{Scale: -1, X: v.re, Y: w.re}}}
	}
	return change{
		re: []kernel.Update{{Scale: -1, X: v.re, Y: w.re}, {Scale: -1, X: v.im, Y: w.im}},
		im: []kernel.Update{{Scale: -1, X: v.im, Y: w.re}, {Scale: 1, X: v.re, Y: w.im}},
	}
}

// updateAndMultiply changes as many rows and columns as v has entries, and sets dst to scale·G·v.
func (h *hermitian) updateAndMultiply(c change, dst, v, spare planar, scale float64) {
	size := len(v.re)
	if h.im == nil {
		h.re.UpdateAndMultiply(size, c.re, []kernel.Product{{Dst: dst.re, X: v.re}})
		dst.scale(scale)
		return
	}
	h.re.UpdateAndMultiply(size, c.re, []kernel.Product{{Dst: dst.re, X: v.re}, {Dst: dst.im, X: v.im}})
	h.im.UpdateAndMultiply(size, c.im, []kernel.Product{{Dst: spare.re, X: v.re}, {Dst: spare.im, X: v.im}})
	kernel.Combine(dst.re, scale, dst.re, -scale, spare.im)
	kernel.Combine(dst.im, scale, dst.im, scale, spare.re)
}

// negligibleShare is the part of the largest entry below which another has no effect on any eigenvalue.
const negligibleShare = 1e-30

// eigenvalues returns those of T in rising order. It reports false if T is zero or not
// finite, or they did not converge. They do not depend on the phases beside the diagonal.
func (h *hermitian) eigenvalues() ([]float64, bool) {
	unit := slices.Max(h.diagonal)
	if !(unit >= leastNormal && unit <= math.MaxFloat64) {
		return nil, false
	}
	// Dsterf panics where it would rescale a block of very large or very small entries.
	share := func(entry float64) float64 {
		if math.Abs(entry) < negligibleShare*unit {
			return 0
		}
		return entry / unit
	}
	values, beside := make([]float64, len(h.diagonal)), make([]float64, len(h.above))
	for i, entry := range h.diagonal {
		values[i] = share(entry)
	}
	for i, entry := range h.above {
		beside[i] = share(cmplx.Abs(entry))
	}
	converged := gonum.Implementation{}.Dsterf(len(values), values, beside)
	floats.Scale(unit, values)
	return values, converged
}

// reflect applies the reflection in row i.
func (h *hermitian) reflect(i int, x planar) {
	x.head(i).reflect(h.left(i), h.scales[i])
}

// invert multiplies x by Q·(T + shift·I)⁻¹·Qᴴ. T + shift·I is positive
// definite, so elimination needs no pivoting.
func (h *hermitian) invert(x planar, shift float64) {
	last := len(h.diagonal) - 1
	for i := last; i > 0; i-- {
		h.reflect(i, x)
	}
	h.pivots[0] = h.diagonal[0] + shift
	for i, above := range h.above {
		multiple := divide(cmplx.Conj(above), h.pivots[i])
		h.pivots[i+1] = h.diagonal[i+1] + shift - real(multiple*above)
		x.set(i+1, x.at(i+1)-multiple*x.at(i))
	}
	x.set(last, divide(x.at(last), h.pivots[last]))
	for i := last - 1; i >= 0; i-- {
		x.set(i, divide(x.at(i)-h.above[i]*x.at(i+1), h.pivots[i]))
	}
	for i := 1; i <= last; i++ {
		h.reflect(i, x)
	}
}
