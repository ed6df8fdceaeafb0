package sensing

import (
	"math"
	"math/cmplx"

	"example.com/dgamp/validate/internal/kernel"
)

// A planar vector keeps its real and its imaginary parts apart. A real one has no im.
type planar struct {
	re, im []float64
}

func newPlanar(size, parts int) planar {
	x := planar{re: make([]float64, size)}
	if parts == 2 {
		x.im = make([]float64, size)
	}
	return x
}

func (x planar) isComplex() bool { return x.im != nil }

func (x planar) parts() int {
	if x.isComplex() {
		return 2
	}
	return 1
}

// head returns the first entries.
func (x planar) head(size int) planar {
	if x.isComplex() {
		return planar{re: x.re[:size], im: x.im[:size]}
	}
	return planar{re: x.re[:size]}
}

// tail returns the entries from the given one on.
func (x planar) tail(first int) planar {
	if x.isComplex() {
		return planar{re: x.re[first:], im: x.im[first:]}
	}
	return planar{re: x.re[first:]}
}

func (x planar) clear() {
	clear(x.re)
	clear(x.im)
}

func (x planar) at(i int) complex128 {
	if x.isComplex() {
		return complex(x.re[i], x.im[i])
	}
	return complex(x.re[i], 0)
}

func (x planar) set(i int, value complex128) {
	x.re[i] = real(value)
	if x.isComplex() {
		x.im[i] = imag(value)
	}
}

// split sets x to a vector with the parts of each entry side by side, and join is its inverse.
func (x planar) split(interleaved []float64) {
	if !x.isComplex() {
		copy(x.re, interleaved)
		return
	}
	for i := range x.re {
		x.re[i], x.im[i] = interleaved[2*i], interleaved[2*i+1]
	}
}

func (x planar) join(interleaved []float64) {
	if !x.isComplex() {
		copy(interleaved, x.re)
		return
	}
	for i := range x.re {
		interleaved[2*i], interleaved[2*i+1] = x.re[i], x.im[i]
	}
}

// dot returns xᴴ·y.
func (x planar) dot(y planar) complex128 {
	if !x.isComplex() {
		return complex(kernel.Dot(x.re, y.re), 0)
	}
	return complex(kernel.Dot(x.re, y.re)+kernel.Dot(x.im, y.im), kernel.Dot(x.re, y.im)-kernel.Dot(x.im, y.re))
}

// addScaled adds scale·y to x.
func (x planar) addScaled(scale complex128, y planar) {
	kernel.Combine(x.re, 1, x.re, real(scale), y.re)
	if x.isComplex() {
		kernel.Combine(x.re, 1, x.re, -imag(scale), y.im)
		kernel.Combine(x.im, 1, x.im, real(scale), y.im)
		kernel.Combine(x.im, 1, x.im, imag(scale), y.re)
	}
}
func (x planar) scale(factor float64) {
	kernel.Combine(x.re, factor, x.re, 0, x.re)
	kernel.Combine(x.im, factor, x.im, 0, x.im)
}

func (x planar) conjugate() { kernel.Combine(x.im, -1, x.im, 0, x.im) }

// makeReflection turns x into the v of the reflection I − scale·v·vᴴ that takes x to (0, …, 0, last).
func (x planar) makeReflection() (last complex128, scale float64) {
	length := math.Hypot(norm(x.re), norm(x.im))
	if length < leastNormal {
		return 0, 0
	}
	x.scale(1 / length)
	end := len(x.re) - 1
	size := cmplx.Abs(x.at(end))
	phase := complex(1, 0)
	if size >= leastNormal {
		phase = divide(x.at(end), size)
	}
	x.set(end, x.at(end)+phase)
	return phase * complex(-length, 0), 1 / (1 + size)
}

// reflect multiplies x by I − scale·v·vᴴ.
func (x planar) reflect(v planar, scale float64) { x.addScaled(complex(-scale, 0)*v.dot(x), v) }

func divide(z complex128, by float64) complex128 { return complex(real(z)/by, imag(z)/by) }
