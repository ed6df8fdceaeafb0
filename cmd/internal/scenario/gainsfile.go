package scenario

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se/gains"
)

// This file reads the value of --gains.

// The ways to give gains. A file is recorded as its rows.
const (
	rowsGains    = "rows"
	fileGains    = "file"
	coupledGains = "coupled"
)

func parseGains(text string) (string, error) {
	names := Vocabulary{
		What: "kind of gains", Words: []string{rowsGains, fileGains, coupledGains}, Models: true,
		Synonyms: synonyms(coupledGains, "band", "coupling"),
	}
	spec, err := parseSpec(names, text)
	name, argument, _ := strings.Cut(spec, ":")
	switch {
	case err != nil:
		return "", fmt.Errorf("%w; write rows:3/1,0.5/2, file:PATH or coupled:width=3", err)
	case name == coupledGains:
		band, err := bands.parse(spec)
		if err != nil {
			return "", err
		}
		return band.String(), nil
	case argument == "":
		return "", errors.New("write rows:3/1,0.5/2 with a comma between nodes, or file:PATH")
	}
	return spec, nil
}

const widthKey = "width"

// bands reads coupled:width=W, whose built value is the width.
var bands = catalogue[int]{families: []*family[int]{{
	name: coupledGains, keys: []key{{name: widthKey, example: "3", whole: true, synonyms: []string{"omega", "w"}}},
	build: ofWhole(func(width int) (int, error) { return width, nil }),
}}}

// coupled reports whether the gains are a band, which depends on the network.
func (s *Settings) coupled() bool { return strings.HasPrefix(s.Gains.Value(), coupledGains) }

// gainRows returns the gains that were given as values, as powers. It rewrites the option as
// those values, so that a result or a checkpoint depends on no file and no spelling.
func (s *Settings) gainRows() ([][]float64, error) {
	name, argument, _ := strings.Cut(s.Gains.Value(), ":")
	read := parseGainRows
	if name == fileGains {
		read = s.readGainRows
	}
	rows, err := read(argument)
	if err != nil {
		return nil, err
	}
	texts := make([]string, len(rows))
	for l, row := range rows {
		texts[l] = strings.ReplaceAll(join(row, "/"), "-Inf", "-inf")
	}
	s.Gains.Values = []string{rowsGains + ":" + strings.Join(texts, ",")}
	return rows, s.toPowers(rows)
}

func (s *Settings) toPowers(rows [][]float64) error {
	for l, row := range rows {
		for c, value := range row {
			if !s.GainsDB.Value() && value < 0 {
				return fmt.Errorf("the gain of node %d for group %d is %g, and a power cannot be negative; add --gains-db if the values are in dB", l+1, c+1, value)
			}
			if !s.GainsDB.Value() {
				continue
			}
			if math.Abs(value) > largestGainDB && !math.IsInf(value, -1) {
				return fmt.Errorf("the gain of node %d for group %d is %g dB; give -%d to %[4]d dB, or -inf for none", l+1, c+1, value, largestGainDB)
			}
			row[c] = math.Pow(10, value/10)
		}
	}
	return nil
}

// largestGainDB is gains.MaxGain, less room for rounding.
const largestGainDB = 299

func parseGainRows(text string) (rows [][]float64, err error) {
	for line := range strings.SplitSeq(text, ",") {
		var row []float64
		for field := range strings.SplitSeq(line, "/") {
			value, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(field), "−", "-"), 64)
			if err != nil || math.IsNaN(value) {
				return nil, fmt.Errorf("the gain of node %d for group %d is %.20q, which is not a number", len(rows)+1, len(row)+1, field)
			}
			row = append(row, value)
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func (s *Settings) readGainRows(path string) ([][]float64, error) {
	a, err := arrayfile.ReadPowers(path, s.GainsDB.Value(), gains.MaxSize)
	if err != nil {
		return nil, err
	}
	s.Inputs = append(s.Inputs, path)
	s.Warnings = append(s.Warnings, a.Notes...)
	s.Warnf("%s has the gains of %s (rows) for %s (columns)", path, words.Count(a.Rows, "node"), words.Count(a.Cols, "group"))
	if a.Cols == 1 && a.Rows > 1 && !s.Network.Info().Chosen() {
		return nil, fmt.Errorf("it is one column, which could be %d nodes or %[1]d groups; save it as a row for one node, or give a --network of %[1]d nodes", a.Rows)
	}
	return slices.Collect(slices.Chunk(a.Data, a.Cols)), nil
}
