package chart

import (
	"math"
	"slices"
	"testing"
)

func TestLineIsBrokenAtAJump(t *testing.T) {
	line := Series{X: []float64{0, 1}, Y: []float64{0, -30}, Between: []Waypoint{{X: 0.4, Y: -10}, {X: 0.4001, Y: -40, Jumps: true}}}
	f := laidOut(t, &Figure{Panels: []Panel{{Series: []Series{line}}}}).frames[0]
	runs := f.Series[0].runs(f)
	if len(runs) != 2 || len(runs[0]) != 2 || len(runs[1]) != 2 || runs[1][0].X-runs[0][1].X > 0.1 {
		t.Errorf("the line is drawn as %v", runs)
	}
	if !f.y.holds(-40) {
		t.Error("the foot of the jump is off the scale")
	}
}

func TestRescaledPowers(t *testing.T) {
	mse := Axis{Label: "MSE (dB)", Power: &Power{Name: "MSE", InDB: true}, Floor: new(-100.0)}
	dB := []float64{10, -10, math.Inf(-1)}
	original := Panel{
		X: Axis{Label: "SNR (dB)"}, Y: mse, FloorCaption: "off the scale", Field: &Field{Bar: mse, Z: dB},
		Series: []Series{{X: dB, Y: dB, Low: dB, High: dB, Between: []Waypoint{{X: 20, Y: 20}}}},
	}
	linear := original.Rescaled(Linear)
	s := linear.Series[0]
	for _, values := range [][]float64{s.Y, s.Low, s.High, linear.Field.Z} {
		if !slices.Equal(values, []float64{10, 0.1, 0}) {
			t.Errorf("%v dB became %v", dB, values)
		}
	}
	if s.Between[0] != (Waypoint{X: 20, Y: 100}) || s.X[1] != -10 || dB[1] != -10 || linear.X.Label != "SNR (dB)" {
		t.Errorf("the series became %+v", s)
	}
	if linear.Y.Label != "MSE" || linear.Y.BelowFloor(0) || linear.FloorCaption != "" || !linear.Y.cover([]float64{3, 4}, 0).holds(0) {
		t.Errorf("the linear axis is %+v", linear.Y)
	}
	if log := original.Rescaled(Logarithmic).Y; !log.Log || !log.BelowFloor(0.9e-10) || log.BelowFloor(1.1e-10) {
		t.Errorf("the logarithmic axis is %+v", log)
	}
}
