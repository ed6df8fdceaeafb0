package table

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/matfile"
)

// inflated returns the elements of a MAT-file's variables, in order.
func inflated(t *testing.T, file []byte) (variables [][]byte) {
	t.Helper()
	for rest := file[matfile.HeaderBytes:]; len(rest) > 0; {
		end := matfile.TagBytes + binary.LittleEndian.Uint32(rest[4:])
		stream, err := zlib.NewReader(bytes.NewReader(rest[matfile.TagBytes:end]))
		if err != nil {
			t.Fatal(err)
		}
		variable, err := io.ReadAll(stream)
		if err != nil || len(variable) != matfile.TagBytes+int(binary.LittleEndian.Uint32(variable[4:])) {
			t.Fatalf("a variable is %q, with %v", variable, err)
		}
		variables = append(variables, variable)
		rest = rest[end:]
	}
	return variables
}

func TestWorkspaceTypes(t *testing.T) {
	scenario := `{"snr-db":["inf",20],"node-name":["inf"],"seed":18446744073709551615,"steps":true}`
	w := NewWorkspace(Header{Columns: []string{"snr-db", "stable", "optimal", "name", "reason"}, Scenario: []byte(scenario)})
	w.Add([]Value{
		Float(math.Inf(1)), Bool(true), Bool(true), String("Köln😀"), String(""),
		Int(3).If(false), Bool(false), Bool(true).If(false), {}, String("why").If(false),
	})
	got, err := w.Encode(Footer{}, &Array{Shape: []int{2, 1, 2}, Data: []float64{1, -1, 2, -2, 3, -3, 4, -4}, Complex: true})
	if err != nil {
		t.Fatal(err)
	}
	column := []int{2, 1}
	want, err := matfile.Encode("", []matfile.Field{
		{Name: "snr_db", Value: matfile.Numbers(column, []float64{math.Inf(1), math.NaN()})},
		{Name: "stable", Value: matfile.Logicals(true, false)},
		{Name: "optimal", Value: matfile.Numbers(column, []float64{1, math.NaN()})},
		{Name: "name", Value: matfile.Texts([]string{"Köln[U+1F600]", ""})},
		{Name: "reason", Value: matfile.Texts([]string{"", ""})},
		{Name: "array", Value: matfile.Numbers([]int{1, 2, 2}, []float64{1, 2, 3, 4}, []float64{-1, -2, -3, -4})},
		{Name: "scenario", Value: matfile.Struct(
			matfile.Field{Name: "snr_db", Value: matfile.Numbers([]int{1, 2}, []float64{math.Inf(1), 20})},
			matfile.Field{Name: "node_name", Value: matfile.Texts([]string{"inf"})},
			matfile.Field{Name: "seed", Value: matfile.Text("18446744073709551615")},
			matfile.Field{Name: "steps", Value: matfile.Logicals(true)},
		)},
	})
	if err != nil {
		t.Fatal(err)
	}
	variables := inflated(t, got)
	for i, variable := range inflated(t, want) {
		if !slices.Equal(variables[i], variable) {
			t.Errorf("variable %d is %q, want %q", i, variables[i], variable)
		}
	}
}

func TestAColumnNeverHidesAVariable(t *testing.T) {
	_, err := NewWorkspace(Header{Columns: []string{"notes"}}).Encode(Footer{}, nil)
	if err == nil || !strings.Contains(err.Error(), "two variables") {
		t.Errorf("got %v", err)
	}
}
