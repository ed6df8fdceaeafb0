package theorem

// Overall returns the verdict on several claims together. They fail if any does,
// and hold if, besides, any applies.
func Overall(findings []Finding) Verdict {
	overall := NotApplicable
	for _, f := range findings {
		overall = max(overall, f.Verdict)
	}
	return overall
}
