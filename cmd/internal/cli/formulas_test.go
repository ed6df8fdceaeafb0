package cli_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// Each built-in real model that has a formula must give the same trajectory when it is typed as one.
func TestRetypedModelsMatch(t *testing.T) {
	rng := rand.New(rand.NewPCG(24, 24))
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }
	models := []func(noise float64) (builtIn, typed string){
		func(float64) (string, string) { return "--prior gauss", "--prior density:p=exp(-x^2/2)" },
		func(float64) (string, string) { return "--prior laplace", "--prior density:p=exp(-sqrt(2)*abs(x))" },
		func(float64) (string, string) {
			rho := between(0.02, 0.6)
			return fmt.Sprint("--prior bg:rho=", rho), fmt.Sprintf("--prior density:p=exp(-q*x^2/2),rho=%v --let q=%[1]v", rho)
		},
		func(float64) (string, string) {
			mean := between(-4, 4)
			return fmt.Sprintf("--prior mixture:weights=0.5/0.5,means=0/%v,variances=2/0.02", mean),
				fmt.Sprint("--prior density:p=exp(-x^2/4)+10*exp(-25*(x-m)^2) --let m=", mean)
		},
		func(float64) (string, string) { return "", "--channel output:g=z" },
		func(float64) (string, string) { return "--channel sign", "--channel labels:p=s>0" },
		func(float64) (string, string) {
			return "--channel quantize:bits=1,step=1", "--channel labels:p=(1+sign(s))/2"
		},
		func(float64) (string, string) {
			gain := between(0.5, 20)
			return fmt.Sprint("--channel logistic:gain=", gain), fmt.Sprint("--channel labels:p=1/(1+exp(-g*s)) --let g=", gain)
		},
		func(noise float64) (string, string) { // an outlier takes the place of the noise, so the formula has both
			return "--channel outlier:prob=0.1,variance=20",
				fmt.Sprint("--snr-db inf --channel additive:p=0.9*exp(-u^2/2/v)/sqrt(v)+0.1*exp(-u^2/40)/sqrt(20) --let v=", noise)
		},
		func(float64) (string, string) {
			alpha := between(0.8, 2)
			return fmt.Sprint("--denoiser soft:alpha=", alpha), fmt.Sprint("--denoiser formula:f=sign(r)*max(abs(r)-a*tau,0) --let a=", alpha)
		},
		func(float64) (string, string) {
			return "--prior rademacher", "--prior rademacher --denoiser formula:f=tanh(r/tau^2)"
		},
	}
	for _, model := range models {
		for _, snr := range []float64{between(-10, 25), between(25, 60)} {
			builtIn, typed := model(math.Pow(10, -snr/10))
			common := fmt.Sprintf("evolve --network chain:2 --delta %v --iters 3 ", between(0.3, 0.9))
			noise := fmt.Sprint(" --snr-db ", snr)
			if !strings.Contains(typed, "--snr-db") {
				typed += noise
			}
			t.Run(typed, func(t *testing.T) {
				t.Parallel()
				want := records(t, common+builtIn+noise)
				for i, row := range records(t, common+typed) {
					if !near(row.number("mse"), want[i].number("mse"), 1e-8) {
						t.Errorf("%v, want %v", row.cells, want[i].cells)
					}
				}
			})
		}
	}
}

func TestFormulaParameters(t *testing.T) {
	scratch(t)
	const flipped = "--delta 2 --channel labels:p=where(s>0,1-eps,eps*k) "
	swept := records(t, "sweep "+flipped+"--let k=1 --let eps=0.3 --vary eps=0,0.1,0.5 --expect mse<=k")
	sign := records(t, "fixedpoints --delta 2 --channel sign")
	if !near(swept[0].number("mse"), sign[0].number("mse"), 1e-9) || swept[1].text("eps") != "0.1" || swept[2].number("mse") != 1 {
		t.Errorf("the sweep gives %v", swept)
	}
	// A saved result has the formula and its parameters, and a flag changes one of them.
	succeed(t, "fixedpoints "+flipped+"--let k=1,eps=0.2 -o saved.json")
	if again := records(t, "fixedpoints --scenario saved.json --let eps=0.1"); !near(again[0].number("mse"), swept[1].number("mse"), 1e-9) {
		t.Errorf("the saved scenario gives %v, want %v", again, swept[1])
	}
	succeed(t, "sweep "+flipped+"--let k=1 --vary eps=0,0.1 --checkpoint work")
	expect(t, "sweep "+flipped+"--let k=2 --vary eps=0,0.1 --checkpoint work", 2, "k=1")

	best := records(t, "optimize --delta 0.5 --denoiser formula:f=sign(r)*max(abs(r)-gamma*tau,0) --over let.gamma=0.5:3 --minimize mse")
	if !near(best[0].number("mse"), 0.0009234041789343, 1e-7) { // the best LASSO of optima.json
		t.Errorf("the best threshold gives %v", best)
	}
}

func TestFittedPrior(t *testing.T) {
	scratch(t)
	write(t, "samples.txt", strings.Repeat("0\n0\n0\n2\n", 20))
	fitted := succeed(t, "evolve --delta 0.4 --iters 3 --prior fit:samples.txt --format json")
	if !strings.Contains(fitted, `"prior":"mixture:weights=0.25/0.75,means=2/0,variances=0/0"`) && !strings.Contains(fitted, `"prior": "mixture:weights=0.25/0.75,means=2/0,variances=0/0"`) {
		t.Errorf("the result does not name the mixture: %s", fitted)
	}
	expect(t, "evolve --delta 0.4 --prior fit:samples.txt -o samples.txt", 2)
}

func TestBadFormulas(t *testing.T) {
	for flags, phrase := range map[string]string{
		"--prior density:p=exp(-x^2)-exp(-1e6*(x-3)^2)": "at x = 3; it cannot be negative",
		"--prior density:p=exp(-x)":                     "not integrable",
		"--prior density:p=1/(1+x^2)":                   "infinite variance",
		"--prior density:p=(x==0)+exp(-x^2)":            "add rho",
		"--prior density:p=exp(-a*x^2)":                 "--let a=1\n    exp(-a*x^2)\n         ^",
		"--prior density:p=max(x,1,rho=0.1":             "formulas have no =",
		"--channel labels:p=1.01*sigmoid(s)":            "at s = 8; it must be between 0 and 1",
		"--channel counts:rate=10+s":                    "the rate is -1 at s = -11",
		"--channel output:g=log(z)":                     "(NaN) at z = -1",
		"--channel output:g=z --snr-db inf":             "--snr-db 100",
		"--denoiser formula:f=sqrt(r)":                  "NaN at r = -1",
		"--let pi=3":                                    "another name",
		"--let a=1 --let a=2":                           "twice",
	} {
		expect(t, "evolve --delta 0.5 "+flags, 2, phrase)
	}
}

func TestModelShowsWhatWasTyped(t *testing.T) {
	want := map[string]func(x float64) float64{
		"density": func(x float64) float64 { return 0.2 * math.Exp(-x) * max(0, math.Copysign(1, x)) },
		"atom":    func(float64) float64 { return 0.8 },
		"channel": math.Tanh,
	}
	seen := map[string]bool{}
	for _, row := range records(t, "model --prior density:p=exp(-x)*(x>0),rho=0.2 --channel output:g=tanh(z) --denoiser formula:f=r/2") {
		seen[row.text("curve")] = true
		if f := want[row.text("curve")]; f != nil && !(math.Abs(row.number("value")-f(row.number("x"))) < 1e-6) {
			t.Fatalf("row %v", row.cells)
		}
	}
	if len(seen) != 6 {
		t.Errorf("the curves are %v", seen)
	}
}
