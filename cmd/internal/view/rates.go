package view

import (
	"strconv"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/se/prior"
)

// rates presents error rates. With no detector, none are wanted, and it adds nothing.
type rates struct{ prior.Detector }

func (r rates) wanted() bool { return r.Detector != nil }

// columns returns the name of each rate with each of the suffixes.
func (r rates) columns(suffixes ...string) (columns []string) {
	if !r.wanted() {
		return nil
	}
	for _, name := range r.Names() {
		for _, suffix := range suffixes {
			columns = append(columns, name+suffix)
		}
	}
	return columns
}

// appendCells appends the rates, which are empty unless they are known.
func (r rates) appendCells(row []table.Value, values prior.Rates, known bool) []table.Value {
	for i := 0; r.wanted() && i < len(values); i++ {
		row = append(row, table.Float(values[i]).If(known && r.Defined(i)))
	}
	return row
}

// shown returns the rates that are defined, by index.
func (r rates) shown() (indices []int) {
	for i := 0; r.wanted() && i < len(prior.Rates{}); i++ {
		if r.Defined(i) {
			indices = append(indices, i)
		}
	}
	return indices
}

// headline returns the one rate that is drawn where there are many curves.
func (r rates) headline() int {
	if r.label(1) == "BER" && r.Defined(1) {
		return 1
	}
	return 0
}

// label returns a rate's name in print.
func (r rates) label(i int) string {
	switch name := r.Names()[i]; name {
	case "ser":
		return "SER"
	case "ber":
		return "BER"
	case "false_alarm":
		return "false alarms"
	default:
		return name
	}
}

// headings returns the short table's columns.
func (r rates) headings() (headings []string) {
	for _, i := range r.shown() {
		headings = append(headings, r.label(i))
	}
	return headings
}

// texts returns the short table's cells.
func (r rates) texts(values prior.Rates, known bool) (texts []string) {
	for _, i := range r.shown() {
		texts = append(texts, orNone(rateText(values[i]), known))
	}
	return texts
}

func rateText(rate float64) string {
	const digits = 3
	return strconv.FormatFloat(rate, 'g', digits, 64)
}

// worstRates returns the largest of each rate.
func worstRates(nodes []prior.Rates) (worst prior.Rates) {
	for _, node := range nodes {
		worst = prior.Rates{max(worst[0], node[0]), max(worst[1], node[1])}
	}
	return worst
}

// leastDrawnRate is where a plot's scale ends.
const leastDrawnRate, leastDrawnRateText = 1e-10, "1e−10"

// axis returns that of the rates with the given indices.
func (r rates) axis(indices ...int) chart.Axis {
	label := "error rate"
	if len(indices) == 1 {
		label = r.label(indices[0])
	}
	return chart.Axis{Label: label, Log: true, Floor: new(leastDrawnRate)}
}

func (r rates) panel(x chart.Axis, series []chart.Series, indices ...int) chart.Panel {
	return chart.Panel{Name: ratesPanel, X: x, Y: r.axis(indices...), Series: series}
}

// boundKey is the style of a rate with no interference.
func boundKey() chart.Series {
	return chart.Series{Name: "no interference", Style: chart.Dotted, Colour: chart.Black}
}

// boundLine returns the line of such a rate, at each of the xs.
func boundLine(xs []float64, rate func(i int) float64) chart.Series {
	line := boundKey()
	line.X = xs
	for i := range xs {
		line.Y = append(line.Y, rate(i))
	}
	return line
}
