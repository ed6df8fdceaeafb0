package scenario

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/learn"
)

// fitPrefix begins a prior that is fitted to the samples in a file.
const fitPrefix = "fit:"

// fitPriors replaces each file of samples by the mixture that is fitted to it, so
// that a result does not depend on the file.
func (s *Settings) fitPriors() error {
	for _, option := range [...]*Option[Component[*prior.Prior]]{&s.Prior, &s.AssumePrior} {
		path := option.Value().path
		if path == "" {
			continue
		}
		fitted, count, err := s.fitPrior(path)
		if err != nil {
			return option.Info().Errorf("%w", err)
		}
		option.Values = []Component[*prior.Prior]{fitted}
		s.Notes = append(s.Notes, fmt.Sprintf("The fit to the %s in %s is --%s %v", words.Count(count, "sample"), path, option.Info().Name, fitted))
	}
	return nil
}

func (s *Settings) fitPrior(path string) (fitted Component[*prior.Prior], count int, err error) {
	samples, err := arrayfile.ReadMatrix(path)
	if err != nil {
		return fitted, 0, err
	}
	s.Inputs = append(s.Inputs, path)
	s.Warnings = append(s.Warnings, samples.Notes...)
	if samples.Complex {
		return fitted, 0, fmt.Errorf("%s is complex, and a prior is fitted to real samples only", path)
	}
	if min(samples.Rows, samples.Cols) > 1 {
		s.Warnf("%s is a %d × %d table, and every entry is taken as a sample; PATH:NAME picks one column or variable", path, samples.Rows, samples.Cols)
	}
	p, err := learn.FitPrior(samples.Data)
	if err != nil {
		return fitted, 0, err
	}
	fitted, err = priors.parse("mixture")
	fitted.values = roundedMixture(p.Components())
	return fitted, len(samples.Data), err
}

// roundedMixture returns the keys of a mixture, with no more digits than a fit can have.
func roundedMixture(components []prior.Component) keyValues {
	const digits, allDigits = 6, 15
	round := func(x float64, digits int) float64 {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it reads what it wrote
		return rounded
	}
	var weights, means, variances []float64
	total := 0.0
	for _, c := range components {
		// A mean needs as many digits as tell it from its component's spread.
		meanDigits := min(digits+max(math.Log10(math.Abs(c.Mean)/math.Sqrt(c.Variance)), 0), allDigits)
		if c.Mean == 0 {
			meanDigits = digits
		}
		weights = append(weights, round(c.Weight, digits))
		means = append(means, round(c.Mean, int(meanDigits)))
		variances = append(variances, round(c.Variance, digits))
		total += weights[len(weights)-1]
	}
	heaviest := slices.Index(weights, slices.Max(weights))
	weights[heaviest] = round(weights[heaviest]+(1-total), 2*digits)
	return keyValues{weights, means, variances}
}
