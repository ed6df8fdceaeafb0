package table_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"example.com/dgamp/cmd/internal/table"
)

func encode(format table.Format, columns []string, rows ...[]table.Value) string {
	e := table.Encoder{Format: format, Header: table.Header{Columns: columns, Scenario: []byte("{}")}}
	out, err := e.Begin()
	if err != nil {
		panic(err)
	}
	for i, row := range rows {
		out = e.AppendRow(out, row, i == 0)
	}
	return string(append(out, e.Finish(table.Footer{Complete: true, Notes: []string{`a "note"`}})...))
}

func TestFloatsRoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		x := math.Float64frombits(rng.Uint64() >> 2)
		row := []table.Value{table.Float(x)}
		var result struct{ Rows []struct{ X float64 } }
		err := json.Unmarshal([]byte(encode(table.JSON, []string{"x"}, row, row)), &result)
		fromCSV, csvErr := strconv.ParseFloat(strings.Fields(encode(table.CSV, []string{"x"}, row))[1], 64)
		if err != nil || csvErr != nil || result.Rows[1].X != x || fromCSV != x {
			t.Fatalf("%v came back as %v and %v (%v, %v)", x, result.Rows, fromCSV, err, csvErr)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", " @cmd": "' @cmd", "-x": "'-x", "007": "'007", "1-2": "'1-2", "3rd floor": "3rd floor", "a,\"b\"\nc": "a,\"b\"\nc",
	} {
		records, err := csv.NewReader(strings.NewReader(encode(table.CSV, []string{"name", "x"}, []table.Value{table.String(text), table.Float(-1)}))).ReadAll()
		if err != nil || len(records) != 2 || records[1][0] != want || records[1][1] != "-1" {
			t.Errorf("CSV of %q: %q, %v", text, records, err)
		}
	}
	row := []table.Value{table.String("<b>a|b_c\n\\x{50%}"), table.Float(math.Inf(1)), table.Float(2.5e-12), {}}
	for format, want := range map[table.Format]string{
		table.Markdown: `| &lt;b&gt;a\|b\_c \\x{50%} | inf | 2.5e-12 |  |`,
		table.LaTeX:    `\textless{}b\textgreater{}a\textbar{}b\_c \textbackslash{}x\{50\%\} & $\infty$ & $2.5\times10^{-12}$ &  \\`,
		table.JSON:     `"b":"inf","c":2.5e-12,"d":null}`,
	} {
		if got := encode(format, []string{"a", "b", "c", "d"}, row); !strings.Contains(got, want) {
			t.Errorf("%s: got\n%s\nwant the line\n%s", format, got, want)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	row := func(name string) string {
		cells := []table.Value{table.String(name), table.String("inf"), table.Bool(true)}
		return strings.Split(encode(table.CSV, []string{table.NameColumn, "word", "flag"}, cells), "\n")[1]
	}
	for _, name := range []string{
		"Mar-1", "MARCH1", "sept2", "1-Mar", "2 Okt 2020", "TRUE", "false", "WAHR", "NA", "N/A", "<NA>", "#N/A", "null", "None", "nan", "inf", "Infinity",
		"1e5", "1D1", "0x1A", "1.#IND", "3 PM", "(5)", "$5", "5€", "50%", "2020-01-02T03:04", "１２", "'quoted",
	} {
		if got := row(name); got != "'"+name+",inf,true" {
			t.Errorf("%q became the row %q", name, got)
		}
	}
	for _, name := range []string{"hub", "n1", "AP-1", "Marseille 2", "May", "2A1", "nancy", "info", "Köln", "3rd floor"} {
		if got := row(name); got != name+",inf,true" {
			t.Errorf("%q became the row %q", name, got)
		}
	}
}

func TestLaTeXSpellsOutWhatPDFLaTeXLacks(t *testing.T) {
	for text, want := range map[string]string{
		"αΩςΑο": `$\alpha$$\Omega$$\varsigma$$\mathrm{A}$$o$`, "ά η̄": `$\acute{\alpha}$ $\bar{\eta}$`, "µ": `$\mu$`,
		"10⁻³ x₁": `10$^{-}$$^{3}$ x$_{1}$`, "≤ ±": `$\le$ $\pm$`, "Köln Łódź": `K\"{o}ln \L{}\'{o}d\'{z}`, "中": "{[U+4E2D]}",
	} {
		got := encode(table.LaTeX, []string{"a"}, []table.Value{table.String(text)})
		if !strings.Contains(got, "\n"+want+` \\`) {
			t.Errorf("%q became\n%s\nwant %s", text, got, want)
		}
	}
	e := table.Encoder{Format: table.LaTeX}
	for r := range rune(0x3000) {
		row := e.AppendRow(nil, []table.Value{table.String("a" + string(r))}, true)
		if bytes.ContainsFunc(row, func(r rune) bool { return r > unicode.MaxASCII }) {
			t.Fatalf("%U became %s", r, row)
		}
	}
}

// BenchmarkSweepRow is the limit of a sweep's speed: formatting one row.
func BenchmarkSweepRow(b *testing.B) {
	e := table.Encoder{Format: table.CSV}
	var out []byte
	delta, snr := table.Repeated(0.31643286573146), table.Repeated(30.420841683367)
	for x := 0.00019072110464093056; b.Loop(); x *= 1 + 1e-9 {
		out = e.AppendRow(out[:0], []table.Value{
			delta, snr, table.Float(x), table.Float(x), table.String("unique"), table.String("ok"),
		}, false)
	}
}

func ExampleEncoder() {
	fmt.Print(encode(table.Markdown, []string{"node", "mse"}, []table.Value{table.Int(1), table.Float(0.25)}))
	// Output:
	// | node | mse |
	// |---|---|
	// | 1 | 0.25 |
}

func TestLaTeXKeepsHyphensAndQuotes(t *testing.T) {
	for text, want := range map[string]string{
		"--snr-db": "-{}-snr-db", "a---b": "a-{}-{}-b", "–-": "--{}-", "a–b": "a--b", "1,,2": "1,{},2", "’’": "'{}'", "!‘": "!{}`",
		`"a"`: `\texttt{\char34}a\texttt{\char34}`, "''": `\textquotesingle{}\textquotesingle{}`, "?`": `?\textasciigrave{}`,
	} {
		got := encode(table.LaTeX, []string{"a"}, []table.Value{table.String(text)})
		if !strings.Contains(got, "\n"+want+` \\`) {
			t.Errorf("%q became\n%s\nwant %s", text, got, want)
		}
	}
}
