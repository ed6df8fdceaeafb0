package chart

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Extensions lists the file types that Write takes.
var Extensions = []string{".png", ".svg", ".pdf"}

// svgRepairs mends the type that gonum gives its embedded PNG images, which
// strict viewers then leave out, and names fonts with the same metrics.
var svgRepairs = strings.NewReplacer(
	`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" xlink:href="data:image/png;`,
	`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)

// pngDPI is twice a screen's, which is sharp on a dense one.
const pngDPI = 192

// Write writes the figure as the file type with the given extension.
func (f *Figure) Write(w io.Writer, extension string) error {
	switch extension {
	case ".png":
		return layOut(f).writePNG(w)
	case ".svg":
		return layOut(f).writeSVG(w)
	case ".pdf":
		return layOut(f).writePDF(w)
	}
	return fmt.Errorf("cannot draw a %s file", extension)
}

func (p *page) writePNG(w io.Writer) error {
	c := vgimg.NewWith(vgimg.UseWH(p.width, p.height()), vgimg.UseDPI(pngDPI))
	p.draw(draw.New(c))
	_, err := vgimg.PngCanvas{Canvas: c}.WriteTo(w)
	return err
}

func (p *page) writeSVG(w io.Writer) error {
	c := vgsvg.New(p.width, p.height())
	p.draw(draw.New(c))
	var svg bytes.Buffer
	if _, err := c.WriteTo(&svg); err != nil {
		return err
	}
	_, err := svgRepairs.WriteString(w, svg.String())
	return err
}
