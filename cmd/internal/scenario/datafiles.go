package scenario

import "example.com/dgamp/cmd/internal/input/arrayfile"

// SeparateMeasurements leaves the measurements out of a matrix that would otherwise take every
// column of the same table. With them among its columns, the matrix would fit them perfectly.
func (s *Settings) SeparateMeasurements() {
	for i := range min(len(s.Matrix.Values), len(s.Measurements.Values)) {
		matrix, measurements := s.Matrix.Values[i], s.Measurements.Values[i]
		if reference, changed := arrayfile.WithoutColumn(matrix, measurements); changed {
			s.Matrix.Values[i] = reference
			s.Warnf("%s: the matrix is every column but that of the measurements, as in --matrix %s", matrix, reference)
		}
	}
}
