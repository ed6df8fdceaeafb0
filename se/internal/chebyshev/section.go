package chebyshev

// A Section reads a [Surface] along one value of y, at the cost of a [Curve]. It
// is not safe for concurrent use.
type Section struct {
	surface *Surface
	y       float64
	pieces  []*series // one for each of the first patches along x, once it has been read
}

// Section returns the surface at the given y.
func (s *Surface) Section(y float64) *Section {
	return &Section{surface: s, y: y, pieces: make([]*series, s.x.count())}
}

// At returns f(x, y), as [Surface.At] does.
func (c *Section) At(x float64) (float64, error) {
	axis := &c.surface.x
	u := (x - axis.Lo) / axis.Width
	if !(u >= 0 && u < float64(len(c.pieces))) {
		return c.surface.At(x, c.y)
	}
	column := int(u)
	piece := c.pieces[column]
	if piece != nil {
		return piece.at(2*(u-float64(column)) - 1), nil
	}
	value, err := c.surface.At(x, c.y) // which fits the patch, if need be
	c.pieces[column] = c.cut(column)
	return value, err
}

// cut returns the series of the patch in the given column, or nil if that is not one whole patch.
func (c *Section) cut(column int) *series {
	s := c.surface
	v := (c.y - s.y.Lo) / s.y.Width
	if !(v >= 0 && v < float64(s.y.count())) {
		return nil
	}
	row := int(v)
	p := s.roots[column*s.y.count()+row].Load()
	if p == nil || p.terms == nil {
		return nil
	}
	piece := new(series)
	p.section(piece, 2*(v-float64(row))-1)
	return piece
}
