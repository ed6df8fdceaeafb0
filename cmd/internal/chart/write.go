package chart

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Extensions lists the file types that Write takes.
var Extensions = []string{".png", ".svg", ".pdf"}

// svgRepairs mends the type that gonum gives its embedded PNG images, which
// strict viewers then leave out, and names fonts with the same metrics.
var svgRepairs = strings.NewReplacer(
	`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" xlink:href="data:image/png;`,
	`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)

// printDPI is what journals ask of a bitmap.
const printDPI = 300

// Write writes the figure as the file type with the given extension.
func (f *Figure) Write(w io.Writer, extension string) error {
	p, err := layOut(f)
	if err != nil {
		return err
	}
	switch extension {
	case ".png":
		return p.writePNG(w)
	case ".svg":
		return p.writeSVG(w)
	case ".pdf":
		return p.writePDF(w)
	}
	return fmt.Errorf("cannot draw a %s file", extension)
}

func (p *page) writeSVG(w io.Writer) error {
	c := vgsvg.New(p.width, p.height)
	p.draw(draw.New(c))
	var svg bytes.Buffer
	if _, err := c.WriteTo(&svg); err != nil {
		return err
	}
	_, err := svgRepairs.WriteString(w, svg.String())
	return err
}
