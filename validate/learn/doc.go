// Package learn recovers a signal from data whose prior and noise may be unknown, and
// checks whether the result can be trusted.
//
// Start with [Recover]. It takes a [Request], and returns a [Result] whose Fits method is the
// verdict. A [Block] does the same for several vectors of measurements. [Result.LLRs] and [FindSupport]
// give soft outputs.
//
// The steps of Recover can also be used alone: [Preparation] makes a problem ready for a run,
// [Steady] chooses the damping, [Diagnose] compares the data with the model, and [Rehearse]
// tests the algorithm's own estimate of its error on known signals.
package learn
