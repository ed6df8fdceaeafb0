package job

import (
	"errors"
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/sensing"
	"example.com/dgamp/validate/vamp"
)

// A dataPair is a matrix with its measurements, and the files that they are from.
type dataPair struct {
	matrixPath, vectorPath string
	matrix, y              input.Array
}

// read fills in the problem's nodes from the files, within the memory.
func (r *Recover) read() error {
	s, nodes := r.request.Settings, r.problem.Len()
	files := len(s.Matrix.Values)
	if files > 1 && files != nodes {
		return s.Network.Info().Errorf("that is %s, but there are %d of --matrix; give one pair of files for every node, or one to split", words.Count(nodes, "node"), files)
	}
	memory := r.request.memory()
	defer holdMemory(memory)()
	held := 0.0
	var rows, cols int
	for i := range files {
		pair := dataPair{matrixPath: s.Matrix.Values[i], vectorPath: s.Measurements.Values[i]}
		if err := r.readPair(&pair, memory-held); err != nil {
			return err
		}
		if i > 0 && pair.matrix.Cols != cols {
			return fmt.Errorf("%s has %d columns, but %s has %d; all nodes must measure one signal", pair.matrixPath, pair.matrix.Cols, s.Matrix.Value(), cols)
		}
		rows, cols = rows+pair.matrix.Rows, pair.matrix.Cols
		asRead, asKept := pair.bytes()
		if r.setup.Model.UsesVAMP() {
			parts := nodes / files
			asKept += float64(parts)*sensing.FactorBytes(pair.matrix.Rows/parts+1, cols) + vamp.Bytes(parts, pair.matrix.Rows, cols)
		}
		need := held + max(asRead, asKept+gamp.RecoverBytes(r.problem.Plan, rows, cols, r.limit))
		if need > memory {
			return fmt.Errorf("--matrix %s: recovering from it on %s needs %.3g GiB, and %.3g GiB is available; use fewer nodes, or raise --memory",
				pair.matrixPath, words.Count(nodes, "node"), need/GiB, memory/GiB)
		}
		held += asKept
		if err := r.addNodes(pair, nodes/files); err != nil {
			return err
		}
	}
	return nil
}

// bytes returns the memory of the matrix while it is dealt to nodes, and afterwards.
func (p *dataPair) bytes() (asRead, asKept float64) {
	const single, double = 4, 8
	entries := float64(len(p.matrix.Data))
	if p.matrix.Single {
		return (double + single) * entries, single * entries
	}
	return double * entries, double * entries
}

func (r *Recover) readPair(p *dataPair, memory float64) (err error) {
	p.matrix, err = input.ReadMatrixWithin(p.matrixPath, memory)
	var tooLarge *input.MemoryError
	if errors.As(err, &tooLarge) {
		return fmt.Errorf("--matrix: %w; raise --memory if the machine has more", err)
	}
	if err != nil {
		return fmt.Errorf("--matrix: %w", err)
	}
	p.y, err = input.ReadVectorWithin(p.vectorPath, p.matrix.Rows, memory-p.matrix.Bytes())
	if err != nil {
		return fmt.Errorf("--measurements: %w", err)
	}
	if p.matrix.Complex || p.y.Complex {
		return fmt.Errorf("%s or %s is complex, but only real data can be recovered", p.matrixPath, p.vectorPath)
	}
	s := r.request.Settings
	s.Inputs = append(s.Inputs, p.matrixPath, p.vectorPath)
	s.Warnings = append(s.Warnings, p.matrix.Notes...)
	s.Warnings = append(s.Warnings, p.y.Notes...)
	switch p.y.Rows {
	case p.matrix.Rows:
		return nil
	case p.matrix.Cols:
		return fmt.Errorf("%s is %d × %d, but %s has %d values; a measurement is a row, so transpose the matrix",
			p.matrixPath, p.matrix.Rows, p.matrix.Cols, p.vectorPath, p.y.Rows)
	}
	return fmt.Errorf("%s has %d rows, but %s has %d values; give one measurement a row, and check that neither file is cut short",
		p.matrixPath, p.matrix.Rows, p.vectorPath, p.y.Rows)
}

// addNodes deals a pair's rows to so many nodes, in the precision of its file.
func (r *Recover) addNodes(p dataPair, count int) error {
	if p.matrix.Rows < count {
		return fmt.Errorf("--matrix %s: its %d rows cannot be split over %d nodes; use a smaller --network", p.matrixPath, p.matrix.Rows, count)
	}
	precision := sensing.Double
	if p.matrix.Single {
		precision = sensing.Single
	}
	shares, err := gamp.Split(p.matrix.Data, p.y.Data, count, precision)
	if err != nil {
		return fmt.Errorf("--matrix %s: %w", p.matrixPath, err)
	}
	for _, share := range shares {
		stated := r.setup.Model.Node(len(r.problem.Nodes))
		share.Channel = stated.Channel
		share.NoiseVariance = stated.BelievedNoise()
		for i, y := range share.Measurements {
			if _, _, err := share.Channel.Denoise(y, channel.Belief{Variance: 1}); err != nil {
				return fmt.Errorf("--measurements %s: value %d: %w; check --channel", p.vectorPath, share.From+i+1, err)
			}
		}
		r.problem.Nodes = append(r.problem.Nodes, share.Node)
		if share.Doubts != nil && !r.setup.Model.UsesVAMP() {
			r.doubtful = true
			r.request.Settings.Warnf("warning: %s is far from zero-mean i.i.d.: %s. The algorithm may diverge, and the predicted error may be wrong; --algorithm vamp takes any spectrum.",
				p.describeRows(share), strings.Join(share.Doubts, "; "))
		}
	}
	return nil
}

func (p *dataPair) describeRows(share gamp.Share) string {
	if share.To-share.From == p.matrix.Rows {
		return p.matrixPath
	}
	return fmt.Sprintf("%s (rows %d to %d)", p.matrixPath, share.From+1, share.To)
}
