package scenario

// Inherit takes from a saved result every setting that no flag, file or preset has
// given. The settings must be complete, and stay so.
//
// A search and a single scenario have nothing to inherit from each other. So if one
// is asked for and the other was saved, the settings are left as they are.
func (s *Settings) Inherit(path string, data []byte) error {
	saved := New(s.Use)
	if err := saved.Decode(path, data); err != nil {
		return err
	}
	hasScenario := s.statesMeasurements() || s.Searching()
	if hasScenario && s.Searching() != saved.Searching() {
		return nil
	}
	hasNetwork := s.Network.Info().Chosen()
	for _, f := range saved.Flags() {
		info := f.Info()
		if !info.Chosen() || f == &saved.NodeNames && hasNetwork {
			continue
		}
		if err := s.flag(info.Name).assign(f.arguments(f.length()), fromBaseline, info.origin); err != nil {
			return err
		}
	}
	return s.Complete()
}
