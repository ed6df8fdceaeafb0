package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The sizes of a label's plate, in points.
const (
	plateHeight  = 10
	platePadding = 2 // before and after the text
	// plateClearance is the least between a plate and a line, the frame or another plate.
	plateClearance = 2
	// ampleClearance is as good as any more.
	ampleClearance = 15
	// probeStep is the spacing of the points that stand for a line, and of the places that are tried.
	probeStep = 1.5
	leaderDot = 0.9 // its radius
)

// A plate is a label in its place.
type plate struct {
	text string
	box  vg.Rectangle
	// target, if set, is the point in the region to which a leader runs.
	target *vg.Point
}

// A labeller finds room among the lines of a frame.
type labeller struct {
	*frame
	// obstacles are points along the lines, and around the plates so far.
	obstacles []vg.Point
	plates    []plate
}

// placeLabels puts each label inside its region, and then those that do not fit beside theirs.
func (f *frame) placeLabels() []plate {
	if len(f.Labels) == 0 {
		return nil
	}
	l := labeller{frame: f}
	for i := range f.Series {
		for _, run := range (&draw.Canvas{Rectangle: f.data}).ClipLinesXY(f.Series[i].runs(f)...) {
			l.avoid(run)
		}
	}
	lines := labeller{frame: f, obstacles: slices.Clone(l.obstacles)}
	var thin []Label
	for _, label := range f.Labels {
		if _, fits := lines.inside(label); !fits {
			thin = append(thin, label)
		}
	}
	// A leader has fewer places to choose from, so it goes first.
	for _, label := range slices.Concat(thin, f.Labels) {
		if slices.ContainsFunc(l.plates, func(p plate) bool { return p.text == label.Text }) {
			continue
		}
		p, found := l.inside(label)
		if !found {
			p, found = l.beside(label, &lines)
		}
		if found {
			l.plates = append(l.plates, p)
			l.avoid(corners(p.box))
			l.avoid(p.leader())
		}
	}
	return l.plates
}

func (l *labeller) avoid(line []vg.Point) {
	for i := 1; i < len(line); i++ {
		steps := math.Ceil(float64(distance(line[i-1], line[i])/probeStep)) + 1
		for k := 0.0; k <= steps; k++ {
			l.obstacles = append(l.obstacles, line[i-1].Add(line[i].Sub(line[i-1]).Scale(vg.Length(k/steps))))
		}
	}
}

// anchors returns the label's points that are in the frame.
func (l *labeller) anchors(label Label) (points []vg.Point) {
	for i, x := range label.X {
		if l.x.holds(x) && l.y.holds(label.Y[i]) {
			at, _ := l.place(x, label.Y[i])
			points = append(points, at)
		}
	}
	return points
}

func plateAt(text string, centre vg.Point) plate {
	half := vg.Point{X: plainText.Width(text)/2 + platePadding, Y: plateHeight / 2}
	return plate{text: text, box: vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}}
}

// nearestIn returns the point of a rectangle that is nearest to another.
func nearestIn(r vg.Rectangle, p vg.Point) vg.Point {
	return vg.Point{X: min(max(p.X, r.Min.X), r.Max.X), Y: min(max(p.Y, r.Min.Y), r.Max.Y)}
}

// clearance returns the room around a box, or something below enough as soon as it is known to be.
func (l *labeller) clearance(box vg.Rectangle, enough vg.Length) vg.Length {
	room := min(ampleClearance, box.Min.X-l.data.Min.X, l.data.Max.X-box.Max.X, box.Min.Y-l.data.Min.Y, l.data.Max.Y-box.Max.Y)
	for i := 0; i < len(l.obstacles) && room >= enough; i++ {
		gap := l.obstacles[i].Sub(nearestIn(box, l.obstacles[i]))
		room = min(room, max(gap.X, -gap.X, gap.Y, -gap.Y))
	}
	return room
}

// inside returns the plate with the most room among those centred in the region.
// No line crosses it, so all of it is in the region.
func (l *labeller) inside(label Label) (best plate, found bool) {
	anchors := l.anchors(label)
	var middle vg.Point
	for _, at := range anchors {
		middle = middle.Add(at.Scale(1 / vg.Length(len(anchors))))
	}
	// Among equals, the first is taken.
	slices.SortStableFunc(anchors, func(a, b vg.Point) int { return cmp.Compare(distance(a, middle), distance(b, middle)) })
	most := vg.Length(plateClearance)
	for _, at := range anchors {
		p := plateAt(label.Text, at)
		if room := l.clearance(p.box, most); room > most {
			best, most, found = p, room, true
		}
	}
	return best, found
}

// beside returns the free plate that is nearest to the widest part of a region, with a leader to that.
func (l *labeller) beside(label Label, lines *labeller) (best plate, found bool) {
	target, exists := lines.widest(label, l.plates)
	if !exists {
		return plate{}, false
	}
	const directions, leaderClearance = 24, 5
	for reach := vg.Length(plateHeight); reach < l.data.Size().X && !found; reach += probeStep {
		shortest := vg.Length(math.Inf(1))
		for _, way := range polygon(directions, 0, float64(reach)) {
			p := plateAt(label.Text, target.Add(way))
			p.target = &target
			length := distance(target, nearestIn(p.box, target))
			if length < shortest && l.clearance(p.box, leaderClearance) >= leaderClearance && !slices.ContainsFunc(l.plates, p.crosses) {
				best, shortest, found = p, length, true
			}
		}
	}
	return best, found
}

// widest returns the point of a region that is farthest from its lines. Among
// equals, and near the frame, it prefers one towards the middle. It keeps away from other leaders.
func (l *labeller) widest(label Label, others []plate) (best vg.Point, found bool) {
	const pull = 0.005
	centre := l.data.Min.Add(l.data.Size().Scale(0.5))
	most := vg.Length(math.Inf(-1))
	for _, at := range l.anchors(label) {
		score := l.clearance(vg.Rectangle{Min: at, Max: at}, 0) - pull*distance(at, centre)
		if slices.ContainsFunc(others, func(p plate) bool { return p.target != nil && distance(at, *p.target) < p.box.Size().X }) {
			score -= plateClearance
		}
		if score > most {
			best, most, found = at, score, true
		}
	}
	return best, found
}

func (p plate) leader() []vg.Point {
	if p.target == nil {
		return nil
	}
	return []vg.Point{*p.target, nearestIn(p.box, *p.target)}
}

// crosses reports whether the plate's leader runs through another, or close by it.
func (p plate) crosses(other plate) bool {
	around := vg.Point{X: plateClearance, Y: plateClearance}
	near := draw.Canvas{Rectangle: vg.Rectangle{Min: other.box.Min.Sub(around), Max: other.box.Max.Add(around)}}
	return len(near.ClipLinesXY(p.leader())) > 0
}

func (p plate) draw(c draw.Canvas) {
	if p.target != nil {
		c.StrokeLines(draw.LineStyle{Color: white, Width: 3 * thinWidth}, p.leader())
		c.StrokeLines(frameLine, p.leader())
		c.DrawGlyph(draw.GlyphStyle{Color: white, Radius: leaderDot + thinWidth, Shape: draw.CircleGlyph{}}, *p.target)
		c.DrawGlyph(draw.GlyphStyle{Color: frameLine.Color, Radius: leaderDot, Shape: draw.CircleGlyph{}}, *p.target)
	}
	c.FillPolygon(white, corners(p.box))
	c.FillText(plainText, p.box.Min.Add(p.box.Size().Scale(0.5)), p.text)
}
