package chart

import "math"

// A PowerScale is how an axis shows a power, such as an MSE.
type PowerScale string

// The scales.
const (
	InDecibels  PowerScale = "db"
	Linear      PowerScale = "linear"
	Logarithmic PowerScale = "log"
)

// A Power describes the quantity on an axis that can be shown on any [PowerScale].
type Power struct {
	// Name is the axis's label without the unit.
	Name string
	// InDB is set if the values are in dB.
	InDB bool
}

// Rescaled returns the panel with each of its powers on the given scale.
func (p Panel) Rescaled(to PowerScale) Panel {
	convertX, convertY := p.X.rescale(to), p.Y.rescale(to)
	p.Series = mapped(p.Series, func(s Series) Series {
		s.X = mapped(s.X, convertX)
		s.Y, s.Low, s.High = mapped(s.Y, convertY), mapped(s.Low, convertY), mapped(s.High, convertY)
		s.Between = mapped(s.Between, func(w Waypoint) Waypoint {
			w.X, w.Y = convertX(w.X), convertY(w.Y)
			return w
		})
		return s
	})
	if p.Field != nil {
		field := *p.Field
		field.Z = mapped(field.Z, field.Bar.rescale(to))
		p.Field = &field
	}
	showsZero := p.Y.FromZero || p.Field != nil && p.Field.Bar.FromZero
	if showsZero {
		p.FloorCaption = ""
	}
	return p
}

// rescale puts the axis on a scale if it shows a power, and returns the function that converts its values.
func (a *Axis) rescale(to PowerScale) (convert func(float64) float64) {
	convert = func(x float64) float64 { return x }
	switch inDB := to == InDecibels; {
	case a.Power == nil:
		return convert
	case a.Power.InDB && !inDB:
		convert = func(dB float64) float64 { return math.Pow(10, dB/10) }
	case !a.Power.InDB && inDB:
		convert = func(x float64) float64 { return 10 * math.Log10(x) }
	}
	a.Power = &Power{Name: a.Power.Name, InDB: to == InDecibels}
	a.Label = a.Power.Name
	if a.Power.InDB {
		a.Label += " (dB)"
	}
	a.Log, a.FromZero = to == Logarithmic, to == Linear
	switch {
	case to == Linear:
		a.Floor = nil
	case a.Floor != nil:
		a.Floor = new(convert(*a.Floor))
	}
	return convert
}
