package scenario_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/se"
)

var (
	sweep  = scenario.Use{Name: "sweep", Takes: scenario.Model | scenario.Grid}
	single = scenario.Use{Name: "evolve", Takes: scenario.Model}
)

// build makes a scenario from flags, each written as NAME=VALUE.
func build(t *testing.T, use scenario.Use, flags string) (*scenario.Scenario, error) {
	t.Helper()
	s := scenario.New(use)
	for _, flag := range strings.Fields(flags) {
		name, value, _ := strings.Cut(flag, "=")
		i := slices.IndexFunc(s.Flags(), func(f scenario.Flag) bool { return f.Info().Name == name })
		if err := s.Flags()[i].Set(value); err != nil {
			t.Fatalf("%s: %v", flag, err)
		}
	}
	if err := s.Complete(); err != nil {
		return nil, err
	}
	return s.Build()
}

// lastModel returns the model of a scenario's last cell.
func lastModel(t *testing.T, use scenario.Use, flags string) (m se.Model) {
	t.Helper()
	c, err := build(t, use, flags)
	if err == nil {
		err = c.At(t.Context(), c.Point(c.Cells()-1), &m)
	}
	if err != nil {
		t.Fatalf("%s: %v", flags, err)
	}
	return m
}

func firstStates(t *testing.T, m se.Model) [][]se.State {
	t.Helper()
	trajectory, err := se.Evolve(t.Context(), m, se.Uninformed, 4)
	if err != nil {
		t.Fatal(err)
	}
	return trajectory.States
}

func TestAVariedValueGivesTheModelOfItsFlag(t *testing.T) {
	const chain, ring = "network=chain:4 delta=1 ", "network=ring:4 delta=1 protocol=tracking "
	const mixture = "delta=1 prior=mixture:weights=0.5/0.5,means=0/0,variances="
	for _, c := range []struct{ shared, varied, typed string }{
		{"network=chain:4", "vary=delta=1,2", "delta=2"},
		{"network=chain:4", "vary=node-delta=0.1,0.3", "node-delta=0.3"},
		{"network=chain:5", "node-delta=0.3,0.1 vary=node-delta.2=0.1,0.2", "node-delta=0.3,0.2"},
		{"network=chain:6 node-delta=0.1,0.2,0.3", "snr-db=9,9 vary=snr_db.1=5,20 vary=snr-db.2=7,8", "snr-db=20,8"},
		{chain, "vary=sigma2=0.1,0.2", "noise-var=0.2"},
		{chain, "vary=assume_snr_db=30,10", "assume-snr-db=10"},
		{chain, "assume-snr-db=30,30 vary=assume-snr-db.2=30,10", "assume-snr-db=30,10"},
		{chain, "assume-prior=bg vary=assume-prior.rho=0.1,0.3", "assume-prior=bg:rho=0.3"},
		{chain, "vary=rho=0.1,0.3", "prior=bg:rho=0.3"},
		{chain, "vary=T=1:3", "local-iters=3"},
		{chain, "local-iters=1,1 vary=T.2=1:2", "local-iters=1,2"},
		{chain, "vary=consensus-iters=1,2", "consensus-iters=2"},
		{chain, "vary=protocol=cp,naive", "protocol=naive"},
		{chain + "protocol=naive", "vary=gamma=0.1,0.2", "gamma=0.2"},
		{chain, "channel=clip:threshold=1 channel=clip:threshold=1 vary=threshold.2=1,2", "channel=clip:threshold=1 channel=clip:threshold=2"},
		{chain, "vary=denoiser=bayes,lasso:lambda=2,soft:alpha=1.5", "denoiser=soft:alpha=1.5"},
		{chain, "vary=alpha=1,2 vary=denoiser=bayes,soft", "denoiser=soft:alpha=2"},
		{chain + "denoiser=soft:alpha=2", "vary=denoiser=bayes,soft", ""},
		{chain + "assume-prior=gauss", "vary=denoiser=soft:alpha=1,bayes", ""},
		{"delta=1 prior=gauss channel=abs", "vary=overlap=0.01,0.2", "overlap=0.2"},
		{"", mixture + "1/1 vary=variances.2=1,4", mixture + "1/4"},
		{ring, "vary=link-loss=0,0.3 vary=link-seed=1:5", "link-loss=0.3 link-seed=5"},
		{"delta=1", "network=random-tree vary=seed=1,4 vary=nodes=3,7", "network=random-tree:7,seed=4"},
		{"delta=1 protocol=naive", "network=geometric:8,radius=2 vary=radius=2,0.7", "network=geometric:8,radius=0.7"},
	} {
		got := firstStates(t, lastModel(t, sweep, c.shared+" "+c.varied))
		if want := firstStates(t, lastModel(t, single, c.shared+" "+c.typed)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %s gives %v, but %s gives %v", c.shared, c.varied, got[4], c.typed, want[4])
		}
	}
}

// TestEveryNumberOfTheModelCanBeVaried guards against an entry of the table that forgets its quantity.
func TestEveryNumberOfTheModelCanBeVaried(t *testing.T) {
	for _, f := range scenario.New(single).Flags() {
		info := f.Info()
		if !slices.Contains([]string{"X", "N", "P", "LIST"}, info.Placeholder) || info.Name == "iters" {
			continue
		}
		_, err := build(t, sweep, "vary="+info.Name+"=1")
		if err != nil && strings.Contains(err.Error(), "unknown parameter") {
			t.Error(err)
		}
	}
}

func TestCellsDoNotChangeEachOther(t *testing.T) {
	c, err := build(t, sweep, "network=chain:2 delta=1 local-iters=1,1 vary=T.2=2,3")
	if err != nil {
		t.Fatal(err)
	}
	var models [2]se.Model
	for i := range models {
		if err := c.Untuned(c.Point(i), &models[i]); err != nil {
			t.Fatal(err)
		}
	}
	if !slices.Equal(models[0].LocalIters, []int{1, 2}) || !slices.Equal(c.Settings.T.Values, []int{1, 1}) {
		t.Errorf("the first cell has T = %v, and the settings have %v", models[0].LocalIters, c.Settings.T.Values)
	}
}

func TestGridsHaveTheirValues(t *testing.T) {
	for text, want := range map[string][]float64{
		"snr-db=0:0.3:4": {0, 0.1, 0.2, 0.3}, "snr-db=1:100:3:log": {1, 10, 100}, "snr-db=0,5,...,15": {0, 5, 10, 15}, "J=3:1": {3, 2, 1},
	} {
		c, err := build(t, sweep, "delta=1 vary="+text)
		if err != nil || !slices.Equal(c.Axes[0].Values, want) {
			t.Errorf("%s: %v; want %v", text, err, want)
		}
	}
}

func TestBadAxesAreRefused(t *testing.T) {
	for flags, want := range map[string]string{
		"delta=1 vary=node-delta=1":                                       "conflicts with --delta 1",
		"delta=1 vary=snr-db.2=1":                                         "snr-db is not a list here",
		"network=chain:3 node-delta=1,2 vary=node-delta.3=1":              "from 1 to 2",
		"network=chain:3 node-delta=1,2 vary=node-delta.0=1":              "from 1 to 2",
		"network=chain:3 node-delta=1,2 vary=node-delta.1=1 vary=delta=1": "are one parameter",
		"delta=1 vary=snr-db=1 vary=noise-var=1":                          "snr-db and noise-var are one parameter",
		"delta=1 assume-prior=bg:rho=0.2 vary=rho=0.1":                    "write prior.rho or assume-prior.rho",
		"delta=1 assume-snr-db=3 vary=assume-snr-db=1":                    "conflicts with --assume-snr-db 3",
		"delta=1 vary=denoiser=soft":                                      "soft needs alpha",
		"delta=1 vary=denoiser=,":                                         "the list is empty",
		"delta=1 denoiser=soft:alpha=1 vary=denoiser=bayes":               "conflicts with --denoiser",
		"delta=1 assume-prior=gauss vary=denoiser=soft:alpha=1":           "uses no prior",
		"delta=1 vary=radius=1":                                           "chain has no radius",
		"delta=1 vary=link-seed=1":                                        "add --protocol tracking",
		"delta=1 network=random-tree:3 vary=seed=1:9000000000000":         "give a shorter range",
		"delta=1 prior=gmm:weights=1,means=0,variances=1 vary=means=1":    "vary one of its entries",
	} {
		if _, err := build(t, sweep, flags); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", flags, err, want)
		}
	}
}
