package formula

import "math"

// A wide is the number (hi + lo)·exp(scale), where lo is below an ulp of hi. It
// neither overflows nor underflows, and it keeps a tiny remainder beside a limit,
// so 1 − sigmoid(50) and exp(x)/(1 + exp(x))^2 at x = 1000 have all their digits.
type wide struct {
	hi, lo, scale float64
}

func widen(x float64) wide { return wide{hi: x}.normalized() }

var wideOne = wide{hi: 1}

// normalized keeps hi in a range whose products are finite.
func (w wide) normalized() wide {
	const (
		least, most = 1e-140, 1e140
		leastLo     = 1e-300 // below it a remainder would lose its digits gradually
	)
	switch size := math.Abs(w.hi); {
	case size == 0 || !(size <= math.MaxFloat64):
		return wide{hi: w.hi}
	case math.IsInf(w.scale, 0):
		return wide{hi: w.hi * math.Exp(w.scale)}
	case size < least || size > most:
		return wide{w.hi / size, w.lo / size, w.scale + log(size)}
	case math.Abs(w.lo) < leastLo:
		w.lo = 0
	}
	return w
}

// joined returns the wide whose unscaled value is a + b.
func joined(a, b, scale float64) wide {
	if !(math.Abs(a) <= math.MaxFloat64) {
		return wide{hi: a}
	}
	sum := a + b
	return wide{sum, roundingOfSum(a, b, sum), scale}.normalized()
}

// roundingOfSum returns a + b − sum exactly, by Knuth's method.
func roundingOfSum(a, b, sum float64) float64 {
	fromB := sum - a
	return (a - (sum - fromB)) + (b - fromB)
}

// float returns the nearest float64.
func (w wide) float() float64 {
	if w.scale == 0 {
		return w.hi
	}
	half := math.Exp(w.scale / 2)
	return w.hi * half * half
}

// isSpecial reports whether a number is 0, infinite or NaN.
func (w wide) isSpecial() bool { return w.hi == 0 || !(math.Abs(w.hi) <= math.MaxFloat64) }

func (w wide) negated() wide { return wide{-w.hi, -w.lo, w.scale} }

func (w wide) abs() wide {
	if w.hi < 0 {
		return w.negated()
	}
	return w
}

func (w wide) plus(v wide) wide {
	switch {
	case w.hi == 0:
		return v
	case v.hi == 0:
		return w
	case w.isSpecial() || v.isSpecial():
		return wide{hi: w.hi + v.hi}
	case w.scale < v.scale:
		w, v = v, w
	}
	if v.scale != w.scale {
		factor := math.Exp(v.scale - w.scale)
		v.hi, v.lo = v.hi*factor, v.lo*factor
	}
	sum := w.hi + v.hi
	return joined(sum, roundingOfSum(w.hi, v.hi, sum)+(w.lo+v.lo), w.scale)
}

func (w wide) minus(v wide) wide { return w.plus(v.negated()) }

func (w wide) times(v wide) wide {
	product := float64(w.hi * v.hi)
	return joined(product, math.FMA(w.hi, v.hi, -product)+(w.hi*v.lo+w.lo*v.hi), w.scale+v.scale)
}

func (w wide) over(v wide) wide {
	quotient := w.hi / v.hi
	if w.isSpecial() || v.isSpecial() {
		return wide{hi: quotient}
	}
	rest := math.FMA(-quotient, v.hi, w.hi) + (w.lo - quotient*v.lo)
	return joined(quotient, rest/v.hi, w.scale-v.scale)
}

// compared returns a number with the sign of w − v.
func (w wide) compared(v wide) float64 {
	if w == v {
		return 0
	}
	return w.minus(v).hi
}

// isTiny reports whether a number's square is lost beside it.
func (w wide) isTiny() bool { return math.Abs(w.float()) < 1e-20 }

// unscaled returns a number's nearest float64, and what that leaves out.
func (w wide) unscaled() (x, rest float64) {
	if w.scale != 0 {
		return w.float(), 0
	}
	return w.hi, w.lo
}

func (w wide) sqrt() wide {
	root := math.Sqrt(w.hi)
	if w.isSpecial() {
		return wide{hi: root}
	}
	return joined(root, (math.FMA(-root, root, w.hi)+w.lo)/(2*root), w.scale/2)
}

func (w wide) exp() wide {
	const nearZero, moderate = 0.5, 300
	switch x, rest := w.unscaled(); {
	case math.Abs(x) < nearZero:
		return joined(1, math.Expm1(x)+rest*math.Exp(x), 0)
	case math.Abs(x) < moderate:
		power := math.Exp(x)
		return joined(power, power*rest, 0)
	case math.IsNaN(x):
		return w
	default:
		return wide{hi: 1, scale: x}.normalized()
	}
}

func (w wide) log() wide {
	switch {
	case w.isSpecial() || w.hi < 0:
		return wide{hi: math.Log(w.hi)}
	case w.scale == 0 && math.Abs(w.hi-1) < 0.5:
		return widen(math.Log1p((w.hi - 1) + w.lo))
	}
	return joined(w.scale, math.Log(w.hi)+w.lo/w.hi, 0)
}

func (w wide) log1p() wide {
	if w.isTiny() {
		return w
	}
	return wideOne.plus(w).log()
}

func (w wide) expm1() wide {
	if w.isTiny() {
		return w
	}
	return w.exp().minus(wideOne)
}

func (w wide) power(v wide) wide {
	const mostMultiplied = 64
	exponent := v.float()
	switch {
	case w.isSpecial() || v.isSpecial():
		return widen(power(w.float(), exponent))
	case exponent != math.Trunc(exponent) || math.Abs(exponent) > mostMultiplied:
		return w.abs().log().times(v).exp().times(widen(power(sign(w.hi), exponent)))
	}
	result := wideOne
	for n := int(math.Abs(exponent)); n > 0; n /= 2 {
		if n%2 == 1 {
			result = result.times(w)
		}
		if n > 1 {
			w = w.times(w)
		}
	}
	if exponent < 0 {
		return wideOne.over(result)
	}
	return result
}

func (w wide) sigmoid() wide { return wideOne.over(wideOne.plus(w.negated().exp())) }

func (w wide) softplus() wide {
	tail := w.abs().negated().exp().log1p()
	if w.hi > 0 {
		return w.plus(tail)
	}
	return tail
}

// odd returns an odd function that rises to 1, given its value near 0 and its distance from 1.
func (w wide) odd(near func(float64) float64, distance func(size wide) wide) wide {
	if x := w.float(); !(math.Abs(x) > 0.5) {
		return widen(near(x))
	}
	return wideOne.minus(distance(w.abs())).times(widen(sign(w.hi)))
}

func (w wide) tanh() wide {
	return w.odd(math.Tanh, func(size wide) wide { return widen(2).times(widen(-2).times(size).sigmoid()) })
}

func (w wide) erf() wide { return w.odd(math.Erf, wide.erfc) }

func (w wide) erfc() wide {
	const asymptotic, terms = 15, 10 // from where so many terms of the asymptotic series are exact to rounding
	x := w.float()
	switch {
	case !(x > 0.5):
		return wideOne.minus(w.erf())
	case x < asymptotic:
		return widen(math.Erfc(x))
	}
	series := 1.0
	for k := float64(terms); k > 0; k-- {
		series = 1 - (2*k-1)/(2*x*x)*series
	}
	return w.times(w).negated().exp().times(widen(series / (x * math.SqrtPi)))
}

func (w wide) normcdf() wide { return w.times(widen(-1 / math.Sqrt2)).erfc().times(widen(0.5)) }

// sincos keeps the distance of each from ±1.
func (w wide) sincos() (sine, cosine wide) {
	x, rest := w.unscaled()
	s, c := math.Sincos(x)
	restSine, restCosine := math.Sincos(rest)
	s, c = s*restCosine+c*restSine, c*restCosine-s*restSine
	nearOne := func(large, small float64) wide {
		return joined(sign(large), -sign(large)*small*small/(1+math.Abs(large)), 0)
	}
	if math.Abs(s) > math.Abs(c) {
		return nearOne(s, c), widen(c)
	}
	return widen(s), nearOne(c, s)
}
