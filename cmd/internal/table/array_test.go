package table

import (
	"strings"
	"testing"
)

func TestComplexArrayIsComplex128(t *testing.T) {
	var file strings.Builder
	err := Array{Shape: []int{1}, Data: []float64{1, 2}, Complex: true}.Write(&file)
	header, data, _ := strings.Cut(file.String(), "\n")
	if err != nil || !strings.Contains(header, "'<c16'") || !strings.Contains(header, "(1,)") || len(data) != 16 {
		t.Errorf("wrote %q and gave %v", &file, err)
	}
}
