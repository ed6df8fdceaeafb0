package verdict

import (
	"math"
	"slices"
)

// Means holds Welford's running sums for each value of a trial. Trials added in
// the same order give the same sums to the last bit.
type Means struct {
	count         int
	mean, scatter []float64
}

// NewMeans returns the sums of no trials of so many values.
func NewMeans(values int) *Means {
	return &Means{mean: make([]float64, values), scatter: make([]float64, values)}
}

// Add adds a trial.
func (m *Means) Add(values []float64) {
	m.count++
	for i, x := range values {
		step := x - m.mean[i]
		m.mean[i] += step / float64(m.count)
		m.scatter[i] += step * (x - m.mean[i])
	}
}

// Count returns the number of trials.
func (m *Means) Count() int { return m.count }

// At returns the mean of value i, and its standard error, which is 0 for one trial.
func (m *Means) At(i int) (mean, stdErr float64) {
	if m.count < 2 {
		return m.mean[i], 0
	}
	n := float64(m.count)
	return m.mean[i], math.Sqrt(m.scatter[i] / (n - 1) / n)
}

// Median returns that of values, which it leaves as they are.
func Median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// GaussianKurtosis is E[X⁴]/E[X²]² for a Gaussian X of mean 0.
const GaussianKurtosis = 3

// KurtosisError returns the standard deviation of a Gaussian sample's kurtosis.
func KurtosisError(size int) float64 { return math.Sqrt(24 / float64(size)) }

// Shape returns the mean square of a·x − b·y, and its excess kurtosis about 0,
// corrected so that a Gaussian sample's is 0 on average.
func Shape(a float64, x []float64, b float64, y []float64) (variance, kurtosis float64) {
	// Even and odd entries are summed apart, so that the additions overlap.
	var secondEven, fourthEven, secondOdd, fourthOdd float64
	y = y[:len(x)]
	for i := 1; i < len(x); i += 2 {
		even := a*x[i-1] - b*y[i-1]
		odd := a*x[i] - b*y[i]
		even *= even
		odd *= odd
		secondEven += even
		fourthEven += even * even
		secondOdd += odd
		fourthOdd += odd * odd
	}
	second := secondEven + secondOdd
	fourth := fourthEven + fourthOdd
	if len(x)%2 == 1 {
		last := a*x[len(x)-1] - b*y[len(x)-1]
		second += last * last
		fourth += last * last * last * last
	}
	n := float64(len(x))
	if fourth == 0 {
		return second / n, 0
	}
	return second / n, (n+2)*fourth/second/second - GaussianKurtosis
}
