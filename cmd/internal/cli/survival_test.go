//go:build unix

package cli_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"example.com/dgamp/cmd/internal/cli"
)

var longJobs = []string{
	"sweep --channel clip:threshold=2 --vary delta=0.1:1:150 --vary snr-db=0:60:150",
	"validate --preset fig3 --n 1000,1500 --trials 50 --iters 10",
}

func size(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

func TestKilledJobsResume(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, job := range longJobs {
		t.Chdir(t.TempDir())
		want := succeed(t, job+" --format json --checkpoint whole")
		whole := read(t, "whole")
		for range 6 {
			// Each attempt is killed once the checkpoint passes a random size.
			before, cmd := size("part"), process(t, job+" --workers 1 --checkpoint part -o result.json")
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			for target := before + rng.Int64N((int64(len(whole))-before)/3+1); size("part") < target; {
				time.Sleep(200 * time.Microsecond)
			}
			_, _ = cmd.Process.Kill(), cmd.Wait() // it may have finished by itself
			if size("part") > 0 && !strings.HasPrefix(whole, read(t, "part")) || size("part") < before-4096 {
				t.Fatalf("%s: a kill took the checkpoint from %d bytes to %d, or made it wrong", job, before, size("part"))
			}
		}
		if succeed(t, job+" --format json --checkpoint part") != want || read(t, "part") != whole {
			t.Errorf("%s: resuming gave other bytes", job)
		}
	}
}

func TestDamagedCheckpointsAreRedone(t *testing.T) {
	t.Chdir(t.TempDir())
	rng := rand.New(rand.NewPCG(2, 2))
	for _, job := range []string{"sweep --vary delta=0.1:1:40 --steps", "validate --preset fig3 --n 100 --trials 6 --iters 2 --covariance --damping best"} {
		line := job + " --format csv --checkpoint part"
		write(t, "part", "")
		want := succeed(t, line)
		whole := read(t, "part")
		header := strings.Index(whole, "\n") + 1
		for i := range 30 {
			at := []int{1, header - 1, header, len(whole) - 1, header + rng.IntN(len(whole)-header)}[min(i, 4)]
			damaged := whole[:at]
			if i > 3 && i%2 == 0 {
				damaged += string([]byte{^whole[at]}) + whole[at+1:]
			}
			if write(t, "part", damaged); succeed(t, line) != want || read(t, "part") != whole {
				t.Fatalf("%s: damage at byte %d changed the result", job, at)
			}
		}
		if expect(t, line+" --snr-db 31", 2, "another scenario", "--snr-db 30 and not 31"); read(t, "part") != whole {
			t.Error("a refused checkpoint was changed")
		}
	}
}

// limited runs a command that may write no file larger than a few kilobytes.
func limited(t *testing.T, line string) (status int, stderr string) {
	direct := process(t, line)
	cmd := exec.CommandContext(t.Context(), "sh", append([]string{"-c", `ulimit -f 16 && exec "$@"`, "sh"}, direct.Args...)...)
	var diagnostics strings.Builder
	cmd.Env, cmd.Stderr = direct.Env, &diagnostics
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return cmd.ProcessState.ExitCode(), diagnostics.String()
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestFullDisk(t *testing.T) {
	for _, job := range longJobs {
		t.Chdir(t.TempDir())
		if status, stderr := limited(t, job+" --checkpoint part"); status != 1 || !strings.Contains(stderr, "same command again") {
			t.Errorf("%s: exit status %d: %s", job, status, stderr)
		}
		if expect(t, job+" --checkpoint part --format csv", 0, "resuming") != succeed(t, job+" --format csv") {
			t.Errorf("%s: resuming gave other bytes", job)
		}
		for flag, name := range map[string]string{"-o": "old.csv", "--plot": "old.png"} {
			write(t, name, "earlier")
			if status, stderr := limited(t, fmt.Sprint("evolve --preset fig2 ", flag, " ", name)); status != 1 || read(t, name) != "earlier" {
				t.Errorf("%s: exit status %d, and the file is damaged or not: %s", flag, status, stderr)
			}
		}
		if left, _ := filepath.Glob(".dgamp*"); left != nil {
			t.Errorf("temporary files are left: %v", left)
		}
		if status := cli.Run(t.Context(), strings.Fields(job+" --format csv --checkpoint part"), fullDisk{}, io.Discard); status != 1 {
			t.Errorf("%s: exit status %d on a full standard output", job, status)
		}
	}
}

func TestInterruptLeavesWholeRows(t *testing.T) {
	cmd := process(t, "sweep --vary delta=0.1:1:30000 --vary snr-db=0:60:30000 --format csv")
	pipe, err := cmd.StdoutPipe()
	if err = errors.Join(err, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	reader := bufio.NewReader(pipe)
	_, err = reader.Peek(2000)
	err = errors.Join(err, cmd.Process.Signal(os.Interrupt))
	text, readErr := io.ReadAll(reader)
	if waitErr := cmd.Wait(); errors.Join(err, readErr) != nil || cmd.ProcessState.ExitCode() != 130 {
		t.Fatal(err, readErr, waitErr)
	}
	if rows := parseCSV(t, string(text)); !strings.HasSuffix(string(text), ",ok\n") || rows[0].text("snr-db") != "0" {
		t.Errorf("the output ends in %q", text[len(text)-80:])
	}
}

func TestConcurrentShardsMerge(t *testing.T) {
	for _, job := range []string{
		"sweep --channel clip:threshold=2 --vary delta=0.1:0.4:26 --vary snr-db=20:30:20", "sweep --vary delta=0.3,0.4",
		"validate --preset fig3 --n 100,150 --trials 4 --iters 3 --damping best",
	} {
		t.Chdir(t.TempDir())
		for k := 1; k <= 3; k++ {
			t.Setenv("SLURM_ARRAY_TASK_ID", fmt.Sprint(10*k))
			t.Setenv("SLURM_ARRAY_TASK_MIN", "10")
			t.Setenv("SLURM_ARRAY_TASK_MAX", "30")
			t.Setenv("SLURM_ARRAY_TASK_COUNT", "3")
			succeed(t, fmt.Sprintf("%s --shard slurm --checkpoint p%d", job, k))
		}
		for _, format := range []string{"table", "csv", "json"} {
			if succeed(t, "merge p3 p1 p2 --format "+format) != succeed(t, job+" --format "+format) {
				t.Errorf("%s: the merged %s differs", job, format)
			}
		}
		succeed(t, job+" --prior gauss --shard 2/3 --checkpoint other")
		write(t, "short", read(t, "p1")[:size("p1")-1])
		expect(t, "merge p1 p3", 2, "missing: shard 2/3")
		expect(t, "merge p1 p2 p3 p2", 2, "2/3 is repeated")
		expect(t, "merge p1 other p3", 2, "other: a foreign shard", "--prior gauss")
		expect(t, "merge short p2 p3", 2, "short: shard 1/3 is unfinished")
		expect(t, job+" --shard 1/3 --checkpoint p2", 2, "holds shard 2/3")
	}
}

// What users stored in format version 1 must open in every release.
func TestFormatVersion1(t *testing.T) {
	scratch(t)
	const dir = "testdata/formats/1/"
	for _, command := range []string{"sweep", "validate"} {
		want := parseCSV(t, read(t, dir+command+".csv"))
		got := records(t, fmt.Sprintf("merge %[1]s%[2]s-1.ckpt %[1]s%[2]s-2.ckpt", dir, command))
		for i, row := range want {
			for _, column := range row.columns {
				if column == "verdict" { // it is worked out anew from the stored trials
					continue
				}
				if got[i].text(column) != row.text(column) && !near(got[i].number(column), row.number(column), 1e-9) {
					t.Errorf("%s, row %d: %s is %s, want %s", command, i+1, column, got[i].text(column), row.text(column))
				}
			}
		}
	}
	expect(t, "sweep --preset fig2 --vary delta=0.16,0.2,0.3 --steps --shard 1/2 --checkpoint "+dir+"sweep-1.ckpt", 0, "2 of 2 done")
	succeed(t, "check --scenario "+dir+"check.json --baseline "+dir+"check.json")
}

func temporaryFiles(t *testing.T) []string {
	t.Helper()
	left, err := filepath.Glob(".dgamp*")
	if err != nil {
		t.Fatal(err)
	}
	return left
}

const endlessSweep = "sweep --vary delta=0.1:1:4000 --vary snr-db=0:60:4000 "

func TestHangUpLeavesNoTemporaryFile(t *testing.T) {
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("under nohup, dgamp ignores the signal too")
	}
	t.Chdir(t.TempDir())
	cmd := process(t, endlessSweep+"-o rows.csv --plot rows.png")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for !slices.ContainsFunc(temporaryFiles(t), func(path string) bool { return size(path) > 1000 }) {
		time.Sleep(time.Millisecond)
	}
	_, _ = cmd.Process.Signal(syscall.SIGHUP), cmd.Wait() // the exit status tells
	if status := cmd.ProcessState.ExitCode(); status != 130 || temporaryFiles(t) != nil || !strings.HasSuffix(read(t, "rows.csv"), ",ok\n") {
		t.Errorf("exit status %d, and %v is left", status, temporaryFiles(t))
	}
}

func TestClosedPipeLeavesNoTemporaryFile(t *testing.T) {
	t.Chdir(t.TempDir())
	cmd := process(t, endlessSweep+"--format csv --plot rows.png")
	pipe, err := cmd.StdoutPipe()
	if err = errors.Join(err, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	_, err = bufio.NewReader(pipe).ReadString('\n')
	if err = errors.Join(err, pipe.Close()); err != nil {
		t.Fatal(err)
	}
	_ = cmd.Wait() // the exit status tells
	if status := cmd.ProcessState.ExitCode(); status != 141 || temporaryFiles(t) != nil {
		t.Errorf("exit status %d, and %v is left", status, temporaryFiles(t))
	}
}

func TestOneSlurmTaskIsRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"ID", "MIN", "MAX"} {
		t.Setenv("SLURM_ARRAY_TASK_"+name, "3")
	}
	t.Setenv("SLURM_ARRAY_TASK_COUNT", "1")
	expect(t, "sweep --vary delta=0.1:1:8 --shard slurm --checkpoint part3", 2, "--shard 3/")
	if size("part3") > 0 {
		t.Error("a checkpoint was started")
	}
}

// The run's length is a choice of the release, so the checkpoint's own must hold.
func TestResumedJobKeepsItsLength(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "validate --delta 0.6 --n 200 --trials 3 --format csv --checkpoint part"
	if want := succeed(t, line+" --iters 4"); expect(t, line, 0, "3 of 3 done") != want {
		t.Error("resuming gave other rows")
	}
}

func TestRunsStayWithinTheirMemory(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the peak is read from /proc")
	}
	const allowed, program = 0.1 * (1 << 30), 48 << 20
	const line = "validate --delta 0.5 --iters 1 --trials 1 --engine dense --memory 0.1 "
	for _, flags := range []string{"--n 6800,6900,7000", "--n 7000 --damping best"} {
		cmd := process(t, line+flags)
		cmd.Env = append(cmd.Env, "SHOW_PEAK=1")
		output, err := cmd.CombinedOutput()
		_, figure, _ := strings.Cut(string(output), "VmHWM:")
		var kibibytes float64
		if _, scanErr := fmt.Sscan(figure, &kibibytes); err != nil || scanErr != nil {
			t.Fatalf("%s: %v: %s", flags, err, output)
		}
		if peak := kibibytes * 1024; peak > allowed+program {
			t.Errorf("%s: a peak of %.0f MiB", flags, peak/(1<<20))
		}
	}
}
