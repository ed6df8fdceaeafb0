package spectrum

import "math"

var iid = &Spectrum{law: marchenkoPastur{}, nonzero: 1}

// IID returns the Marchenko–Pastur spectrum of a matrix with i.i.d. entries.
func IID() *Spectrum { return iid }

// marchenkoPastur has closed forms. With c the aspect, S = E[1/(x + μ)] is the
// positive root of c·x·S² + (x + 1 − c)·S − 1.
type marchenkoPastur struct{}

// stieltjes returns S, and the square root of its equation's discriminant.
func (marchenkoPastur) stieltjes(x, c float64) (inverse, root float64) {
	linear := x + (1 - c)
	root = math.Sqrt(linear*linear + 4*c*x)
	return 2 / (linear + root), root
}

func (mp marchenkoPastur) resolvent(x, c float64) (passed, inverse float64, err error) {
	inverse, _ = mp.stieltjes(x, c)
	return inverse / (1 + c*inverse), inverse, nil
}

func (mp marchenkoPastur) moments(x, c float64) (Moments, error) {
	inverse, root := mp.stieltjes(x, c)
	w := 1 / (1 + c*inverse)
	return Moments{
		Passed:        inverse * w,
		Inverse:       inverse,
		InverseSquare: inverse / w / root,
		Turn:          inverse * w / root,
		Spread:        (x + 1) * inverse * c * inverse * w,
		Log:           math.Log1p(w/x) + math.Log1p(c*inverse)/c - inverse*w,
	}, nil
}

// angleSteps is enough for the quantiles, which are interpolated between them, to be good to 1e-8.
const angleSteps = 1 << 14

// quantiles inverts the distribution function in θ, where μ = 1 + c − 2√c·cos θ.
func (marchenkoPastur) quantiles(dst []float64, c float64) {
	const step = math.Pi / angleSteps
	root := math.Sqrt(c)
	below := func(k int) float64 {
		theta := step * float64(k)
		turned := math.Atan2((1+root)*math.Sin(theta/2), (1-root)*math.Cos(theta/2))
		return (math.Sin(theta)/root + (1+c)*theta/(2*c) - (1-c)*turned/c) / math.Pi
	}
	k, lo, hi := 0, 0.0, below(1)
	for i := range dst {
		share := middle(i, len(dst))
		for hi < share && k+1 < angleSteps {
			k++
			lo, hi = hi, below(k+1)
		}
		half := math.Sin(step * (float64(k) + (share-lo)/(hi-lo)) / 2)
		dst[i] = (1-root)*(1-root) + 4*root*half*half
	}
}
