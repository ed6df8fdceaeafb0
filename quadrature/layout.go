package quadrature

import (
	"cmp"
	"slices"
)

// Panels grow away from a feature by gradeRatio at each step, which one panel can
// span, until they are gradeExtent widths away and even an exponential tail has died.
const (
	gradeRatio  = 4
	gradeExtent = 64
)

// A cut is a panel's end. It gives way to a finer cut within slack of it.
type cut struct {
	at, slack float64
}

// givesWay reports whether c is superfluous beside other, which lies to its right.
func (c cut) givesWay(other cut) bool {
	return other.slack < c.slack && other.at-c.at <= c.slack
}

// grade cuts at a feature and at growing distances from it, up to limit.
func (w *workspace) grade(f Feature, limit float64) {
	w.cuts = append(w.cuts, cut{at: f.At, slack: min(f.Width, limit/gradeRatio)})
	last := min(gradeExtent*f.Width, limit)
	for d := gradeRatio * f.Width; d > 0 && d <= last; d *= gradeRatio {
		w.cuts = append(w.cuts, cut{at: f.At - d, slack: d / 2}, cut{at: f.At + d, slack: d / 2})
	}
}

// thin sorts the cuts, and keeps those inside (lo, hi) that do not give way.
func (w *workspace) thin(lo, hi float64) {
	slices.SortFunc(w.cuts, func(a, b cut) int { return cmp.Compare(a.at, b.at) })
	kept := w.cuts[:0]
	for _, c := range w.cuts {
		if !(lo < c.at && c.at < hi) {
			continue
		}
		for len(kept) > 0 && kept[len(kept)-1].givesWay(c) {
			kept = kept[:len(kept)-1]
		}
		if len(kept) == 0 || c.at-kept[len(kept)-1].at > c.slack {
			kept = append(kept, c)
		}
	}
	w.cuts = kept
}

// layOut turns the cuts inside (lo, hi) into panels.
func (w *workspace) layOut(lo, hi float64) {
	w.thin(lo, hi)
	if len(w.cuts) == 0 && !finite(lo) && !finite(hi) { // a panel has one infinite end at most
		w.cuts = append(w.cuts, cut{})
	}
	w.cuts = append(w.cuts, cut{at: hi})
	w.panels = w.panels[:0]
	from := cut{at: lo}
	for _, to := range w.cuts {
		switch {
		case !finite(from.at):
			w.panels = append(w.panels, panel{hi: 1, origin: to.at, stretch: -cmp.Or(to.slack, 1)})
		case !finite(to.at):
			w.panels = append(w.panels, panel{hi: 1, origin: from.at, stretch: cmp.Or(from.slack, 1)})
		default:
			w.panels = append(w.panels, panel{lo: from.at, hi: to.at})
		}
		from = to
	}
}
