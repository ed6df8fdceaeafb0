package table

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/matfile"
)

// structOf returns a JSON object as a struct, with its keys in order. No JSON gives an empty one.
func structOf(object json.RawMessage) (matfile.Value, error) {
	if len(object) == 0 {
		return matfile.Struct(), nil
	}
	decoder := json.NewDecoder(bytes.NewReader(object))
	if _, err := decoder.Token(); err != nil {
		return matfile.Value{}, err
	}
	var fields []matfile.Field
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return matfile.Value{}, err
		}
		key, _ := token.(string) // as the decoder has checked
		var member json.RawMessage
		if err := decoder.Decode(&member); err != nil {
			return matfile.Value{}, err
		}
		// Only a user's name for a node can spell inf and be text.
		value, err := matValueOf(member, strings.HasSuffix(key, NameColumn))
		if err != nil {
			return matfile.Value{}, err
		}
		fields = append(fields, matfile.Field{Name: matfile.Name(key), Value: value})
	}
	return matfile.Struct(fields...), nil
}

func matValueOf(value json.RawMessage, isName bool) (matfile.Value, error) {
	x, isNumber := numberOf(value)
	if isNumber && !isName {
		return matfile.Number(x), nil
	}
	switch value[0] {
	case '{':
		return structOf(value)
	case '[':
		return listOf(value, isName)
	case 'n':
		return matfile.Empty(), nil
	case 't', 'f':
		return matfile.Logicals(value[0] == 't'), nil
	case '"':
		var text string
		err := json.Unmarshal(value, &text)
		return matfile.Text(text), err
	}
	return matfile.Text(string(value)), nil
}

// numberOf reads a number or "inf". It refuses a whole number that a double would round, as it may a seed.
func numberOf(value json.RawMessage) (x float64, ok bool) {
	switch string(value) {
	case `"inf"`:
		return math.Inf(1), true
	case `"-inf"`:
		return math.Inf(-1), true
	}
	const exactUpTo = 1 << 53
	whole, err := strconv.ParseUint(string(value), 10, 64)
	if err == nil && whole > exactUpTo {
		return 0, false
	}
	x, err = strconv.ParseFloat(string(value), 64)
	return x, err == nil
}

// listOf returns a row of numbers, or else a column of cells.
func listOf(list json.RawMessage, areNames bool) (matfile.Value, error) {
	var items []json.RawMessage
	if err := json.Unmarshal(list, &items); err != nil {
		return matfile.Value{}, err
	}
	var numbers []float64
	for _, item := range items {
		if x, isNumber := numberOf(item); isNumber {
			numbers = append(numbers, x)
		}
	}
	if len(numbers) == len(items) && !areNames {
		return matfile.Numbers([]int{1, len(numbers)}, numbers), nil
	}
	cells := make([]matfile.Value, len(items))
	for i, item := range items {
		var err error
		cells[i], err = matValueOf(item, areNames)
		if err != nil {
			return matfile.Value{}, err
		}
	}
	return matfile.Cells(len(cells), func(i int) matfile.Value { return cells[i] }), nil
}
