package channel

import (
	"math"
	"math/cmplx"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/lattice"
)

// noises returns the two kinds of noise.
func (o outlier) noises(noise float64) [2]part {
	return [2]part{{weight: 1 - o.probability, variance: noise}, {weight: o.probability, variance: o.variance}}
}

// assumed returns the law of y − θ that an estimate's denoiser believes.
func (o outlier) assumed(e Estimate) residual {
	return o.residual(Belief{Variance: e.Variance, Noise: e.Noise})
}

// covariance is [Covariance]. Each denoiser sees θ − y alone, and given the kind
// of noise those two residuals are jointly normal.
func (o outlier) covariance(noise float64, a, b Estimate, errorCovariance, tol float64) (total quadrature.Result, err error) {
	lawA, lawB := o.assumed(a), o.assumed(b)
	for _, part := range o.noises(noise) {
		// b's residual is sd·u, and a's is along·u + across·v.
		sd := math.Sqrt(b.Error + part.variance)
		lead := (errorCovariance - b.Error) / sd
		along := sd + lead
		across := math.Sqrt(max((a.Error-errorCovariance)+(b.Error-errorCovariance)-lead*lead, 0))
		result, err := quadrature.Normal(func(u float64, out []float64) error {
			scoreB, _ := lawB.denoise(sd * u)
			inner, err := quadrature.Normal(func(v float64, out []float64) error {
				scoreA, _ := lawA.denoise(along*u + across*v)
				out[0] = scoreA * scoreB
				return nil
			}, 1, lawA.features(along*u, across, 0), innerTolerance(u, tol))
			out[0] = inner.Value[0]
			return err
		}, 1, append(lawB.features(0, sd, 0), lawA.features(0, along, across)...), quadrature.Tolerance{Abs: tol})
		if err != nil {
			return total, err
		}
		total.Value[0] += part.weight * result.Value[0]
	}
	return total, nil
}

// meshCovariance splits each score into the wide part's, which is linear, and an
// excess that dies where the wide part takes over.
func (o outlier) meshCovariance(noise float64, a, b Estimate, errorCovariance, tol float64) (float64, bool) {
	lawA, lawB := o.assumed(a), o.assumed(b)
	if !(lawA.narrow > 0 && lawB.narrow > 0) {
		return 0, false
	}
	return lattice.Settle(tol, func(mesh *lattice.Mesh) float64 {
		sum := 0.0
		for _, part := range o.noises(noise) {
			sdA, sdB := math.Sqrt(a.Error+part.variance), math.Sqrt(b.Error+part.variance)
			shared := errorCovariance + part.variance
			ownA := (a.Error - errorCovariance) / (a.Error + part.variance)
			ownB := (b.Error - errorCovariance) / (b.Error + part.variance)
			joint := lattice.Joint{
				Correlation: shared / sdA / sdB,
				Spread:      math.Sqrt(max(ownA+ownB-ownA*ownB, 0)), // it is negative only by rounding
				Reach:       lattice.Reach(lawA.largestScore(sdA)*lawB.largestScore(sdB), tol),
			}
			excessA, excessB := lawA.excess(sdA, joint.Reach), lawB.excess(sdB, joint.Reach)
			product := shared / lawA.wide / lawB.wide
			product += shared / sdA / lawB.wide * mesh.Moment(&excessA)
			product += shared / sdB / lawA.wide * mesh.Moment(&excessB)
			product += mesh.Product(&excessA, &excessB, joint)
			sum += part.weight * product
		}
		return sum
	})
}

// largestScore bounds the score for a miss within cellReach of 0, in units of sd.
func (r residual) largestScore(sd float64) float64 {
	return cellReach * sd / r.narrow
}

// excess returns the score less the wide part's, as a function of miss/sd. It
// counts within reach of 0, until the narrow part is as unlikely as that is.
func (r residual) excess(sd, reach float64) lattice.Factor {
	gap := 1/r.narrow - 1/r.wide
	if gap == 0 {
		return lattice.Factor{Fill: func(points []float64) { clear(points) }, Smooth: 1, Odd: true}
	}
	curve := gap * sd * sd / 2 // the log odds of the wide part are curve·u² − logOdds
	end := min(reach, math.Sqrt((reach*reach/2+max(r.logOdds, 0))/curve))
	pole := cmplx.Sqrt(complex(r.logOdds/curve, math.Pi/curve))
	return lattice.Factor{
		Fill: func(points []float64) {
			for i, u := range points {
				points[i] = gap * sd * u * sigmoid(r.logOdds-curve*u*u)
			}
		},
		Lo:     -end,
		Hi:     end,
		Smooth: imag(pole),
		Odd:    true,
	}
}
