package kernel

import "runtime"

// Combine sets dst to a·x + b·y. It allows dst to be x or y.
func Combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	mustMatch(len(x), len(dst))
	mustMatch(len(y), len(dst))
	n := whole(len(dst))
	active.combine(dst[:n], a, x[:n], b, y[:n])
	combinePortable(dst[n:], a, x[n:], b, y[n:])
}

func combinePortable(dst []float64, a float64, x []float64, b float64, y []float64) {
	for i := range dst {
		dst[i] = a*x[i] + b*y[i]
	}
}

// SquaredDistance returns ‖x − y‖².
func SquaredDistance(x, y []float64) float64 {
	mustMatch(len(y), len(x))
	n := whole(len(x))
	return active.squaredDistance(x[:n], y[:n]) + squaredDistancePortable(x[n:], y[n:])
}

func squaredDistancePortable(x, y []float64) (sum float64) {
	for i := range x {
		d := x[i] - y[i]
		sum += d * d
	}
	return sum
}

// Dot returns xᵀ·y.
func Dot(x, y []float64) float64 {
	mustMatch(len(y), len(x))
	n := whole(len(x))
	return active.dot(x[:n], y[:n]) + dotPortable(x[n:], y[n:])
}

func dotPortable(x, y []float64) (sum float64) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

// narrow rounds src into dst, which has the same length.
func narrow(dst []float32, src []float64) {
	n := whole(len(dst))
	active.narrow(dst[:n], src[:n])
	convert(dst[n:], src[n:])
}

// widen copies src into dst, which has the same length.
func widen(dst []float64, src []float32) {
	n := whole(len(dst))
	active.widen(dst[:n], src[:n])
	convert(dst[n:], src[n:])
}

func convert[To, From Float](dst []To, src []From) {
	for i := range dst {
		dst[i] = To(src[i])
	}
}

// readPortable fetches every cache line of memory.
func readPortable(memory []byte) {
	const cacheLine = 64
	var sum byte
	for i := 0; i < len(memory); i += cacheLine {
		sum += memory[i]
	}
	runtime.KeepAlive(sum)
}
