package scenario

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/words"
)

const (
	// gridDigits is what a computed value is rounded to: 0.30000000000000004 is 0.3.
	gridDigits = 14
	// gridRounding is the share of a grid's span that is only rounding error.
	gridRounding = 1e-14
	// wholeSteps is how near a whole number a count of steps must be.
	wholeSteps = 1e-6
)

func (a *Axis) parseTwo(first, second string) (lo, hi float64, err error) {
	lo, err = a.parse(first)
	if err != nil {
		return 0, 0, err
	}
	hi, err = a.parse(second)
	return lo, hi, err
}

// parseEnds reads the LO:HI of a range.
func (a *Axis) parseEnds(text string) error {
	if a.Names != nil || a.readNames != nil {
		return fmt.Errorf("a %s has no threshold; put it in the second --vary", a.Name)
	}
	if a.inLayout && !a.Whole {
		return fmt.Errorf("%s changes the network in steps, so it has no threshold; use sweep", a.Name)
	}
	parts := strings.Split(text, ":")
	if len(parts) != 2 {
		return fmt.Errorf("%q is not a range; write LO:HI, and put any grid in a second --vary", text)
	}
	if a.Whole {
		return fmt.Errorf("%s is a whole number, so it has no threshold; use sweep", a.Name)
	}
	lo, hi, err := a.parseTwo(parts[0], parts[1])
	if err != nil {
		return err
	}
	if lo >= hi || math.IsInf(hi, 1) {
		return errors.New("the range must be finite and rising; put the lower end first")
	}
	a.Values, a.Ranged = []float64{lo, hi}, true
	return nil
}

// parseValues reads a list or a grid.
func (a *Axis) parseValues(text string, s *Settings) error {
	parts := strings.Split(text, ":")
	switch {
	case a.readNames != nil:
		return a.parseNames(text)
	case a.Names != nil && (len(parts) > 1 || slices.ContainsFunc(strings.Split(text, ","), isEllipsis)):
		return fmt.Errorf("names have no range; list them, as in %s=%s", a.Name, strings.Join(a.Names[:2], ","))
	case len(parts) == 1:
		err := a.parseList(strings.Split(text, ","))
		a.Listed = true
		a.Log = a.Names == nil && isGeometric(slices.Sorted(slices.Values(a.Values)))
		return err
	case len(parts) == 2 && a.Whole:
		return a.parseEveryWhole(parts)
	case len(parts) == 3:
		return a.parseLinearGrid(parts, s)
	case len(parts) == 4 && strings.EqualFold(parts[3], "log"):
		a.Log = true
		return a.parseGrid(parts)
	}
	return fmt.Errorf("%q is not a grid; write LO:HI:COUNT, LO:HI:COUNT:log, a,b,c or a,b,...,z", text)
}

// parseNames reads a list of components. Its values are their places in the list.
func (a *Axis) parseNames(list string) (err error) {
	a.Names, err = a.readNames(list)
	if err == nil && a.Names == nil {
		return errors.New("the list is empty; give one name or more")
	}
	for _, name := range a.Names {
		a.Values = append(a.Values, float64(slices.Index(a.Names, name)))
	}
	a.Listed = true
	return err
}

// isGeometric reports whether rising values have a constant ratio over a wide range, as 1,10,100 have.
func isGeometric(values []float64) bool {
	const fewestValues, leastSpan, tolerance = 3, 30, 1e-3
	if len(values) < fewestValues || values[0] <= 0 || values[len(values)-1] < leastSpan*values[0] {
		return false
	}
	ratio := values[1] / values[0]
	for i := 2; i < len(values); i++ {
		if !(math.Abs(values[i]/values[i-1]/ratio-1) < tolerance) {
			return false
		}
	}
	return true
}

func isEllipsis(text string) bool {
	text = strings.TrimSpace(text)
	return text == "..." || text == "…" || text == ".."
}

// parseList reads values, among which an ellipsis carries on the step before it.
func (a *Axis) parseList(texts []string) error {
	for i, text := range texts {
		if isEllipsis(text) {
			if len(a.Values) < 2 || i == len(texts)-1 || isEllipsis(texts[i+1]) {
				return errors.New("... needs two values before it and one after, as in 0,5,...,40")
			}
			continue
		}
		x, err := a.parse(text)
		if err != nil {
			return err
		}
		if i > 0 && isEllipsis(texts[i-1]) {
			err = a.continueTo(x)
		} else {
			a.Values = append(a.Values, x)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// continueTo repeats the last step of the values, which must land on end.
func (a *Axis) continueTo(end float64) error {
	known := len(a.Values)
	last := a.Values[known-1]
	step := last - a.Values[known-2]
	steps := (end - last) / step
	if !(steps > 0.5 && math.Abs(steps-math.Round(steps)) < wholeSteps) {
		return fmt.Errorf("steps of %.10g from %g do not land on %g; change the step or the end", step, last, end)
	}
	if known > 2 && math.Abs((a.Values[known-2]-a.Values[known-3])/step-1) > wholeSteps {
		return errors.New("the values before ... are not evenly spaced; for a constant ratio write LO:HI:COUNT:log")
	}
	if steps+float64(known) > maxAxis {
		return fmt.Errorf("that is over %d values; take longer steps", maxAxis)
	}
	a.Values = a.Values[:known-1]
	return a.appendGrid(last, end, int(math.Round(steps))+1)
}

// parseEveryWhole reads LO:HI as all the whole numbers from one to the other.
func (a *Axis) parseEveryWhole(parts []string) error {
	lo, hi, err := a.parseTwo(parts[0], parts[1])
	if err != nil {
		return err
	}
	if math.Abs(hi-lo) >= maxAxis+1 {
		return fmt.Errorf("that is over %d values; give a shorter range", maxAxis)
	}
	return a.appendGrid(lo, hi, int(math.Abs(hi-lo))+1)
}

// parseLinearGrid reads LO:HI:COUNT, which MATLAB's LO:STEP:HI looks just like.
func (a *Axis) parseLinearGrid(parts []string, s *Settings) error {
	err := a.parseGrid(parts)
	stepped, possible := a.asSteps(parts)
	switch {
	case err != nil && possible:
		return fmt.Errorf("%w. This is LO:HI:COUNT; for LO:STEP:HI write %s=%s", err, a.Name, stepped.list())
	case err != nil:
		return err
	}
	lo, hi := a.Values[0], a.Values[len(a.Values)-1]
	reading := fmt.Sprintf("warning: %s is read as LO:HI:COUNT, with %s from %g to %g", a.mention(), words.Count(len(a.Values), "value"), lo, hi)
	switch {
	case possible && (lo == hi || stepped.plausible(a.usualMost)):
		s.Warnf("%s. If you meant MATLAB's LO:STEP:HI, write %s=%s", reading, a.Name, stepped.list())
	case lo == hi:
		s.Warnf("%s, so nothing varies. For even steps write a,b,...,z", reading)
	}
	return nil
}

// A steppedGrid is a text read as LO:STEP:HI.
type steppedGrid struct {
	lo, step, hi float64
}

// asSteps returns the other reading of a grid, if it has one of at least a step.
func (a *Axis) asSteps(parts []string) (g steppedGrid, possible bool) {
	lo, hi, err := a.parseTwo(parts[0], parts[2])
	step, stepErr := parseFinite(withoutDecibels(parts[1]))
	g = steppedGrid{lo: lo, step: float64(step), hi: hi}
	return g, err == nil && stepErr == nil && g.steps() > 1-wholeSteps && g.steps() < maxAxis
}

func (g steppedGrid) steps() float64 { return (g.hi - g.lo) / g.step }

// plausible reports whether someone might have meant the steps: they stay in the
// usual range, and either land on the end or are a small part of a wide range.
func (g steppedGrid) plausible(usualMost float64) bool {
	const fewestSteps, manySteps, wideRange = 2, 5, 20
	steps := g.steps()
	lands := math.Abs(steps-math.Round(steps)) < wholeSteps
	switch {
	case g.hi > usualMost || steps < fewestSteps-wholeSteps:
		return false
	case lands || g.step < g.lo: // as a grid, the second would run backwards
		return true
	}
	return steps >= manySteps && usualMost > wideRange && g.step*manySteps <= usualMost/2
}

// list writes the steps as --vary takes them.
func (g steppedGrid) list() string {
	steps := math.Floor(g.steps() + wholeSteps)
	if steps < 2 {
		return fmt.Sprintf("%.10g,%.10g", g.lo, g.lo+g.step)
	}
	return fmt.Sprintf("%.10g,%.10g,...,%.10g", g.lo, g.lo+g.step, g.lo+steps*g.step)
}

// parseGrid reads the first three parts as LO, HI and COUNT.
func (a *Axis) parseGrid(parts []string) error {
	count, err := whole(1, maxAxis)(parts[2])
	if err != nil {
		return fmt.Errorf("the count: %w", err)
	}
	lo, hi, err := a.parseTwo(parts[0], parts[1])
	switch {
	case err != nil:
		return err
	case math.IsInf(max(lo, hi), 1):
		return errors.New("a grid cannot reach inf; list the values, as in 30,60,inf")
	case a.Log && min(lo, hi) <= 0:
		return errors.New("a log grid needs positive ends; raise the lower one, or drop :log")
	case count == 1 && lo != hi:
		return errors.New("one value cannot span a range; raise the count, or give just the value")
	}
	return a.appendGrid(lo, hi, count)
}

// appendGrid appends count evenly spaced values, with exactly the given ends.
func (a *Axis) appendGrid(lo, hi float64, count int) error {
	a.Values = append(a.Values, lo)
	for i := 1; i < count-1; i++ {
		share := float64(i) / float64(count-1)
		x := lo*(1-share) + hi*share
		if a.Log {
			x = lo * math.Pow(hi/lo, share)
		} else if min(lo, hi) <= 0 && math.Abs(x) < gridRounding*math.Abs(hi-lo) {
			x = 0
		}
		rounded, err := a.parse(strconv.FormatFloat(x, 'g', gridDigits, 64))
		if err != nil {
			return err
		}
		a.Values = append(a.Values, rounded)
	}
	if count > 1 {
		a.Values = append(a.Values, hi)
	}
	return nil
}
