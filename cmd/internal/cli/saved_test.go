//go:build unix

package cli_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"
)

func TestMergedPlotsHaveTheSameBytes(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "net.txt", "a b\nb c\n")
	write(t, "values.txt", "3 2 1\n")
	for _, job := range []string{
		"sweep --delta 0.60 --vary snr-db=10,2e1,30",
		"sweep --network PATH:3 --node-delta 0.10,2e-1 -T 02 -T 1.0 --assume-prior BG:rho=.20 --assume-snr-db 20.0dB --vary snr-db=10,20",
		"sweep --network file:net.txt --noise-var 1.0e-2 --prior QPSK --errors --vary delta=1,2",
		"sweep --ensemble file:values.txt --delta 6e-1 --vary snr-db=10,20",
		"validate --preset fig2 --delta .60 --n 1e2 --trials 2 --iters 2",
	} {
		succeed(t, job+" --plot single.svg")
		for k := 1; k <= 2; k++ {
			write(t, fmt.Sprint("part", k), "")
			succeed(t, fmt.Sprintf("%s --shard %d/2 --checkpoint part%[2]d", job, k))
		}
		if succeed(t, "merge part1 part2 --plot merged.svg"); read(t, "merged.svg") != read(t, "single.svg") {
			t.Errorf("%s: the merged plot differs", job)
		}
	}
}

func TestDampingSearchResumes(t *testing.T) {
	t.Chdir(t.TempDir())
	const job = "validate --preset fig3 --n 100,120 --trials 4 --iters 3 --damping best --format csv --checkpoint part"
	const searchRecordBytes = 8 + 4 + 4*8 + 4 // for four nodes
	for _, line := range []string{job, job + " --shard 2/2"} {
		write(t, "part", "")
		want := succeed(t, line)
		whole := read(t, "part")
		header := strings.Index(whole, "\n") + 1
		write(t, "part", whole[:header+30*searchRecordBytes])
		if expect(t, line, 0, "search for the damping", "30 of 44 done") != want || read(t, "part") != whole {
			t.Errorf("%s: resuming inside the search gave other bytes", line)
		}
		// A second search would add its records to the file.
		write(t, "part", whole[:len(whole)-1])
		if succeed(t, line) != want || read(t, "part") != whole {
			t.Errorf("%s: resuming after the search gave other bytes", line)
		}
	}
}

func TestResumingRemovesItsOwnTemporaryFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	job := longJobs[0] + " --workers 1 -o rows.csv --plot rows.svg --checkpoint "
	for _, checkpoint := range []string{"ours", "theirs"} {
		cmd := process(t, job+checkpoint)
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		for size(checkpoint) == 0 {
			time.Sleep(200 * time.Microsecond)
		}
		_, _ = cmd.Process.Kill(), cmd.Wait() // the files that are left tell
	}
	for _, step := range []struct {
		flags        string
		status, left int
	}{{"ours --prior gauss", 2, 4}, {"ours -o other.csv", 0, 2}} {
		if expect(t, job+step.flags, step.status); len(temporaryFiles(t)) != step.left {
			t.Errorf("after %s, %v are left; want %d files", step.flags, temporaryFiles(t), step.left)
		}
	}
}

func TestJSONCopyIsTheJSONResult(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, job := range []string{
		"evolve --preset fig3 --iters 3", "sweep --vary delta=0.3,0.4", "fixedpoints --delta 0.2", "covariance --preset fig2 --iters 2",
		"compare --preset fig2 --iters 2", "check --preset fig2 --iters 3", "threshold --vary delta=0.1:0.5", "validate --delta 1 --n 50 --trials 2 --iters 2",
	} {
		want := succeed(t, job+" --format json")
		for _, form := range []string{" --format csv", " --format latex --short"} {
			_ = os.Remove("copy.json") // there is none the first time
			if succeed(t, job+form+" --json-copy copy.json") != succeed(t, job+form) || read(t, "copy.json") != want {
				t.Errorf("%s%s: the result or its copy differs", job, form)
			}
		}
	}
}

func TestSmallPlotGetsAdviceThatWorks(t *testing.T) {
	t.Chdir(t.TempDir())
	const job = "evolve --preset fig3 --iters 3 --plot small.svg --plot-size "
	longTitle := " --plot-title " + strings.Repeat("long", 100)
	for flags, advice := range map[string]string{
		"1.5x1.5 --bare-plot --prior qpsk --errors": "give a larger --plot-size\n",
		"2.5x2 --bare-plot" + longTitle:             "give a larger --plot-size, or shorten --plot-title\n",
		"1.8x1.8":                                   "give a larger --plot-size, or add --bare-plot\n",
	} {
		expect(t, job+flags, 1, advice)
	}
	succeed(t, job+"1.8x1.8 --bare-plot")
}
