package chart

import (
	"fmt"
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
)

// sans is the font of all text.
var sans = font.Font{Typeface: "Liberation", Variant: "Sans"}

// fonts is empty until a page is laid out. The root package of gonum/plot is not imported,
// since it would parse twelve fonts at the start of every command.
var fonts = font.NewCache(nil)

var loadFont = sync.OnceValue(func() error {
	face, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		return fmt.Errorf("reading the built-in font: %w", err)
	}
	fonts.Add(font.Collection{{Font: sans, Face: face}})
	return nil
})
