package formula

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// A row has the columns x and mse_db, and a protocol.
type row struct {
	x, mseDB float64
	protocol string
}

var errNoColumn = errors.New("the columns are x and mse_db")

var testScope = Scope[row]{
	Name: func(name string) (func(row) float64, error) {
		switch name {
		case "x", "T", "in", "count", "δ":
			return func(r row) float64 { return r.x }, nil
		case "mse_db":
			return func(r row) float64 { return r.mseDB }, nil
		}
		return nil, errNoColumn
	},
	Match: func(_, text string) (func(row) float64, error) {
		return func(r row) float64 { return truth(r.protocol == text, 0, 0) }, nil
	},
	Functions: []Definition[row]{
		{"at", func(arguments []Argument) (Term[row], error) {
			if len(arguments) != 3 {
				return Term[row]{}, errors.New("at takes three arguments")
			}
			if arguments[1].Kind != NameArgument {
				return Term[row]{}, arguments[1].Errorf("this must be a key")
			}
			value := arguments[2].Number + float64(len(arguments[2].Word))
			return Term[row]{Value: func(row) float64 { return value }}, nil
		}},
		{"falls", func([]Argument) (Term[row], error) {
			return Term[row]{Judge: func(r row) Outcome { return Outcome{Holds: r.x <= 0, Excess: r.x} }}, nil
		}},
	},
}

func compiled(text string) (*Function[row], error) {
	f, err := Parse(text)
	if err != nil {
		return nil, err
	}
	return Compile(f, testScope)
}

func mustCompile(t testing.TB, text string) *Function[row] {
	t.Helper()
	f, err := compiled(text)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestValues(t *testing.T) {
	for _, c := range []struct {
		text    string
		x, want float64
	}{
		{"1+2*3-4/8", 0, 6.5}, {"-x^2", 3, -9}, {"2^3^2", 0, 512}, {"2**-x*3", 1, 1.5}, {"1/2", 0, .5},
		{"(1+x^2/5)^-3", 5, 1. / 216}, {"x^0.5", 9, 3}, {"x^x", 3, 27}, {"+x", 2, 2}, {".5e1", 0, 5},
		{"100000000000000000000*10", 0, 1e21}, {"T+in+count+δ", 1, 4}, {"cos(pi)", 0, -1},
		{"not x > 5", 3, 1}, {"(not x) > 5", 3, 0}, {"not x > 5 and x > 4", 3, 0}, {"not not x", 3, 1},
		{"0 < x < 1", 2, 0}, {"0 < x <= 2", 2, 1}, {"x and 3", 2, 1}, {"0 or x", 2, 1}, {"x != 2", 2, 0},
		{"(x>0)*log(x)", -1, 0}, {"log(x)*(x>0)", -1, 0}, {"-2*(x>0)*log(x)/x", 0, 0}, {"(log(x)>0)*(x>0)", -1, 0},
		{"3*(x>0)*x/(x>1)", 2, 6}, {"where(x>0, log(x), 7)", -1, 7}, {"x>0 and log(x)>0", -1, 0},
		{"log1p(exp(x))", 1e4, 1e4}, {"log(1+exp(x))", 1e4, 1e4}, {"log(exp(x)+1)", 0, math.Ln2},
		{"log(x)", 0x1p-1070, -1070 * math.Ln2}, {"log(exp(x))", 709.5, 709.5}, {"log10(x) >= 3", 1000, 1},
		{"min(3,x,2)+max(x,4)", 1, 5}, {"sign(x)*abs(x)", -2, -2}, {"sign(x)", 0, 0}, {"sqrt(x)", 4, 2},
		{"sigmoid(x)", math.Log(3), .75}, {"normcdf(x)", -10, 7.619853024160527e-24}, {"erf(x)+erfc(x)", .3, 1},
		{"lgamma(x)", 5, math.Log(24)}, {"expm1(x)", 1e-20, 1e-20}, {"tanh(x)", math.Ln2, .6}, {"sin(x)", math.Pi / 6, .5},
		{"mse_db < -1e300", 0, 1}, {"mse_db <= mse_db + 1e-6", 0, 1}, {"mse_db == -inf", 0, 1},
		{`at(mse_db, protocol, "weighted") + at(mse, delta, -1/2)`, 0, 7.5}, {"falls(mse, delta)", -1, 1},
		{`protocol == "cp"`, 0, 1}, {`'cp' != protocol`, 0, 0},
	} {
		got, err := mustCompile(t, c.text).Value(row{c.x, math.Inf(-1), "cp"})
		if err != nil || !(math.Abs(got-c.want) <= 1e-13*math.Abs(c.want)) {
			t.Errorf("%s at x = %g: got %v, %v; want %v", c.text, c.x, got, err, c.want)
		}
	}
}

func TestErrorsPointAtTheirPlace(t *testing.T) {
	for _, c := range []struct {
		text    string
		offset  int
		message string
	}{
		{"x + mse", 4, "the columns are"}, {"δ + mse", 4, "the columns are"}, {"x +", 3, "ends too soon"},
		{"(x + 1", 0, "never closed"}, {"x)", 1, "never opened"}, {"2 x", 2, "operator"}, {"2x", 1, "2*x"},
		{"x // 2", 2, "divide with /"}, {"x = 1", 2, "=="}, {"x % 2", 2, "no %"}, {"x && x", 2, `"and"`},
		{"prior.rho", 5, "write _"}, {"1+cosh(x)", 2, "lgamma, at, falls"}, {"exp(1,2)", 0, "one value"},
		{"where(x,1)", 0, "two values"}, {"min(x)", 0, "two or more"}, {"1+exp", 2, "needs brackets"},
		{`1+"a"`, 2, "quoted"}, {"at(x, 1, 2)", 6, "must be a key"}, {"1+at(x)", 2, "three"}, {"1e999", 0, "float64"},
		{"x * * 2", 4, "out of place"}, {"not x > * 2", 8, "out of place"}, {"x ? 1 : 2", 2, "where"},
		{strings.Repeat("(", 60) + "x" + strings.Repeat(")", 60), MaxDepth, "nested"},
		{strings.Repeat("-", 1000) + "x", MaxDepth + 1, "nested"},
	} {
		_, err := compiled(c.text)
		var fault *Error
		if !errors.As(err, &fault) || fault.Offset != c.offset || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%s: got %v; want %q at %d", c.text, err, c.message, c.offset)
		}
	}
	_, err := compiled("x + mse")
	if want := errNoColumn.Error() + "\n    x + mse\n        ^"; !errors.Is(err, errNoColumn) || err.Error() != want {
		t.Errorf("got %q", err)
	}
}

func TestOversizeFormulasAreRefused(t *testing.T) {
	chains := strings.Repeat("0<(", 24) + "x" + strings.Repeat(")<1", 24)
	for _, text := range []string{"", strings.Repeat("x+", MaxLength) + "x", chains} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%.40q was accepted", text)
		}
	}
	if got, _ := mustCompile(t, strings.Repeat("x+", 899)+"x").Value(row{x: 1}); got != 900 {
		t.Errorf("a long sum gives %v", got)
	}
}

func TestNaNIsAnError(t *testing.T) {
	for _, form := range []string{
		"%s > 0", "%s != 0", "not %s", "%s or 1", "1 and %s", "where(%s, 1, 1)", "where(0, sqrt(-2), %s)",
		"max(%s, inf)", "min(-inf, %s)", "%s^0", "1^%s", "sign(%s)", "0*%s", "(x<0)*%s", "(%s>0)*0",
	} {
		for cause, want := range map[string]error{"log(x)": ErrNaN, "mse_db": ErrMissing} {
			text := fmt.Sprintf(form, cause)
			_, err := mustCompile(t, text).Judge(row{x: -1, mseDB: math.NaN()})
			var fault *Error
			if !errors.Is(err, want) || !errors.As(err, &fault) || fault.Offset != strings.Index(text, cause) {
				t.Errorf("%s: got %v", text, err)
			}
		}
	}
}

func TestJudgeFindsTheDecidingComparison(t *testing.T) {
	for text, want := range map[string]Outcome{
		"2*(x+1) <= 5":            {false, 3, "<=", 8, 5, "2*(x+1)", "5"},
		"x > 1":                   {true, -2, ">", 3, 1, "x", "1"},
		"x < 2 and (x < 0)":       {false, 3, "<", 3, 0, "x", "0"},
		"x < 0 or x < 2":          {false, 1, "<", 3, 2, "x", "2"},
		"0 < x < 4":               {true, -1, "<", 3, 4, "x", "4"},
		"not x > 1":               {false, 2, "<=", 3, 1, "x", "1"},
		"x < 3 and x <= 3":        {false, 0, "<", 3, 3, "x", "3"},
		"x < 0 and log(-x) > 0":   {false, 3, "<", 3, 0, "x", "0"},
		"where(x>0, x == 1, 1)":   {false, 2, "==", 3, 1, "x", "1"},
		"mse_db <= -inf":          {true, 0, "<=", math.Inf(-1), math.Inf(-1), "mse_db", "-inf"},
		"x > 0 and falls(mse, T)": {Excess: 3, LeftText: "falls(mse, T)"},
		"x - 3":                   {Excess: 1, LeftText: "x - 3"},
	} {
		f := mustCompile(t, text)
		if got, err := f.Judge(row{x: 3, mseDB: math.Inf(-1)}); err != nil || got != want {
			t.Errorf("%s: got %+v, %v; want %+v", text, got, err, want)
		}
		if f.IsCondition() != (text != "x - 3") {
			t.Errorf("%s: IsCondition is %v", text, f.IsCondition())
		}
	}
}

func TestNamesAndSubstitution(t *testing.T) {
	f, err := Parse("eps*x + pi*eps + at(mse, T, 1)")
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(f.Names(), []string{"eps", "x"}) || !slices.Equal(f.Calls(), []string{"at"}) {
		t.Errorf("names %v, calls %v", f.Names(), f.Calls())
	}
	g, err := Compile(f.With("eps", 2), testScope)
	if err != nil || g.Raw()(row{x: 3}) != 7+2*math.Pi {
		t.Errorf("the substitution failed: %v", err)
	}
}

func TestEvaluationDoesNotAllocate(t *testing.T) {
	f := mustCompile(t, "where(x>0, (1+x^2/5)^-3, 1) < 2 and falls(mse, T) or not x")
	if n := testing.AllocsPerRun(10, func() { _, _ = f.Judge(row{x: 1}) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// Any text gives an error that can be printed, or a function whose Judge agrees with its Value.
func FuzzFormula(f *testing.F) {
	for _, text := range []string{"(1+x^2/5)^-3", "not 0<x<1 or falls(a,b)", `at(x,T,"a")>=-inf`, "where(x,log(x),(x>0)/x)", "x // 2", "'"} {
		f.Add(text, -1.5)
	}
	f.Fuzz(func(t *testing.T, text string, x float64) {
		function, err := compiled(text)
		if err != nil {
			_ = err.Error()
			return
		}
		value, valueErr := function.Value(row{x: x})
		outcome, judgeErr := function.Judge(row{x: x})
		if math.IsNaN(value) != (valueErr != nil) || (valueErr != nil) != (judgeErr != nil) {
			t.Fatalf("value %v, errors %v and %v", value, valueErr, judgeErr)
		}
		rightSign := outcome.Holds && outcome.Excess <= 0 || !outcome.Holds && outcome.Excess >= 0
		if valueErr == nil && (outcome.Holds != (value != 0) || !rightSign) {
			t.Fatalf("value %v, outcome %+v", value, outcome)
		}
	})
}

func BenchmarkStudentDensity(b *testing.B) {
	f := mustCompile(b, "(1+x^2/5)^-3").Raw()
	for b.Loop() {
		f(row{x: 1.5})
	}
}
