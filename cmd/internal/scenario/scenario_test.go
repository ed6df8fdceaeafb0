package scenario_test

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/se"
)

func decode(name string, data []byte) (*scenario.Settings, error) {
	s := scenario.New(scenario.Use{Name: "sweep", Takes: scenario.Model | scenario.Grid})
	if err := s.Decode(name, data); err != nil {
		return nil, err
	}
	return s, s.Complete()
}

// FuzzScenario asks that no file makes a panic, and that what is accepted comes
// back the same from the JSON that records it.
func FuzzScenario(f *testing.F) {
	f.Add("preset = 'fig3'\nT = [2, 1]\nvary = ['snr-db=0:60:4', 'channel.threshold=1,2']")
	f.Add("prior = 'mixture:weights=0.5/0.5,means=0/1,variances=0/2'\nvary = 'delta=0.1:1:5:log'\nsnr-db = inf")
	f.Add(`{"network": "edges:1-2,2-3", "node-delta": [0.1, "0.2"], "protocol": "naive", "vary": "gamma=0.1,0.2", "steps": true}`)
	f.Add(`{"format_version": 1, "scenario": {"channel": ["quantize:bits=2,step=1"], "vary": ["delta=1"]}, "rows": []}`)
	f.Add("[table]\nx = {a = 1}")
	f.Fuzz(func(t *testing.T, text string) {
		s, err := decode("s", []byte(text))
		if err != nil || strings.Contains(s.Network.Value(), "file") {
			return
		}
		if _, err := s.Build(); err != nil {
			return
		}
		recorded, err := json.Marshal(s)
		if err != nil {
			t.Fatal(err)
		}
		again, err := decode("s.json", recorded)
		if err != nil {
			t.Fatalf("%s: %v", recorded, err)
		}
		if twice, err := json.Marshal(again); err != nil || string(twice) != string(recorded) {
			t.Errorf("%s became %s, %v", recorded, twice, err)
		}
	})
}

func ExampleSettings_Build() {
	s, _ := decode("s.toml", []byte("preset = 'fig2'\nvary = 'delta=0.2:0.4:3'"))
	built, _ := s.Build()
	var m se.Model
	_ = built.At(context.Background(), built.Point(1), &m)
	fmt.Println(built.Cells(), m.Len(), m.Nodes[0].Delta)
	// Output: 3 4 0.075
}
