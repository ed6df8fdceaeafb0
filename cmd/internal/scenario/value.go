package scenario

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// A Number is a float64 that JSON can hold even if it is +Inf.
type Number float64

func (n Number) String() string {
	switch {
	case math.IsInf(float64(n), 1):
		return "inf"
	case math.IsInf(float64(n), -1):
		return "-inf"
	}
	return strconv.FormatFloat(float64(n), 'g', -1, 64)
}

// MarshalJSON writes +Inf as "inf".
func (n Number) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(n), 1) {
		return json.Marshal(n.String())
	}
	return json.Marshal(float64(n))
}

// Canonical returns the option's values in one spelling, however they were typed:
// 0.60 and 6e-1 are both 0.6. A checkpoint records only the values, so text that
// goes into a result must use this, and not String.
func (o *Option[T]) Canonical() string { return strings.Join(texts(o.Values), ",") }

// A Tunable is a number, or the word "best", which asks for a search.
type Tunable struct {
	Value float64
	Best  bool
}

func (t Tunable) String() string {
	if t.Best {
		return "best"
	}
	return Number(t.Value).String()
}

// MarshalJSON writes the number or the word.
func (t Tunable) MarshalJSON() ([]byte, error) {
	if t.Best {
		return json.Marshal("best")
	}
	return json.Marshal(t.Value)
}

// number returns a parser of the numbers that pass valid. remedy describes them.
func number(valid func(float64) bool, remedy string) func(string) (Number, error) {
	return func(text string) (Number, error) {
		x, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(text), "−", "-"), 64)
		switch {
		case err != nil && !errors.Is(err, strconv.ErrRange) || math.IsNaN(x):
			return 0, fmt.Errorf("%q is not a number; give %s", text, remedy)
		case err != nil || !valid(x):
			return 0, fmt.Errorf("%s is out of range; give %s", text, remedy)
		}
		return Number(x), nil
	}
}

func between(lo, hi float64) func(string) (Number, error) {
	return number(func(x float64) bool { return x >= lo && x <= hi }, fmt.Sprintf("a number from %g to %g", lo, hi))
}

// whole returns a parser of whole numbers, which may be written as 1e6.
func whole(lo, hi int) func(string) (int, error) {
	remedy := fmt.Sprintf("a whole number from %d to %d", lo, hi)
	parse := number(func(x float64) bool { return x >= float64(lo) && x <= float64(hi) }, remedy)
	return func(text string) (int, error) {
		x, err := parse(text)
		if err == nil && float64(x) != math.Trunc(float64(x)) {
			err = fmt.Errorf("%s is a fraction; give %s", text, remedy)
		}
		return int(x), err
	}
}

func tunable(text string) (Tunable, error) {
	if strings.EqualFold(strings.TrimSpace(text), "best") {
		return Tunable{Best: true}, nil
	}
	x, err := number(func(x float64) bool { return x > 0 && x <= 1 }, "a number above 0 and at most 1, or best")(text)
	return Tunable{Value: float64(x)}, err
}

func boolean(text string) (bool, error) {
	value, err := strconv.ParseBool(strings.ToLower(text))
	if err != nil {
		err = fmt.Errorf("%q is not a switch; give true or false", text)
	}
	return value, err
}

func verbatim(text string) (string, error) { return text, nil }

// withoutDecibels drops the unit from a text such as "30dB".
func withoutDecibels(text string) string {
	text = strings.TrimSpace(text)
	if unit := len(text) - len("dB"); unit > 0 && strings.EqualFold(text[unit:], "dB") {
		return text[:unit]
	}
	return text
}

func parseSNR(text string) (Number, error) {
	inRange := func(x float64) bool { return x >= se.MinSNRdB && x <= se.MaxSNRdB || math.IsInf(x, 1) }
	return number(inRange, snrRemedy)(withoutDecibels(text))
}

func parseNoiseVariance(text string) (Number, error) {
	least, most := se.NoiseVariance(se.MaxSNRdB), se.NoiseVariance(se.MinSNRdB)
	inRange := func(x float64) bool { return x == 0 || x >= least && x <= most }
	return number(inRange, fmt.Sprintf("%g to %g, or 0 for no noise", least, most))(text)
}

// largestMeasure is beyond any tolerance in dB, and any memory in GiB.
const largestMeasure = 1e9

// ParseMeasure reads a number that is not negative.
func ParseMeasure(text string) (float64, error) {
	x, err := between(0, largestMeasure)(text)
	return float64(x), err
}

// ParseDecibels is ParseMeasure for a number that may end in "dB".
func ParseDecibels(text string) (float64, error) { return ParseMeasure(withoutDecibels(text)) }

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a seed; give a whole number from 0 to 2^64 − 1", text)
	}
	return seed, nil
}

// parseFigure reads 3, fig3 or figure3.
func parseFigure(text string) (int, error) {
	const first, last = 2, 5
	text = strings.TrimPrefix(strings.ToLower(text), "figure")
	return whole(first, last)(strings.TrimPrefix(text, "fig"))
}

var (
	snrRemedy     = fmt.Sprintf("%d to %d dB, or inf for no noise", se.MinSNRdB, se.MaxSNRdB)
	parseDelta    = between(1e-9, 1e6)
	parseSchedule = whole(1, network.MaxSchedule)
	parseNodes    = whole(1, network.MaxNodes)
	parseFinite   = number(func(x float64) bool { return !math.IsInf(x, 0) }, "a finite number")
)

// A NodeReference is a node's number, from 1, or its name.
type NodeReference string

// MarshalJSON writes a number as one.
func (n NodeReference) MarshalJSON() ([]byte, error) {
	if number, err := strconv.Atoi(string(n)); err == nil {
		return json.Marshal(number)
	}
	return json.Marshal(string(n))
}

func parseNodeReference(text string) (NodeReference, error) { return NodeReference(text), nil }
