package chart_test

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image/png"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/chart"
)

// The largest value is at the top right, where it must be drawn in yellow.
func TestFieldIsTheRightWayUp(t *testing.T) {
	figure := chart.Figure{Panels: []chart.Panel{{Field: &chart.Field{X: []float64{1, 2}, Y: []float64{1, 2}, Z: []float64{0, 0, 0, 1}}}}}
	var out bytes.Buffer
	if err := figure.Write(&out, ".png"); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&out)
	if err != nil {
		t.Fatal(err)
	}
	size := picture.Bounds().Size()
	for _, x := range []int{1, 2} {
		for _, y := range []int{1, 2} {
			_, green, _, _ := picture.At(x*size.X/3, y*size.Y/3).RGBA()
			if yellow := green > 0x8000; yellow != (x == 2 && y == 1) {
				t.Errorf("at %d/3 across and %d/3 down, yellow is %v", x, y, yellow)
			}
		}
	}
}

func TestAnyTextGivesValidSVG(t *testing.T) {
	const text, shown = "a\x00b\x01c\x1bd\xffe\uffff<&", "a b c d\ufffde\ufffd<&"
	axis := chart.Axis{Label: text, Names: []string{text, "z"}}
	figure := chart.Figure{Title: text, Caption: text, Size: chart.Size{Width: 9, Height: 5}, Panels: []chart.Panel{{
		X: axis, Y: chart.Axis{Label: text},
		Field:  &chart.Field{Bar: chart.Axis{Label: text}, X: []float64{0, 1}, Y: []float64{0, 1}, Z: []float64{0, 0, 0, 1}},
		Series: []chart.Series{{Name: text, Group: text, X: []float64{0, 1}, Y: []float64{0, 0.1}}},
		Labels: []chart.Label{{Text: text, X: []float64{0.5}, Y: []float64{0.8}}},
	}}}
	var out bytes.Buffer
	if err := figure.Write(&out, ".svg"); err != nil {
		t.Fatal(err)
	}
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(out.Bytes(), &svg); err != nil {
		t.Fatal(err)
	}
	if count := strings.Count(strings.Join(svg.Texts, "\n"), shown); count < 6 {
		t.Errorf("the text is shown %d times in %q", count, svg.Texts)
	}
	if figure.Panels[0].Series[0].Name != text || axis.Names[0] != text {
		t.Error("drawing changed the caller's figure")
	}
}

func ExampleFigure_Write() {
	figure := chart.Figure{Title: "δ < 1", Panels: []chart.Panel{{Series: []chart.Series{{X: []float64{0, 1}, Y: []float64{1, 0}}}}}}
	var svg strings.Builder
	err := figure.Write(&svg, ".svg")
	fmt.Println(strings.Contains(svg.String(), ">δ &lt; 1</text>"), err)
	// Output: true <nil>
}
