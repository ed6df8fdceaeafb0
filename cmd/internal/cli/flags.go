package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/view"
)

// A flagGroup adds flags that some commands share.
type flagGroup func(flags *pflag.FlagSet, in *invocation)

// flagSets returns the command's own flags, and the scenario flags.
func (in *invocation) flagSets() (own, shared *pflag.FlagSet) {
	own, shared = unsortedFlags(), unsortedFlags()
	for _, option := range in.request.Settings.Flags() {
		info := option.Info()
		set := own
		if info.Group == scenario.Model {
			set = shared
		}
		flag := set.VarPF(relocating{Flag: option, folder: in.request.Settings.Folder}, info.Name, info.Short, info.Usage)
		flag.DefValue = info.Default
		if info.IsSwitch() {
			flag.NoOptDefVal = "true"
			flag.DefValue = ""
		}
	}
	for _, add := range in.command.flags {
		add(own, in)
	}
	outputFlags(own, in)
	if shared.HasFlags() {
		scenarioFlag(shared, in)
	} else if in.command.use == job.FigureUse {
		scenarioFlag(own, in)
	}
	return own, shared
}

// A relocating flag makes the paths in its values start from a folder.
type relocating struct {
	scenario.Flag
	folder string
}

func (r relocating) Set(text string) error { return r.Flag.Set(r.Info().Relocate(text, r.folder)) }

func unsortedFlags() *pflag.FlagSet {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SortFlags = false
	return flags
}

func scenarioFlag(flags *pflag.FlagSet, in *invocation) {
	flags.StringVar(&in.scenarioPath, "scenario", "", "a TOML or JSON `FILE` whose keys are the long flag names, or a JSON result; flags override it")
}

func outputFlags(flags *pflag.FlagSet, in *invocation) {
	flags.StringVar(&in.output.Format, "format", "", "`NAME` is table (short, for a person), or csv, json, mat, markdown or latex (every row)")
	flags.BoolVar(&in.output.Short, "short", false, "write the short table, in dB, as latex, markdown or csv, in place of every row")
	kinds := ".csv, .json, .mat, .md, .tex or .txt"
	if in.output.Arrays {
		kinds = ".npy, " + kinds
	}
	flags.StringVarP(&in.output.Path, "output", "o", "", "write to `FILE`, in the format of its extension: "+kinds)
	// The Python package makes its DataFrame from this copy, so that it runs the command only once.
	flags.StringVar(&in.output.JSONCopy, "json-copy", "", "also write the result to `FILE` as JSON")
	flags.Lookup("json-copy").Hidden = true
}

// arrayOutput lets -o write a .npy file.
func arrayOutput(_ *pflag.FlagSet, in *invocation) { in.output.Arrays = true }

func againstFlag(standard view.Abscissa) flagGroup {
	return func(flags *pflag.FlagSet, in *invocation) {
		in.against = standard
		usage := fmt.Sprintf("plot the MSE against `NAME`: %s or %s (default %s)", view.ByIteration, view.ByStep, standard)
		flags.Func("against", usage, func(text string) error {
			name, err := scenario.OneOf(string(view.ByIteration), string(view.ByStep))(text)
			in.against = view.Abscissa(name)
			return err
		})
	}
}

// maxWorkers is far above any machine's cores.
const maxWorkers = 4096

func workersFlag(flags *pflag.FlagSet, in *invocation) {
	flags.IntVar(&in.request.Workers, "workers", 0, "use `N` parallel workers (default: one a core); the result does not depend on it")
}

func resumeFlags(flags *pflag.FlagSet, in *invocation) {
	flags.StringVar(&in.request.Checkpoint, "checkpoint", "", "save finished work in `FILE`; the same command then resumes it")
	flags.StringVar(&in.request.Shard, "shard", "", "do only part `K/COUNT` of the work, into --checkpoint, for merge; slurm reads both from the job array")
}

func memoryFlag(flags *pflag.FlagSet, in *invocation) {
	flags.Func("memory", "use at most `X` GiB (default: what is free, on Linux; elsewhere 8)", func(text string) error {
		gibibytes, err := scenario.ParseMeasure(text)
		in.request.Memory = max(gibibytes*job.GiB, 1) // zero would mean all
		return err
	})
}

func toleranceFlag(flags *pflag.FlagSet, in *invocation) {
	flags.Func("tolerance-db", "allow `X` dB in place of the bias of a finite N, and exit 1 unless the runs agree", func(text string) error {
		tolerance, err := scenario.ParseDecibels(text)
		in.toleranceDB = &tolerance
		return err
	})
}

func demandFlags(flags *pflag.FlagSet, in *invocation) {
	flags.Func("require", "exit 1 unless each claim in the `LIST` holds; all requires every claim that applies", func(list string) error {
		for text := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
			name, err := scenario.ParseClaim(text)
			if err != nil {
				return err
			}
			in.demands.Required = append(in.demands.Required, name)
		}
		return nil
	})
	flags.StringVar(&in.demands.Baseline, "baseline", "", "exit 1 if a verdict differs from that in the JSON result `FILE`, whose scenario supplies every setting that is not given")
}

func flagNames(flags *pflag.FlagSet, prefix string) scenario.Vocabulary {
	var names []string
	flags.VisitAll(func(f *pflag.Flag) { names = append(names, prefix+f.Name) })
	return scenario.SettingNames("flag", names)
}

// acceptSynonyms lets a flag be written in any letter case, or by another of its names.
func acceptSynonyms(flags *pflag.FlagSet) {
	var names scenario.Vocabulary
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, text string) pflag.NormalizedName {
		if name, found := names.Lookup(text); found {
			return pflag.NormalizedName(name)
		}
		return pflag.NormalizedName(text)
	})
	names = flagNames(flags, "") // set last, since the names that are there need no look-up
}

// explainFlagError says what is wrong with a flag, in the words that files get too.
func explainFlagError(c *cobra.Command, err error) error {
	var invalid *pflag.InvalidValueError
	if errors.As(err, &invalid) {
		name := "--" + invalid.GetFlag().Name
		if short := invalid.GetFlag().Shorthand; short != "" {
			name = fmt.Sprintf("-%s (%s)", short, name)
		}
		return fmt.Errorf("%s %.80s: %w", name, invalid.GetValue(), invalid.Unwrap())
	}
	var unknown *pflag.NotExistError
	if errors.As(err, &unknown) {
		given := "--" + unknown.GetSpecifiedName()
		if shorts := unknown.GetSpecifiedShortnames(); shorts != "" {
			given = "-" + shorts
		}
		err = flagNames(c.Flags(), "--").Unknown(given)
	}
	return fmt.Errorf("%w\nSee '%s --help'", err, c.CommandPath())
}
