package cli

import (
	"errors"
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/words"
)

// dataFiles are the matrices and the measurements of recover, with the paths that they were read from.
type dataFiles struct {
	matrixPaths, vectorPaths []string
	blocks                   []job.Block
}

// readDataFiles reads every matrix with its measurements, and makes the field complex if one of them is.
func readDataFiles(s *scenario.Settings, memory float64) (*dataFiles, error) {
	const wordBytes = 8
	f := &dataFiles{matrixPaths: s.Matrix.Values, vectorPaths: s.Measurements.Values}
	for i, path := range f.matrixPaths {
		block, err := readBlock(s, path, f.vectorPaths[i], memory)
		if err != nil {
			return nil, err
		}
		f.blocks = append(f.blocks, block)
		if first := f.blocks[0].Matrix.Cols; block.Matrix.Cols != first {
			return nil, fmt.Errorf("%s has %d columns, but %s has %d; all nodes must measure one signal", path, block.Matrix.Cols, f.matrixPaths[0], first)
		}
		memory -= wordBytes * float64(len(block.Matrix.Data)+len(block.Measurements.Data))
	}
	return f, f.countVectors(s)
}

func readBlock(s *scenario.Settings, matrixPath, vectorPath string, memory float64) (b job.Block, err error) {
	b.Matrix, err = arrayfile.ReadMatrixWithin(matrixPath, memory)
	var tooLarge *input.MemoryError
	if errors.As(err, &tooLarge) {
		return b, fmt.Errorf("--matrix: %w; raise --memory if the machine has more", err)
	}
	if err != nil {
		return b, fmt.Errorf("--matrix: %w", err)
	}
	b.Measurements, err = arrayfile.ReadMeasurementsWithin(vectorPath, b.Matrix.Rows, b.Matrix.Cols, memory-b.Matrix.Bytes())
	if err != nil {
		return b, fmt.Errorf("--measurements: %w", err)
	}
	if b.Matrix.Complex {
		err = s.ImplyComplex(matrixPath)
	} else if b.Measurements.Complex {
		err = s.ImplyComplex(vectorPath)
	}
	if err != nil {
		return b, err
	}
	s.Inputs = append(s.Inputs, matrixPath, vectorPath)
	s.Warnings = append(s.Warnings, b.Matrix.Notes...)
	s.Warnings = append(s.Warnings, b.Measurements.Notes...)
	switch b.Measurements.Rows {
	case b.Matrix.Rows:
		return b, nil
	case b.Matrix.Cols:
		return b, fmt.Errorf("%s is %d × %d, but %s has %d values; a measurement is a row, so transpose the matrix",
			matrixPath, b.Matrix.Rows, b.Matrix.Cols, vectorPath, b.Measurements.Rows)
	}
	return b, fmt.Errorf("%s has %d rows, but %s has %d values; give one measurement a row, and check that neither file is cut short",
		matrixPath, b.Matrix.Rows, vectorPath, b.Measurements.Rows)
}

// explain says which file and which flag an error of the job is about.
func (f *dataFiles) explain(err error, s *scenario.Settings) error {
	var tooLarge *job.RecoverMemoryError
	var tooFew *job.TooFewRowsError
	var impossible *job.MeasurementError
	var inMatrix *job.MatrixError
	switch {
	case errors.As(err, &tooLarge):
		orVectors := ""
		if s.Vectors.Value() > 1 {
			orVectors = " or vectors"
		}
		return fmt.Errorf("--matrix %s: recovering from it on %s needs %.3g GiB, and %.3g GiB is available; use fewer nodes%s, or raise --memory",
			f.matrixPaths[0], words.Count(tooLarge.Nodes, "node"), tooLarge.Need/job.GiB, tooLarge.Available/job.GiB, orVectors)
	case errors.As(err, &tooFew):
		return fmt.Errorf("--matrix %s: %w; use a smaller --network", f.matrixPaths[0], err)
	case errors.As(err, &impossible):
		return fmt.Errorf("--measurements %s: %w; check --channel", f.vectorPaths[impossible.Block], err)
	case errors.As(err, &inMatrix):
		return fmt.Errorf("--matrix %s: %w", f.name(inMatrix.Share), err)
	}
	return s.Matrix.Info().Errorf("%w", err)
}

func (f *dataFiles) name(share job.Share) string {
	if share.Whole {
		return f.matrixPaths[share.Block]
	}
	return fmt.Sprintf("%s (rows %d to %d)", f.matrixPaths[share.Block], share.First+1, share.First+share.Rows)
}

// warnOfUnsuited warns, before the run, of each matrix that does not suit the algorithm that was stated.
func (f *dataFiles) warnOfUnsuited(prepared *job.Recover, s *scenario.Settings) {
	for share, reasons := range prepared.Unsuited() {
		if prepared.RunsOnGains() {
			s.Warnf("warning: %s does not have the gains of %s: %s.", f.name(share), s.Gains.Info().Mention(), strings.Join(reasons, "; "))
			continue
		}
		s.Warnf("warning: %s is far from zero-mean i.i.d.: %s. The algorithm may diverge, and the predicted error may be wrong; --algorithm vamp takes any spectrum, and --auto uneven columns too.",
			f.name(share), strings.Join(reasons, "; "))
	}
}
