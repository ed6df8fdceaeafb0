package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
)

// readBaseline reads the verdicts in --baseline, and takes from their scenario every setting that is not given.
func (in *invocation) readBaseline() error {
	if in.demands.Baseline == "" {
		return nil
	}
	path := in.path(in.demands.Baseline)
	saved, err := loadBaseline(path, in.request.Settings)
	if err != nil {
		return fmt.Errorf("--baseline %s: %w; save one with 'dgamp check … -o FILE.json'", path, err)
	}
	in.demands.Saved = saved
	return nil
}

func loadBaseline(path string, s *scenario.Settings) ([]job.SavedVerdict, error) {
	s.Inputs = append(s.Inputs, path)
	data, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	saved, err := parseBaseline(data)
	if err != nil {
		return nil, err
	}
	if err := s.Inherit(path, data); err != nil {
		return nil, err
	}
	chosen := func(v job.SavedVerdict) bool {
		return slices.Contains(s.Claims.Values, v.Claim) || slices.Contains(s.Claims.Values, scenario.AllClaims)
	}
	if s.Claims.Values != nil && !slices.ContainsFunc(saved, chosen) {
		return nil, errors.New("it has none of the claims in --claims, so nothing would be compared")
	}
	return saved, nil
}

func parseBaseline(data []byte) ([]job.SavedVerdict, error) {
	var saved struct {
		Version json.RawMessage    `json:"format_version"`
		Command string             `json:"command"`
		Rows    []job.SavedVerdict `json:"rows"`
	}
	if err := json.Unmarshal(data, &saved); err != nil {
		return nil, fmt.Errorf("it is not a whole JSON result (%w)", err)
	}
	if saved.Command != job.CheckUse.Name || len(saved.Rows) == 0 {
		return nil, errors.New("it is not a result of check")
	}
	return saved.Rows, table.CheckVersion(saved.Version)
}
