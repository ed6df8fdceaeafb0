package cli_test

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/dgamp/cmd/internal/cli"
)

var (
	randomModels = flag.Int("models", 12, "the number of random models that TestRandomCommands tries")
	randomSeed   = flag.Uint64("seed", 1, "the seed of those models")
)

// hang is how long a command on a small model may run before it counts as hung.
const hang = 2 * time.Minute

// randomModel returns the flags of a valid small model, apart from its δ.
func randomModel(rng *rand.Rand) string {
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] + " " }
	signal := "--prior " + pick("bg:rho=0.1", "bg:rho=0.4", "gauss", "rademacher", "pam:levels=4", "laplace", "mixture:weights=0.7/0.3,means=0/1,variances=0.01/1")
	channel := "--channel " + pick("linear", "linear", "linear", "clip:threshold=1.5", "sign", "abs", "relu", "quantize:bits=2,step=0.8", "logistic:gain=4", "outlier:prob=0.1,variance=5")
	plane := pick("--prior qpsk", "--prior qam:order=16", "--field complex") + "--channel " + pick("linear", "sign", "quantize:bits=3,step=0.5")
	noise := "--snr-db " + pick("5", "15", "30", "50", "30,10")
	tree := "--network " + pick("chain:3", "star:3", "ring:3 --spanning-tree")
	summing := tree + pick("", "-T 2", "-J 2", "-T 2,1 --protocol weighted", "--protocol weighted", "--protocol naive", "--protocol central")
	return noise + pick(
		signal+channel+summing,
		signal+channel+summing,
		plane+summing,
		signal+channel+"--network "+pick("ring:4", "arcs:1-2,2-3,3-1")+"--protocol tracking "+pick("", "-J 2", "--link-loss 0.2"),
		signal+channel+tree+"--ensemble "+pick("orthogonal", "conditioned:kappa=10"),
		signal+channel+summing+pick("--denoiser soft:alpha=1.5", "--denoiser lasso:lambda=1", "--assume-prior bg:rho=0.3", "--assume-snr-db 12"),
		pick(signal+channel, plane)+summing+"--gains "+pick("rows:3/1/0.1,0.5/2/0,0/1/1", "coupled:width=2"),
		signal+tree+"--loss "+pick("square", "huber:k=1", "absolute")+"--penalty "+pick("ridge:lambda=0.1", "l1:lambda=0.05", "elastic-net:l1=0.1,l2=0.05"),
		signal+channel+tree+pick("", "--protocol weighted")+"--link-bits "+pick("2", "4", "3 --link-coding whole"),
		signal+summing+"--channel "+pick("labels:p=normcdf(3*s)", "additive:p=exp(-10*abs(u))", "output:g=tanh(z)"),
		pick("", "--field complex")+"--channel "+pick("linear", "sign")+summing+"--vectors "+pick("2", "8"),
		signal+summing+"--denoiser formula:f=r*sigmoid(abs(r)/tau-2)",
	)
}

// TestRandomCommands looks for panics, hangs, and commands that disagree. With -v it logs how long they took.
func TestRandomCommands(t *testing.T) {
	var times []time.Duration
	command := func(line string) []record {
		ctx, cancel := context.WithTimeout(t.Context(), hang)
		defer cancel()
		var stdout, stderr bytes.Buffer
		start := time.Now()
		status := cli.Run(ctx, strings.Fields(line+" --format csv"), &stdout, &stderr)
		times = append(times, time.Since(start))
		t.Logf("%.2f s, status %d: %s", time.Since(start).Seconds(), status, line)
		if status > 1 || strings.Contains(stdout.String(), "NaN") {
			t.Errorf("%s: exit status %d: %s", line, status, &stderr)
		}
		if status != 0 {
			return nil
		}
		return parseCSV(t, stdout.String())
	}
	for i := range *randomModels {
		rng := rand.New(rand.NewPCG(*randomSeed, uint64(i)))
		model, delta := randomModel(rng), fmt.Sprintf("%.2f", 0.2*math.Pow(20, rng.Float64()))
		ends := map[string]float64{}
		if rows := command("evolve " + model + "--delta " + delta); rows != nil {
			for _, row := range rows {
				if row.text("t") == rows[len(rows)-1].text("t") {
					ends["evolve"] = max(ends["evolve"], row.number("mse"))
				}
			}
		}
		for _, row := range command("fixedpoints " + model + "--delta " + delta) {
			if row.text("reached") == "true" {
				ends["fixedpoints"] = row.number("mse")
			}
		}
		if rows := command("sweep " + model + "--vary delta=" + delta); rows != nil && rows[0].text("mse") != "" {
			ends["sweep"] = rows[0].number("mse")
		}
		for name, mse := range ends {
			if solved, found := ends["sweep"]; found && math.Abs(mse-solved) > 1e-4*solved+1e-20 {
				t.Errorf("%s--delta %s: %s ends at %g, and sweep at %g", model, delta, name, mse, solved)
			}
		}
		_, solved := ends["fixedpoints"]
		if _, swept := ends["sweep"]; solved != swept {
			t.Errorf("%s--delta %s: only one of fixedpoints and sweep has a result: %v", model, delta, ends)
		}
		others := []string{"compare", "validate --n 400 --trials 2 --iters 5"}
		if !strings.Contains(model, "--loss") {
			others = append(others, "check --claims monotone-mse")
		}
		if i%2 == 0 {
			command(others[rng.IntN(len(others))] + " " + model + "--delta " + delta)
		}
	}
	slices.Sort(times)
	t.Logf("%d commands: the median took %v, and the slowest %v", len(times), times[len(times)/2], times[len(times)-1])
}
