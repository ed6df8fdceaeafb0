package formula

import (
	"math"
	"slices"
	"testing"
)

func mustParse(t *testing.T, text string) *Formula {
	t.Helper()
	f, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// Each operation's derivative is held against differences, and its wide form against its plain one.
func TestDerivativesAndWideValues(t *testing.T) {
	texts := []string{"x^3-2/x", "x^x", "2^x*(x>0)", "-x/(1+x)", "min(x,x^2)+max(x,1)", "where(x>1 or not x>0.5 and 1,x^2,-x)", "log1p(exp(x))", "sqrt(max(x-1,0))"}
	for _, name := range Functions() {
		if name != "where" && name != "min" && name != "max" {
			texts = append(texts, name+"(1.3*x)", name+"(9*x)")
		}
	}
	for _, text := range texts {
		f := mustParse(t, text)
		value, _ := f.compileIn("x")
		slope, _ := f.Derivative("x").compileIn("x")
		for _, x := range []float64{0.2, 0.7, 1.9} {
			const h = 1e-6
			at, want := value(point{x: x}), (value(point{x: x + h})-value(point{x: x - h}))/(2*h)
			if got := slope(point{x: x}); !(math.Abs(got-want) <= 1e-7*math.Abs(want)+1e-9*math.Abs(at)) {
				t.Errorf("%s at %g: slope %g, want %g", text, x, got, want)
			}
			if got := f.root.precise("x")(point{x: x}).float(); !(math.Abs(got-at) <= 1e-12*math.Abs(at)) {
				t.Errorf("%s at %g: wide %v, plain %v", text, x, got, at)
			}
		}
	}
}

func TestTailsKeepTheirDigits(t *testing.T) {
	for _, c := range []struct {
		text    string
		x, want float64
	}{
		{"exp(-x^2)", 1e3, -1e6}, {"exp(x)/(1+exp(x))^2", 1e4, -1e4}, {"1-exp(x)/(1+exp(x))", 300, -300}, {"(1+tanh(x))/2", -100, -200},
		{"x^400/x^399", 1e5, math.Log(1e5)}, {"1+cos(x)", math.Pi - 0x1p-20, 2*math.Log(0x1p-20+1.2246467991473532e-16) - math.Ln2},
		{"normcdf(x)", -40, -804.6084420137538}, {"log1p(exp(x))", -2000, -2000},
	} {
		f, err := mustParse(t, c.text).Real("x")
		if got := f.Log(c.x); err != nil || !(math.Abs(got-c.want) <= 1e-12*math.Abs(c.want)) {
			t.Errorf("log of %s at %g: got %v, want %v", c.text, c.x, got, c.want)
		}
	}
}

func TestMarks(t *testing.T) {
	for text, want := range map[string][]float64{
		"abs(x-2)<1":                          {1, 2, 3},
		"exp(-x^2)+exp(-1e4*(x-30)^2)":        {30},
		"exp(-x^2)+exp(-1e4*(x^2-60*x+900))":  {30},
		"exp(-x^2)+1/((x/30)^999+(30/x)^999)": {30},
		"sign(x^3-93*x^2+2882*x-29760)":       {30, 31, 32},
		"max(tanh(x),0.6)":                    {math.Ln2},
		"sin(x)>0.5":                          {math.Pi / 6, -7 * math.Pi / 6, 20*math.Pi + math.Pi/6},
		"where(x>0,log(x)-1,1)^2":             {math.E},
	} {
		f, err := mustParse(t, text).Real("x")
		for _, place := range want {
			if err != nil || !slices.ContainsFunc(f.Marks, func(mark float64) bool { return math.Abs(mark-place) < 1e-13*math.Abs(place) }) {
				t.Errorf("%s: no mark at %g among %.40v, %v", text, place, f.Marks, err)
			}
		}
	}
	for text, want := range map[string]float64{"r*(abs(r)>2*tau)": 0.5, "r*(abs(r)>2*tau^2)": 0.125, "r*(r>0.7)": 0.7, "max(r-tau-1,0)": 1.25} {
		d, _ := mustParse(t, text).Denoiser("r", "tau")
		if marks, err := d.Marks(0.25); err != nil || !slices.Contains(marks, want) {
			t.Errorf("%s: marks %v, %v; want %g", text, marks, err, want)
		}
	}
}

// Any formula in x gives a function with ordered marks, or an error.
func FuzzReal(f *testing.F) {
	for _, text := range []string{"exp(-x^2)*(1+cos(3*x))", "lgamma(abs(x))/x^x", "where(x,sin(1/x),min(x,1))"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := Parse(text)
		if err != nil {
			return
		}
		if typed, err := parsed.Real("x"); err == nil && (!slices.IsSorted(typed.Marks) || slices.ContainsFunc(typed.Marks, math.IsNaN)) {
			t.Fatalf("marks %v", typed.Marks)
		}
	})
}
