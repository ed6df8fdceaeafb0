package gains_test

import (
	"math"
	"slices"
	"testing"

	"example.com/dgamp/se/gains"
)

func TestCoupledBand(t *testing.T) {
	w, err := gains.Coupled(5, 2)
	if err != nil || w.Groups() != 4 {
		t.Fatal(w, err)
	}
	for l := range 5 {
		for c := range 4 {
			want := 0.0
			if l == c || l == c+1 {
				want = 2.5
			}
			if w.At(l, c) != want {
				t.Errorf("W[%d,%d] is %g, want %g", l, c, w.At(l, c), want)
			}
		}
	}
}

func TestSharesWeighTheGroups(t *testing.T) {
	w, _ := gains.New([][]float64{{2, 0, 4}, {1, 0, 0}})
	w, err := w.WithShares([]float64{1, 2, 1})
	value := func(c int) float64 { return float64(c + 1) }
	bounds, _ := w.Bounds(10)
	if err != nil || w.Mean(value) != 2 || w.Seen(0, value) != 3.5 || !slices.Equal(bounds, []int{0, 3, 8, 10}) || !slices.Equal(w.Unseen(), []int{1}) {
		t.Errorf("mean %g, seen %g, bounds %v, unseen %v (%v)", w.Mean(value), w.Seen(0, value), bounds, w.Unseen(), err)
	}
	if _, err := w.Bounds(2); err == nil || w.Even() || w.EqualRows() {
		t.Error("two entries made three groups, or the gains count as even")
	}
}

func TestBadGainsAreRefused(t *testing.T) {
	for _, rows := range [][][]float64{nil, {{}}, {{1, -1}}, {{math.NaN()}}, {{math.Inf(1)}}, {{1, 2}, {1}}, {{0, 0}}} {
		if _, err := gains.New(rows); err == nil {
			t.Errorf("%v was accepted", rows)
		}
	}
	for _, size := range [][2]int{{4, 0}, {4, 5}, {100_000, 3}} {
		if _, err := gains.Coupled(size[0], size[1]); err == nil {
			t.Errorf("%v was accepted", size)
		}
	}
}
