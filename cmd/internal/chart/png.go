package chart

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// pngHeaderBytes is the length of a PNG's signature and its first chunk.
const pngHeaderBytes = 33

func (p *page) writePNG(w io.Writer) error {
	c := vgimg.NewWith(vgimg.UseWH(p.width, p.height), vgimg.UseDPI(printDPI))
	p.draw(draw.New(c))
	var png bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: c}).WriteTo(&png); err != nil {
		return err
	}
	_, err := w.Write(slices.Insert(png.Bytes(), pngHeaderBytes, resolutionChunk()...))
	return err
}

// resolutionChunk states the pixels to the metre, so that a document gives the picture its size.
func resolutionChunk() []byte {
	const name, metresPerInch, unitIsMetre = "pHYs", 0.0254, 1
	density := uint32(math.Round(printDPI / metresPerInch))
	body := binary.BigEndian.AppendUint32([]byte(name), density)
	body = binary.BigEndian.AppendUint32(body, density)
	body = append(body, unitIsMetre)
	chunk := binary.BigEndian.AppendUint32(nil, uint32(len(body)-len(name)))
	return binary.BigEndian.AppendUint32(append(chunk, body...), crc32.ChecksumIEEE(body))
}
