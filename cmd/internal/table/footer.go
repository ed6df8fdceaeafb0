package table

import "encoding/json"

// A Footer is what a JSON result says after its rows.
type Footer struct {
	// Complete is false if the rows were cut short.
	Complete bool            `json:"complete"`
	Verdict  string          `json:"verdict,omitempty"`
	Summary  json.RawMessage `json:"summary,omitempty"`
	Notes    []string        `json:"notes"`
}

// Finish returns what comes after the rows.
func (e *Encoder) Finish(footer Footer) []byte {
	if e.Format != JSON {
		return e.End(footer.Notes, footer.Complete)
	}
	if footer.Notes == nil {
		footer.Notes = []string{}
	}
	object, _ := json.Marshal(footer) // the summary is JSON already, and the rest cannot fail
	members := object[len("{"):]
	return append(append([]byte("\n],"), members...), '\n')
}
