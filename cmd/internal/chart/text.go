package chart

import (
	"image/color"
	"math"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes of text, in points. They are the same on a page of any size.
const (
	titleSize    = 9
	textSize     = 8
	exponentSize = 6
	titleHeight  = 11 // of a line
	lineHeight   = 10
)

// Each style is placed by the middle of its line.
var (
	titleText    = textStyle(titleSize)
	plainText    = textStyle(textSize)
	exponentText = textStyle(exponentSize)
)

// middleOfDigits centres the ink. text.YCenter leaves it low, since it counts the room for descenders twice.
const middleOfDigits text.YAlignment = -0.4

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.From(sans, size), XAlign: text.XCenter, YAlign: middleOfDigits, Handler: text.Plain{Fonts: fonts}}
}

func flushLeft(style text.Style) text.Style {
	style.XAlign = text.XLeft
	return style
}

// Unprintable returns the characters of the title, the axes and the legend that the font lacks, each once.
func (f *Figure) Unprintable() string {
	texts := f.Title
	for _, p := range f.Panels {
		texts += p.X.Label + p.Y.Label
		if p.Field != nil {
			texts += p.Field.Bar.Label
		}
		for _, s := range p.Series {
			texts += s.Group + s.Name
		}
	}
	if loadFont() != nil { // laying the page out reports that
		return ""
	}
	face := fonts.Lookup(plainText.Font, textSize).Face
	var lacking []rune
	for _, r := range legibleText(texts) {
		glyph, err := face.GlyphIndex(nil, r)
		if (err != nil || glyph == 0) && !unicode.IsSpace(r) && !slices.Contains(lacking, r) {
			lacking = append(lacking, r)
		}
	}
	return string(lacking)
}

// tie stands for a space at which a line is not broken.
const tie = "\x00"

// ties keeps an equation, and a number with its unit, on one line.
var ties = strings.NewReplacer(" = ", tie+"="+tie, " dB", tie+"dB")

// wrap breaks a paragraph into lines. A word that is wider than a line is broken too.
func wrap(paragraph string, style text.Style, width vg.Length) []string {
	return fill(strings.Fields(ties.Replace(paragraph)), style, width)
}

// fill sets pieces of text in lines, with a space between them.
func fill(words []string, style text.Style, width vg.Length) (lines []string) {
	for _, word := range words {
		word = strings.ReplaceAll(word, tie, " ")
		last := len(lines) - 1
		if last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, breakWord(word, style, width)...)
		}
	}
	return lines
}

func breakWord(word string, style text.Style, width vg.Length) (pieces []string) {
	start := 0
	for i, r := range word {
		if i > start && style.Width(word[start:i]+string(r)) > width {
			pieces = append(pieces, word[start:i])
			start = i
		}
	}
	return append(pieces, word[start:])
}

// wrapEvenly is wrap with lines of about one length, for text that is centred.
// It breaks them after commas if that takes no more.
func wrapEvenly(paragraph string, style text.Style, width vg.Length) []string {
	const narrowing = 0.95
	words := strings.Fields(ties.Replace(paragraph))
	lines := fill(words, style, width)
	isAsGood := func(other []string) bool {
		return len(other) <= len(lines) && strings.Join(other, " ") == strings.Join(lines, " ")
	}
	phrases := strings.Fields(strings.NewReplacer(", ", ", ", " ", tie).Replace(strings.Join(words, " ")))
	if byPhrase := fill(phrases, style, width); isAsGood(byPhrase) {
		words, lines = phrases, byPhrase
	}
	for len(lines) > 1 {
		width *= narrowing
		narrower := fill(words, style, width)
		if !isAsGood(narrower) {
			break
		}
		lines = narrower
	}
	return lines
}

func heightOf(lines []string) vg.Length { return lineHeight * vg.Length(len(lines)) }

// drawLines draws text downwards from a top edge.
func drawLines(c draw.Canvas, lines []string, style text.Style, top vg.Point, spacing vg.Length) {
	for i, line := range lines {
		c.FillText(style, vg.Point{X: top.X, Y: top.Y - spacing*(vg.Length(i)+0.5)}, line)
	}
}

// drawUpright draws text that runs upwards, from a left edge.
func drawUpright(c draw.Canvas, lines []string, left vg.Point) {
	style := plainText
	style.Rotation = math.Pi / 2
	for i, line := range lines {
		c.FillText(style, vg.Point{X: left.X + lineHeight*(vg.Length(i)+0.5), Y: left.Y}, line)
	}
}
