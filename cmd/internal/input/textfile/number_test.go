package textfile

import "testing"

func TestParseEntry(t *testing.T) {
	for field, want := range map[string]complex128{
		"1.5": 1.5, "1,5": 1.5, "−2": -2, "125d-3": 0.125, "TRUE": 1, "False": 0,
		"1+2i": 1 + 2i, "-2j": -2i, "(1e+1+-2e-1j)": 10 - 0.2i, "3-0,25im": 3 - 0.25i,
	} {
		if e, err := ParseEntry(field); err != nil || e.Value != want {
			t.Errorf("%q gave %v and %v, want %v", field, e.Value, err, want)
		}
	}
	for _, field := range []string{"", "NaN", "1e999", "0x10", "1_000", "1+2+3i", "i", "yes"} {
		if e, err := ParseEntry(field); err == nil {
			t.Errorf("%q gave %v", field, e.Value)
		}
	}
}

func TestCommasMustBeDecimalMarks(t *testing.T) {
	for _, c := range []struct {
		numbers   []string
		delimiter Delimiter
		isClear   bool
	}{
		{[]string{"1,234", "0,5"}, Tab, true},
		{[]string{"1,234", "7"}, Tab, false},
		{[]string{"1,234", "7"}, semicolon, true},
		{[]string{"1,5", "2.5"}, semicolon, false},
	} {
		var marks DecimalMarks
		for i, number := range c.numbers {
			marks.Observe(Cell{Line: i + 1, Text: number})
		}
		if err := marks.Check(c.delimiter); (err == nil) != c.isClear {
			t.Errorf("%q between %q gave %v", c.numbers, c.delimiter, err)
		}
	}
}
