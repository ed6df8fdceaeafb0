package engine

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/internal/normal"
)

// TotalDelta returns the measurements per signal entry over all the nodes.
func (c *Checked) TotalDelta() float64 {
	total := 0.0
	for i := range c.kinds {
		total += float64(c.kinds[i].Count) * c.kinds[i].Delta
	}
	return total
}

// Separable reports whether some hyperplane through 0 separates all the nodes' labels. Every
// channel must have labels. They are not separable if
//
//	min_c Σ_l δ[l]·E[(G − c·y·Z)₊²] > 1,
//
// where G and Z are standard normal and y is the label of √(Var z)·Z (Candès and Sur 2020).
func (c *Checked) Separable() (bool, error) {
	const (
		mostSteps = 200
		settled   = 1e-14 // the relative fall of the sum that Newton's method still expects
	)
	tilt := 0.0
	for range mostSteps {
		var sum [3]float64 // the function of c, and its two derivatives
		for i := range c.kinds {
			k := &c.kinds[i]
			terms, err := violation(k, k.Row*c.model.Prior.Power(), tilt)
			if err != nil {
				return false, err
			}
			for j := range sum {
				sum[j] += float64(k.Count) * k.Delta * terms[j]
			}
		}
		// The function is convex. Labels without noise let it fall to 0 as 1/c, which a step of Newton's method underrates by a factor of 4.
		fall := sum[1] * sum[1] / (2 * sum[2])
		const shortfall, nearMinimum = 8, 0.01
		switch {
		case sum[0] <= 1:
			return true, nil
		case fall < settled*sum[0], fall < nearMinimum*sum[0] && sum[0]-shortfall*fall > 1:
			return false, nil
		}
		tilt -= sum[1] / sum[2]
	}
	return false, quadrature.ErrTolerance
}

// violation returns E[(G − c·y·Z)₊²] and its two derivatives in c, for one kind of node.
func violation(k *model.NodeKind, signal, tilt float64) ([3]float64, error) {
	const leastVariance = 1e-60 // of z, since a channel has no likelihood at a variance of 0
	sd := math.Sqrt(signal)
	features := []quadrature.Feature{{Width: 1 / max(math.Abs(tilt), 1)}}
	for _, edge := range k.Channel.Edges() {
		features = append(features, quadrature.Feature{At: edge.At / sd, Width: math.Sqrt(k.NoiseVariance+edge.Width*edge.Width) / sd})
	}
	result, err := quadrature.Normal(func(z float64, out []float64) error {
		positive, err := k.Channel.Likelihood(1, channel.Belief{Mean: sd * z, Variance: leastVariance * signal, Noise: k.NoiseVariance})
		clear(out)
		for _, label := range [...]struct{ margin, weight float64 }{{z, positive}, {-z, 1 - positive}} {
			a := tilt * label.margin
			tail, density := normal.TailAndDensity(a)
			value := (1+a*a)*tail - a*density
			out[0] += label.weight * value
			// The first derivative is 0 at the minimum, so it borrows the value for its scale.
			out[1] += label.weight * (2*label.margin*(a*tail-density) + value)
			out[2] += label.weight * 2 * z * z * tail
		}
		return err
	}, 3, features, quadrature.Tolerance{Rel: 1e-11})
	return [3]float64{result.Value[0], result.Value[1] - result.Value[0], result.Value[2]}, err
}
