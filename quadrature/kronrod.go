package quadrature

import (
	"fmt"
	"math"
)

// The 21-point Kronrod extension of the 10-point Gauss rule on [−1, 1], as
// tabulated by Piessens et al. (QUADPACK, 1983). The nodes are symmetric about
// the last, and every second one is a Gauss node.
var (
	kronrodNodes = [11]float64{
		0.995657163025808080735527280689003, 0.973906528517171720077964012084452,
		0.930157491355708226001207180059508, 0.865063366688984510732096688423493,
		0.780817726586416897063717578345042, 0.679409568299024406234327365114874,
		0.562757134668604683339000099272694, 0.433395394129247190799265943165784,
		0.294392862701460198131126603103866, 0.148874338981631210884826001129720, 0,
	}
	kronrodWeights = [11]float64{
		0.011694638867371874278064396062192, 0.032558162307964727478818972459390,
		0.054755896574351996031381300244580, 0.075039674810919952767043140916190,
		0.093125454583697605535065465083366, 0.109387158802297641899210590325805,
		0.123491976262065851077958109831074, 0.134709217311473325928054001771707,
		0.142775938577060080797094273138717, 0.147739104901338491374841515972068,
		0.149445554002916905664936468389821,
	}
	gaussWeights = [11]float64{
		1: 0.066671344308688137593568809893332, 3: 0.149451349150580593145776339657697,
		5: 0.219086362515982043995534934228163, 7: 0.269266719309996355091226921569469,
		9: 0.295524224714752870173892994651338,
	}
)

const (
	panelPoints = 21
	// safety is QUADPACK's factor on the difference of the two rules.
	safety = 200
	// rounding is the least relative error that a panel claims.
	rounding = 0x1p-52
)

// A panel is one interval with its integrals. On an infinite end, lo and hi
// are values of t in [0, 1), and x = origin + stretch·t/(1−t).
type panel struct {
	lo, hi          float64
	origin, stretch float64
	sums
}

// point maps the panel's own coordinate to x, and gives |dx/dt|.
func (p *panel) point(t float64) (x, jacobian float64) {
	if p.stretch == 0 {
		return t, 1
	}
	rest := 1 - t
	return p.origin + p.stretch*t/rest, math.Abs(p.stretch) / (rest * rest)
}

// span gives the panel's ends in x.
func (p *panel) span() (lo, hi float64) {
	a, _ := p.point(p.lo)
	b, _ := p.point(p.hi)
	return min(a, b), max(a, b)
}

// integrate fills in the panel's sums for n integrands, weighting f by the standard
// normal density if gaussian is set.
func (w *workspace) integrate(p *panel, f Integrand, n int, gaussian bool) error {
	mid, half := (p.lo+p.hi)/2, (p.hi-p.lo)/2
	var xs, scales [panelPoints]float64
	for k := range panelPoints {
		side := float64(1 - 2*(k%2))
		xs[k], scales[k] = p.point(mid + half*kronrodNodes[k/2]*side)
		if gaussian {
			scales[k] = math.Exp(-xs[k]*xs[k]/2) * (1 / (math.Sqrt2 * math.SqrtPi))
		}
		scales[k] *= half
	}
	for k, x := range xs {
		if err := f(x, w.values[k][:n]); err != nil {
			return err
		}
	}
	for i := range n {
		var kronrod, gauss, size float64
		for k := range panelPoints {
			y := w.values[k][i] * scales[k]
			kronrod += kronrodWeights[k/2] * y
			size += kronrodWeights[k/2] * math.Abs(y)
			gauss += gaussWeights[k/2] * y
		}
		if !finite(size) {
			lo, hi := p.span()
			return fmt.Errorf("%w in [%g, %g]", ErrNotFinite, lo, hi)
		}
		p.value[i] = kronrod
		p.size[i] = size
		p.err[i] = kronrodError(kronrod-gauss, size)
	}
	return nil
}

// kronrodError estimates the error of the Kronrod rule, given ∫|f|. The difference
// of the two rules is the error of the Gauss rule. The Kronrod rule has half as much
// degree again, so once both converge its error is about the 3/2 power of that.
func kronrodError(difference, size float64) float64 {
	if size == 0 {
		return 0
	}
	gap := min(1, safety*math.Abs(difference)/size)
	return size * max(gap*math.Sqrt(gap), rounding)
}
