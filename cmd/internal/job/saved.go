package job

import (
	"example.com/dgamp/cmd/internal/scenario"
)

// OverlayUse is the settings of overlay, which takes them all from its files.
var OverlayUse = scenario.Use{Name: "overlay"}

// CurveUses lists the commands whose rows can hold curves.
func CurveUses() []scenario.Use {
	return []scenario.Use{SweepUse, ThresholdUse, OptimizeUse, EvolveUse, ValidateUse}
}

// A Restored problem is that of a saved result. Nothing has been solved.
type Restored struct {
	*Setup
	// Sweep is set if the result is a sweep's.
	Sweep *Sweep
}

// Restore returns the problem that a request's settings describe.
func Restore(r Request) (Restored, error) {
	if r.Settings.Use == SweepUse {
		sweep, err := PrepareSweep(r)
		if err != nil {
			return Restored{}, err
		}
		return Restored{Setup: &sweep.Setup, Sweep: sweep}, nil
	}
	c, err := r.Settings.Build()
	if err != nil {
		return Restored{}, err
	}
	setup, err := firstSetup(c)
	return Restored{Setup: &setup}, err
}
