package view

import (
	"fmt"
	"math"

	"example.com/dgamp/cmd/internal/table"
)

// This file presents which entries of a sparse signal are not zero.

func (v recovery) detects() bool { return v.Settings.FalseAlarm.Info().IsSet() }

func (v recovery) supportColumns() []string {
	switch {
	case v.Support == nil:
		return nil
	case v.detects():
		return []string{"active", "active_log_odds", "detected"}
	}
	return []string{"active", "active_log_odds"}
}

func (v recovery) appendSupport(row []table.Value, j int) []table.Value {
	if v.Support == nil {
		return row
	}
	logOdds := v.Support.LogOdds[j]
	row = append(row, table.Float(v.Support.Probability(j)), table.Float(logOdds))
	if !v.detects() {
		return row
	}
	detected := 0
	if v.Support.Detected[j] {
		detected = 1
	}
	return append(row, table.Int(detected).If(!math.IsNaN(logOdds)))
}

func (v recovery) activeText(j int) string {
	probability := v.Support.Probability(j)
	return orNone(fmt.Sprintf("%.3g", probability), !math.IsNaN(probability))
}

// noteSupport says so if a detector was asked for and there is none.
func (v recovery) noteSupport(r *Result) {
	if v.detects() && v.Support == nil {
		r.note("The prior that was learned has no entries at zero, so --false-alarm has nothing to detect.")
	}
}

// noteDetections says what a detector that was asked for has found.
func (v recovery) noteDetections(r *Result) {
	if v.detects() && v.Support != nil {
		found := 0
		for _, detected := range v.Support.Detected {
			if detected {
				found++
			}
		}
		r.notef("At a false-alarm rate of %v, it detects %d of %d entries as not zero.", v.Settings.FalseAlarm.Value(), found, len(v.Support.Detected))
	}
}
