package view

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/link"
)

// This file presents what the links carry, whether they are exact or not.

// trafficColumns come last in the rows that have them.
var trafficColumns = []string{"link_uses", "bits"}

func appendTraffic(row []table.Value, cost job.Cost, known bool) []table.Value {
	return append(row, table.Int(cost.LinkUses).If(known), table.Float(cost.Bits).If(known))
}

// showsBits reports whether the traffic is what was asked about, so that a short table or a plot has it too.
func showsBits(c *scenario.Scenario) bool { return c.HasLinkBits() || c.HasTarget() }

const bitsHeading = "bits an entry"

func bitsText(cost job.Cost, known bool) string {
	return orNone(strconv.FormatFloat(cost.Bits, 'g', 8, 64), known)
}

// bitsLegend says what that column counts.
const bitsLegend = "Bits are those sent over all links, for each entry of the signal."

func bitsAxis() chart.Axis { return chart.Axis{Label: "bits sent for each entry", Log: true} }

// describeGoal says where counting stops, as in "is within 0.1 dB of its fixed point".
func describeGoal(c *scenario.Scenario) string {
	switch target := c.Settings.TargetDB; {
	case !c.HasTarget():
		return "is within 0.1 dB of its fixed point"
	case c.Varies(target.Info().Name):
		return "reaches the target"
	default:
		return fmt.Sprintf("reaches %v dB", target.Value())
	}
}

// withExactTwins puts after each outcome whose links round one that has its model with exact links.
func withExactTwins(outcomes []fixedpoint.Outcome) (all []fixedpoint.Outcome) {
	for _, o := range outcomes {
		all = append(all, o)
		if o.Model.Quantizes() {
			o.Model.Links = link.Format{}
			all = append(all, o)
		}
	}
	return all
}

// markLinks adds to a curve's name what a number takes on its links. If isTwin is set, it also makes it look like a reference.
func markLinks(series chart.Series, m *se.Model, isTwin bool) chart.Series {
	if m.LinksPerStep() > 0 {
		series.Name += fmt.Sprintf(", %d-bit", m.Links.BitsPerNumber())
	}
	if isTwin {
		series.Style, series.Hollow = chart.Dotted, true
	}
	return series
}

var errNoBits = errors.New("--against bits: nothing is sent over links here; use a --network, and a protocol other than central")

// levelLast turns the last curve, which sends nothing, into a level line at its end, across the bits that the others send.
func levelLast(curves []chart.Series) {
	var bits []float64
	for i := range len(curves) - 1 {
		bits = append(bits, curves[i].X...)
	}
	if len(bits) == 0 {
		return
	}
	last := &curves[len(curves)-1]
	end := last.Y[len(last.Y)-1]
	last.X, last.Y = []float64{slices.Min(bits), slices.Max(bits)}, []float64{end, end}
}
