package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/spectrum"
	"example.com/dgamp/validate/sensing"
)

// An Ensemble names the law of a node's matrix.
type Ensemble = Component[*spectrum.Spectrum]

const iidEnsemble = "iid"

// listedValues records the singular values in a file, so that a result does not depend on that file.
var listedValues = &family[*spectrum.Spectrum]{
	name: "values", title: "given", keys: []key{{name: "singular", example: "3/2/1", list: true}},
	build: func(v keyValues) (*spectrum.Spectrum, error) { return spectrum.FromValues(v[0]) },
}

var ensembles = catalogue[*spectrum.Spectrum]{
	filePrefix: filePrefix,
	families: []*family[*spectrum.Spectrum]{
		{name: iidEnsemble, title: "i.i.d.", build: ofNone(spectrum.IID), synonyms: []string{"i.i.d.", "gaussian", "marchenko-pastur"}},
		{name: "orthogonal", build: ofNone(spectrum.Orthogonal), synonyms: []string{"haar", "row-orthogonal", "unitary"}},
		{
			name: "conditioned", build: ofOne(spectrum.Conditioned), synonyms: []string{"ill-conditioned"},
			keys: []key{{name: "kappa", symbol: "κ", example: "100", synonyms: []string{"condition", "cond"}}},
		},
		listedValues,
	},
}

// The algorithms.
const (
	GAMP = "gamp"
	VAMP = "vamp"
)

// UsesVAMP reports whether the nodes run it.
func (s *Settings) UsesVAMP() bool {
	if s.Algorithm.Info().IsSet() {
		return s.Algorithm.Value() == VAMP
	}
	return !s.iid()
}

func (s *Settings) iid() bool {
	return !slices.ContainsFunc(s.Ensemble.Values, func(e Ensemble) bool { return e.Name() != iidEnsemble })
}

// settleProtocol makes weighted the default protocol under VAMP.
func (s *Settings) settleProtocol() {
	if s.UsesVAMP() && !s.Protocol.Info().Chosen() {
		s.Protocol.Resolve(Protocol{network.Weighted})
	}
}

// setAlgorithm settles the algorithm, which must suit the matrices and the protocol.
func (c *Scenario) setAlgorithm() error {
	s := c.Settings
	if !s.UsesVAMP() {
		if !s.iid() {
			return s.Algorithm.Info().Errorf("its state evolution needs i.i.d. matrices, unlike %s; use --algorithm vamp", s.Ensemble.Info().Mention())
		}
		return nil
	}
	c.base.Algorithm = se.VAMP
	if !c.protocol.SumsPrecisions() && !s.EveryProtocol {
		return c.ProtocolSetting().Errorf("VAMP needs each node's latest message once, weighted by its precision; use --protocol %s",
			ProtocolsThat(network.Protocol.SumsPrecisions, "or"))
	}
	return nil
}

// readEnsembles replaces each file by its singular values. If all are matrices, their shapes give δ.
func (s *Settings) readEnsembles() error {
	var deltas []Number
	for i, ensemble := range s.Ensemble.Values {
		if ensemble.path == "" {
			continue
		}
		values, delta, err := s.readSingularValues(ensemble.path)
		if err != nil {
			return s.Ensemble.Info().Errorf("%w", err)
		}
		s.Ensemble.Values[i] = Ensemble{family: listedValues, values: keyValues{values}}
		if delta > 0 {
			deltas = append(deltas, Number(delta))
		}
	}
	if len(deltas) == len(s.Ensemble.Values) && !s.statesMeasurements() {
		s.NodeDelta.Resolve(deltas...)
	}
	return nil
}

// maxDecomposition bounds a matrix's longer side times the square of its shorter, to about a minute.
const maxDecomposition = 1e11

// readSingularValues reads a list of them, or a matrix, whose δ it then returns too.
func (s *Settings) readSingularValues(path string) (values []float64, delta float64, err error) {
	a, err := arrayfile.ReadMatrix(path)
	if err != nil {
		return nil, 0, err
	}
	s.Inputs = append(s.Inputs, path)
	s.Warnings = append(s.Warnings, a.Notes...)
	shorter, longer := float64(min(a.Rows, a.Cols)), float64(max(a.Rows, a.Cols))
	if shorter == 1 && a.Complex {
		return nil, 0, fmt.Errorf("%s is complex, and singular values are real", path)
	}
	if shorter == 1 {
		s.Warnf("%s has %s", path, words.Count(len(a.Data), "singular value"))
		return a.Data, 0, nil
	}
	if shorter*shorter*longer > maxDecomposition {
		return nil, 0, fmt.Errorf("the singular values of a %d × %d matrix would take too long here; compute them elsewhere, and give that list", a.Rows, a.Cols)
	}
	if a.Complex {
		values, err = sensing.ComplexSingularValues(a.Rows, a.Cols, a.Data)
		err = cmp.Or(err, s.ImplyComplex(path))
	} else {
		values, err = sensing.SingularValues(a.Rows, a.Cols, a.Data)
	}
	if err != nil {
		return nil, 0, err
	}
	if a.Single { // its zeros are rounded to this
		const singleRounding = 0x1p-23
		for i := range values {
			if values[i] < singleRounding*values[0] {
				values[i] = 0
			}
		}
	}
	s.warnOfUnevenNorms(path, a, values)
	columnPower := math.Pow(floats.Norm(values, 2), 2) / float64(a.Cols)
	s.Warnf("%s is a %d × %d matrix whose columns have a mean squared norm of %.4g. Only the shape of its spectrum is used: --scaling sets its scale, so state the noise for that",
		path, a.Rows, a.Cols, columnPower)
	return values, float64(a.Rows) / float64(a.Cols), nil
}

func (c *Scenario) setSpectra(m *se.Model, values Point) error {
	built, err := buildEach(c, &c.Settings.Ensemble, values, Ensemble.build)
	if err != nil {
		return err
	}
	for l := range m.Nodes {
		m.Nodes[l].Spectrum = dealt(built, l)
	}
	return nil
}
