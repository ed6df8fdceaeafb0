package chart

import (
	"slices"
	"strings"
	"unicode"
)

// legible returns a copy of the figure whose text can be drawn and is valid in XML.
// Titles and the names of nodes come from users, and may hold any bytes.
func (f *Figure) legible() *Figure {
	clean := *f
	clean.Title = legibleText(f.Title)
	clean.Caption = legibleText(f.Caption)
	clean.Panels = mapped(f.Panels, Panel.legible)
	return &clean
}

func (p Panel) legible() Panel {
	p.X = p.X.legible()
	p.Y = p.Y.legible()
	p.Series = mapped(p.Series, Series.legible)
	p.Labels = mapped(p.Labels, Label.legible)
	if p.Field != nil {
		field := *p.Field
		field.Bar = field.Bar.legible()
		p.Field = &field
	}
	return p
}

func (a Axis) legible() Axis {
	a.Label = legibleText(a.Label)
	a.Names = mapped(a.Names, legibleText)
	return a
}

func (s Series) legible() Series {
	s.Name = legibleText(s.Name)
	s.Group = legibleText(s.Group)
	return s
}

func (l Label) legible() Label {
	l.Text = legibleText(l.Text)
	return l
}

// legibleText replaces control characters by spaces. Invalid UTF-8 becomes U+FFFD,
// and so do U+FFFE and U+FFFF, which XML forbids.
func legibleText(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsControl(r):
			return ' '
		case r == '\ufffe' || r == '\uffff':
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// mapped returns a new slice with change applied to each item. A nil slice stays nil.
func mapped[T any](items []T, change func(T) T) []T {
	changed := slices.Clone(items)
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}
