package table

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
)

func beginJSON(header Header) ([]byte, error) {
	header.Version = Version
	out, err := json.Marshal(header)
	if err != nil {
		return nil, err
	}
	return append(bytes.TrimSuffix(out, []byte("}")), `,"rows":[`...), nil
}

func appendJSONRow(out []byte, row []Value, columns []string, first bool) []byte {
	if !first {
		out = append(out, ',')
	}
	out = append(out, "\n{"...)
	for i, v := range row {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(out, '"')
		out = append(out, columns[i]...)
		out = append(out, `":`...)
		out = appendJSON(out, v)
	}
	return append(out, '}')
}

func endJSON(footer Footer) []byte {
	if footer.Notes == nil {
		footer.Notes = []string{}
	}
	object, _ := json.Marshal(footer) // the summary is JSON already, and the rest cannot fail
	return fmt.Appendf(nil, "\n],%s\n", bytes.TrimPrefix(object, []byte("{")))
}

func appendJSON(out []byte, v Value) []byte {
	switch {
	case v.kind == empty:
		return append(out, "null"...)
	case v.kind == text:
		quoted, _ := json.Marshal(v.text) // every string can be marshalled
		return append(out, quoted...)
	case math.IsInf(v.number, 0):
		out = append(out, '"')
		out = v.appendPlain(out, allDigits)
		return append(out, '"')
	}
	return v.appendPlain(out, allDigits)
}
