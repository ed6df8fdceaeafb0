package view

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/gamp"
)

// This file has what every command says of links of few bits.

// describeLinks returns their part of a plot's title, or "" if nothing of them is fixed.
func describeLinks(c *scenario.Scenario) string {
	s := c.Settings
	var parts []string
	if bits := s.LinkBits; bits.Info().IsSet() && !c.Varies(bits.Info().Name) {
		parts = append(parts, fmt.Sprintf("%d-bit links", bits.Value()))
	}
	if c.HasLinkBits() && !c.Varies(s.LinkCoding.Info().Name) {
		parts = append(parts, s.LinkCoding.Value()+" coding")
	}
	return strings.Join(parts, ", ")
}

// noteRoundingLoss says so if the rounding noise does not die out. where starts the sentence.
func (r *Result) noteRoundingLoss(where string, lossDB float64) {
	switch {
	case math.IsInf(lossDB, 1):
		r.notef("%s rounding noise does not die out; with exact links the MSE would fall to 0.", where)
	case lossDB > 0:
		r.notef("%s rounding noise does not die out; it leaves the MSE %.3g dB above that of exact links.", where, lossDB)
	}
}

// noteExactLinks names the protocols among the models whose links stay exact, though bits were given.
func (r *Result) noteExactLinks(setup *job.Setup, models []se.Model) {
	var exact []string
	for _, m := range models {
		if name := m.Protocol.String(); m.Protocol.Communicates() && !m.Protocol.Propagates() && !slices.Contains(exact, name) {
			exact = append(exact, name)
		}
	}
	if setup.HasLinkBits() && exact != nil {
		r.notef("Under %s the links stay exact, since rounding has a theory only under %s.",
			strings.Join(exact, " and "), scenario.ProtocolsThat(network.Protocol.Propagates, "and"))
	}
}

// trafficSummary is what crossed links of few bits, as a JSON summary has it. It is left out if the links are exact.
type trafficSummary struct {
	Bytes     int `json:"bytes_sent,omitempty"`
	CodeBytes int `json:"code_bytes,omitempty"`
}

func summarizeTraffic(sent gamp.Traffic) trafficSummary {
	return trafficSummary{Bytes: sent.CodeBytes + sent.ScalarBytes, CodeBytes: sent.CodeBytes}
}

// noteTraffic says what a run sent, if its links round. who starts the sentence.
func (r *Result) noteTraffic(who string, sent gamp.Traffic) {
	if sent != (gamp.Traffic{}) {
		r.notef("%s sent %s over the links: %d of packed codes, and %d of scalars.",
			who, words.Count(sent.CodeBytes+sent.ScalarBytes, "byte"), sent.CodeBytes, sent.ScalarBytes)
	}
}

// noteLinks says what a recovery sent, and why it ended if its estimates were still moving.
func (v recovery) noteLinks(r *Result) {
	if v.NoisyLinks {
		noteNoisyLinks(r)
	}
	r.noteTraffic("The nodes", v.Traffic)
}

func noteNoisyLinks(r *Result) {
	r.note("The rounding noise does not die out, so the estimates keep moving; the run ended once their errors had levelled off.")
	r.note("The MSEs above are those of single nodes. The mean of their estimates averages some of that noise away, so its error can be lower.")
}
