package phase_test

import (
	"errors"
	"slices"
	"testing"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

func TestRegionsTellTheSidesApart(t *testing.T) {
	errNoModel := errors.New("no model")
	model := func(rho, delta, snr float64) (se.Model, error) {
		if snr < 0 {
			return se.Model{}, errNoModel
		}
		p, err := prior.BernoulliGaussian(rho)
		return se.Model{Prior: p, Nodes: []se.Node{{Delta: delta, NoiseVariance: se.NoiseVariance(snr)}}}, err
	}
	const easy, hard, impossible = phase.EasyRegion, phase.HardRegion, phase.ImpossibleRegion
	byDelta := func(x, y float64) (se.Model, error) { return model(0.1, x, y) }
	byRho := func(x, y float64) (se.Model, error) { return model(x, 0.3, y) }
	for name, c := range map[string]struct {
		diagram phase.Diagram
		snr     float64
		want    []phase.Difficulty
	}{
		"rising δ":      {phase.Diagram{Model: byDelta, Lo: 0.05, Hi: 1}, 30, []phase.Difficulty{impossible, impossible, hard, easy}},
		"rising ρ":      {phase.Diagram{Model: byRho, Lo: 0.05, Hi: 0.5}, 30, []phase.Difficulty{easy, hard, impossible, impossible}},
		"all hard":      {phase.Diagram{Model: byDelta, Lo: 0.19, Hi: 0.2}, 30, []phase.Difficulty{hard}},
		"no transition": {phase.Diagram{Model: byDelta, Lo: 0.05, Hi: 1}, 5, nil},
	} {
		sections, err := c.diagram.Sections(t.Context(), []float64{c.snr, -1})
		if err != nil {
			t.Fatal(err)
		}
		regions, err := c.diagram.Regions(t.Context(), sections[0])
		var got []phase.Difficulty
		for _, r := range regions {
			got = append(got, r.Difficulty)
		}
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, %v; want %v", name, got, err, c.want)
		}
		if failed := sections[1]; !errors.Is(failed.Incomplete(), errNoModel) || failed.Ranges[0].Behaviour != fixedpoint.Unresolved {
			t.Errorf("%s: the section that failed is %+v", name, failed)
		}
	}
}
