package chart

import (
	"bytes"
	"fmt"
	"image"
	"io"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Extensions lists the file types that Write takes.
var Extensions = []string{".png", ".svg", ".pdf"}

// svgRepairs mends the type that gonum gives its embedded PNG images, which
// strict viewers then leave out, and names fonts with the same metrics.
var svgRepairs = strings.NewReplacer(
	`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" xlink:href="data:image/png;`,
	`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)

// Write writes the figure as the file type with the given extension.
func (f *Figure) Write(w io.Writer, extension string) (err error) {
	p := layOut(f)
	switch extension {
	case ".png":
		c := vgimg.NewWith(vgimg.UseWH(p.width, p.height()), vgimg.UseDPI(192))
		p.draw(draw.New(c))
		_, err = vgimg.PngCanvas{Canvas: c}.WriteTo(w)
	case ".svg":
		c := vgsvg.New(p.width, p.height())
		p.draw(draw.New(c))
		var svg bytes.Buffer
		if _, err = c.WriteTo(&svg); err == nil {
			_, err = svgRepairs.WriteString(w, svg.String())
		}
	case ".pdf":
		c := vgpdf.New(p.width, p.height())
		p.draw(draw.New(pdfCanvas{c}))
		_, err = c.WriteTo(w)
	default:
		err = fmt.Errorf("cannot draw a %s file", extension)
	}
	return err
}

// A pdfCanvas mends gonum's, which draws images upside down and has no Greek.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) DrawImage(r vg.Rectangle, picture image.Image) {
	c.Push()
	defer c.Pop()
	c.Translate(vg.Point{Y: r.Min.Y + r.Max.Y})
	c.Scale(1, -1)
	c.Canvas.DrawImage(r, picture)
}

// FillString draws the outlines of the glyphs.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	var buffer sfnt.Buffer
	em := fixed.I(int(face.Face.UnitsPerEm()))
	scale := face.Font.Size / vg.Length(em)
	for _, r := range s {
		// A character that the font lacks has glyph 0, an empty box.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		var path vg.Path
		var pen vg.Point
		for _, segment := range segments {
			var p [3]vg.Point
			for i, arg := range segment.Args {
				p[i] = vg.Point{X: at.X + scale*vg.Length(arg.X), Y: at.Y - scale*vg.Length(arg.Y)}
			}
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(p[0])
				pen = p[0]
			case sfnt.SegmentOpLineTo:
				path.Line(p[0])
				pen = p[0]
			case sfnt.SegmentOpQuadTo:
				path.CubeTo(pen.Add(p[0].Sub(pen).Scale(2.0/3)), p[1].Add(p[0].Sub(p[1]).Scale(2.0/3)), p[1])
				pen = p[1]
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(p[0], p[1], p[2])
				pen = p[2]
			}
		}
		if len(path) > 0 {
			c.Fill(path)
		}
		at.X += face.Width(string(r))
	}
}
