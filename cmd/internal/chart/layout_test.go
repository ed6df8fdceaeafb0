package chart

import (
	"bytes"
	"errors"
	"fmt"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

// An inscription is a piece of text as it was drawn.
type inscription struct {
	text string
	size vg.Length
	ink  vg.Rectangle
}

// An inkCanvas finds where text lands on the page.
type inkCanvas struct {
	recorder.Canvas
	upright bool
	texts   []inscription
}

func (c *inkCanvas) Rotate(float64) { c.upright = true }
func (c *inkCanvas) Pop()           { c.upright = false }

func (c *inkCanvas) FillString(face font.Face, at vg.Point, s string) {
	size := face.Font.Size
	ink := vg.Rectangle{Min: vg.Point{X: at.X, Y: at.Y - 0.2*size}, Max: vg.Point{X: at.X + face.Width(s), Y: at.Y + 0.75*size}}
	if c.upright {
		ink = vg.Rectangle{Min: vg.Point{X: -ink.Max.Y, Y: ink.Min.X}, Max: vg.Point{X: -ink.Min.Y, Y: ink.Max.X}}
	}
	c.texts = append(c.texts, inscription{text: s, size: size, ink: ink})
}

func overlap(a, b vg.Rectangle) bool {
	const touch = 0.01
	return min(a.Max.X, b.Max.X)-max(a.Min.X, b.Min.X) > touch && min(a.Max.Y, b.Max.Y)-max(a.Min.Y, b.Min.Y) > touch
}

func laidOut(t *testing.T, f *Figure) *page {
	t.Helper()
	p, err := layOut(f)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func crowdedFigure(size Size) *Figure {
	var series []Series
	for i := range 9 {
		name := fmt.Sprintf("curve %d%s", i, strings.Repeat(" with a long name", i%3*i/4))
		series = append(series, Series{Name: name, Marker: NthMarker(i), X: []float64{0, 123456}, Y: []float64{1e-9, float64(i + 1)}})
	}
	long := Axis{Label: "a label that is far longer than any panel is high (dB)", Log: true}
	return &Figure{
		Size: size, Title: strings.Repeat("Bernoulli–Gaussian prior (ρ = 0.1), ", 4), Caption: strings.Repeat("x", 150) + " and more words",
		Panels: []Panel{
			{Letter: "(a)", X: Axis{Label: "iterations"}, Y: long, Series: series},
			{Letter: "(b)", X: Axis{Label: "κ", Log: true}, Field: &Field{Bar: long, X: []float64{1, 1e3, 1e6}, Y: []float64{-1e-5, 1e-5}, Z: []float64{1, 2, 3, 4, 5, 1e-8}}},
			{X: Axis{Names: []string{"cp", "weighted"}}, Series: []Series{{Style: Dots, X: []float64{0, 1}, Y: []float64{-37.196001, -37.196002}}}},
		},
	}
}

func TestTextIsAtPrintSizeAndClear(t *testing.T) {
	for _, size := range []Size{{}, {Width: ColumnWidth}, {Width: PageWidth}, {Width: ColumnWidth, Height: 8}, {Width: 10, Height: 3.5}} {
		p := laidOut(t, crowdedFigure(size))
		var c inkCanvas
		p.draw(draw.NewCanvas(&c, p.width, p.height))
		for i, a := range c.texts {
			if a.size != exponentSize && (a.size < 8 || a.size > 9) {
				t.Errorf("%v: %q has %v pt", size, a.text, a.size)
			}
			if a.ink.Min.X < 0 || a.ink.Min.Y < 0 || a.ink.Max.X > p.width || a.ink.Max.Y > p.height {
				t.Errorf("%v: %q is clipped", size, a.text)
			}
			if k := slices.IndexFunc(c.texts[:i], func(b inscription) bool { return overlap(a.ink, b.ink) }); k >= 0 {
				t.Errorf("%v: %q overlaps %q", size, a.text, c.texts[k].text)
			}
			if slices.ContainsFunc(p.frames, func(f *frame) bool { return overlap(a.ink, f.data) }) {
				t.Errorf("%v: %q is over the data", size, a.text)
			}
		}
	}
}

func TestPageHasItsSizeInEveryFormat(t *testing.T) {
	figure := Figure{Size: Size{Width: 3.5, Height: 2}, Panels: []Panel{{}}}
	for extension, want := range map[string]string{".pdf": "/MediaBox [0 0 252.00 144.00]", ".svg": `width="252pt" height="144pt"`, ".png": "pHYs\x00\x00\x2e\x23"} {
		var out bytes.Buffer
		if err := figure.Write(&out, extension); err != nil || !strings.Contains(out.String(), want) {
			t.Errorf("%s lacks %q: %v", extension, want, err)
		}
		if extension != ".png" {
			continue
		}
		picture, err := png.Decode(&out)
		if err != nil || picture.Bounds().Dx() != 1050 {
			t.Errorf("the PNG is not 1050 pixels wide: %v", err)
		}
	}
}

func TestPanelsStackInAColumn(t *testing.T) {
	frames := laidOut(t, crowdedFigure(Size{Width: ColumnWidth})).frames
	if frames[1].data.Min.X != frames[0].data.Min.X || frames[1].data.Max.Y >= frames[0].data.Min.Y {
		t.Errorf("the frames are %v and %v", frames[0].data, frames[1].data)
	}
	if err := crowdedFigure(Size{Width: 2, Height: 2}).Check(); !errors.Is(err, ErrTooSmall) {
		t.Errorf("a page of 2 inches gives %v", err)
	}
}

func TestLabelsCoverNoLine(t *testing.T) {
	// A band of width 0.02 runs up the diagonal.
	panel := Panel{Labels: []Label{{Text: "hard"}, {Text: "impossible"}, {Text: "easy"}}}
	for _, shift := range []float64{0, 0.02} {
		panel.Series = append(panel.Series, Series{X: []float64{shift, 1 + shift}, Y: []float64{0, 1}})
	}
	for y := 0.05; y < 1; y += 0.05 {
		for i, x := range []float64{y + 0.01, y / 2, (1 + y) / 2} {
			panel.Labels[i].X = append(panel.Labels[i].X, x)
			panel.Labels[i].Y = append(panel.Labels[i].Y, y)
		}
	}
	f := laidOut(t, &Figure{Size: Size{Width: ColumnWidth}, Panels: []Panel{panel}}).frames[0]
	plates := f.placeLabels()
	if len(plates) != len(panel.Labels) {
		t.Fatalf("%d labels are placed", len(plates))
	}
	for i, p := range plates {
		for _, s := range f.Series {
			if crossing := (&draw.Canvas{Rectangle: p.box}).ClipLinesXY(s.runs(f)...); len(crossing) > 0 {
				t.Errorf("%s covers a line", p.text)
			}
		}
		if slices.ContainsFunc(plates[:i], func(q plate) bool { return overlap(p.box, q.box) }) {
			t.Errorf("%s covers a label", p.text)
		}
		if hasLeader := p.target != nil; hasLeader != (p.text == "hard") {
			t.Errorf("%s has a leader: %v", p.text, hasLeader)
		}
	}
}

func TestLineFallsOffTheScale(t *testing.T) {
	for _, last := range []float64{math.Inf(-1), -400} {
		line := Series{X: []float64{0, 1, 2}, Y: []float64{0, -10, last}}
		f := laidOut(t, &Figure{Panels: []Panel{{Y: Axis{Floor: new(-150.0)}, Series: []Series{line}}}}).frames[0]
		seen := (&draw.Canvas{Rectangle: f.data}).ClipLinesXY(line.runs(f)...)[0]
		if end := seen[len(seen)-1]; math.Abs(float64(end.Y-f.data.Min.Y)) > 1e-6 || f.y.lo < -20 {
			t.Errorf("towards %g the line ends at %v in %v, on a scale from %g", last, end, f.data, f.y.lo)
		}
	}
}

func TestCoincidentSeriesTakeTurns(t *testing.T) {
	panel := Panel{Series: make([]Series, 3)}
	for k := range panel.Series {
		panel.Series[k] = Series{Style: Dots, Marker: NthMarker(k), Y: make([]float64, 30)}
		for i := range 30 {
			panel.Series[k].X = append(panel.Series[k].X, float64(i))
		}
	}
	counts := map[Marker]int{}
	for _, m := range laidOut(t, &Figure{Panels: []Panel{panel}}).frames[0].marks() {
		counts[m.series.Marker]++
	}
	for k := range panel.Series {
		if counts[NthMarker(k)] != 10 {
			t.Errorf("the marks are shared out as %v", counts)
		}
	}
}

func TestLimitsDecideTheScales(t *testing.T) {
	limits, err := ParseLimits(":1.5")
	if err != nil {
		t.Fatal(err)
	}
	f := newFrame(&Panel{X: Axis{Limits: limits}, Series: []Series{{X: []float64{0, 1, 2}, Y: []float64{0, 1, 100}}}})
	if f.x.hi != 1.5 || f.y.hi > 2 {
		t.Errorf("the scales end at %g and %g", f.x.hi, f.y.hi)
	}
}
