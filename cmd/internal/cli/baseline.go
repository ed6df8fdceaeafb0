package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/table"
)

// A savedVerdict is a row of a check's JSON result.
type savedVerdict struct {
	Claim   string `json:"claim"`
	Verdict string `json:"verdict"`
}

// readBaseline reads the saved verdicts, and their scenario if no other is given.
func (c *check) readBaseline() error {
	if c.baselinePath == "" {
		return nil
	}
	data, err := input.ReadText(c.baselinePath)
	if err == nil {
		c.baseline, err = parseBaseline(data)
	}
	s := c.settings
	if err == nil && !s.Delta.Info().IsSet() && !s.NodeDelta.Info().IsSet() && !s.Search.Info().IsSet() {
		if err = s.Decode(c.baselinePath, data); err == nil {
			err = s.Complete()
		}
	}
	if chosen := s.Claims.Values; err == nil && chosen != nil && !slices.ContainsFunc(c.baseline, func(v savedVerdict) bool { return slices.Contains(chosen, v.Claim) }) {
		err = errors.New("it has none of the claims in --claims, so nothing would be compared")
	}
	if err != nil {
		return fmt.Errorf("--baseline %s: %w; save one with 'dgamp check … -o FILE.json'", c.baselinePath, err)
	}
	s.Inputs = append(s.Inputs, c.baselinePath)
	return nil
}

func parseBaseline(data []byte) ([]savedVerdict, error) {
	var saved struct {
		Version json.RawMessage `json:"format_version"`
		Command string          `json:"command"`
		Rows    []savedVerdict  `json:"rows"`
	}
	if err := json.Unmarshal(data, &saved); err != nil {
		return nil, fmt.Errorf("it is not a whole JSON result (%w)", err)
	}
	if saved.Command != "check" || len(saved.Rows) == 0 {
		return nil, errors.New("it is not a result of check")
	}
	return saved.Rows, table.CheckVersion(saved.Version)
}
