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

// flagSet returns the command's flags, and notes where its help lists each.
func (in *invocation) flagSet() *pflag.FlagSet {
	flags, s := unsortedFlags(), in.request.Settings
	for _, option := range s.Flags() {
		info := option.Info()
		flag := flags.VarPF(relocating{Flag: option, folder: s.Folder}, info.Name, info.Short, info.Usage)
		flag.DefValue = info.Default
		if info.IsSwitch() {
			flag.NoOptDefVal = "true"
			flag.DefValue = ""
		}
		comesFromData := s.DeltaFromData && (option == &s.Delta || option == &s.Preset)
		in.help[flag] = listing{topic: info.Topic, common: info.Common && !comesFromData}
	}
	for _, add := range in.command.flags {
		add(flags, in)
	}
	outputFlags(flags, in)
	if s.Takes&(scenario.Model|scenario.Figure) != 0 {
		scenarioFlag(flags, in)
	}
	return flags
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
	flags.StringVar(&in.scenarioPath, "scenario", "", "read settings from a TOML or JSON `FILE` whose keys are the long names of the flags, or from a saved JSON result; flags override it")
	in.help.file(flags, scenario.AboutOutput, "scenario")
}

func outputFlags(flags *pflag.FlagSet, in *invocation) {
	flags.StringVar(&in.output.Format, "format", "", "the `NAME` of the output's format: table (the default, a short summary), or csv, json, mat, markdown or latex, which have every row")
	flags.BoolVar(&in.output.Short, "short", false, "with the format latex, markdown or csv, write the short table in dB in place of every row")
	kinds := ".csv, .json, .mat, .md, .tex or .txt"
	if in.output.Arrays {
		kinds = ".npy, " + kinds
	}
	flags.StringVarP(&in.output.Path, "output", "o", "", "write to `FILE`, in the format of its extension: "+kinds)
	// The Python package makes its DataFrame from this copy, so that it runs the command only once.
	flags.StringVar(&in.output.JSONCopy, "json-copy", "", "also write the result to `FILE` as JSON")
	flags.Lookup("json-copy").Hidden = true
	in.help.file(flags, scenario.AboutOutput, "format", "short")
	in.help.fileAsCommon(flags, scenario.AboutOutput, "output")
}

// arrayOutput lets -o write a .npy file.
func arrayOutput(_ *pflag.FlagSet, in *invocation) { in.output.Arrays = true }

func againstFlag(standard view.Abscissa) flagGroup {
	return func(flags *pflag.FlagSet, in *invocation) {
		in.against = standard
		usage := fmt.Sprintf("plot the MSE against `NAME`: %s, %s or %s (default %s)", view.ByIteration, view.ByStep, view.ByBits, standard)
		flags.Func("against", usage, func(text string) error {
			name, err := scenario.OneOf(string(view.ByIteration), string(view.ByStep), string(view.ByBits))(text)
			in.against = view.Abscissa(name)
			return err
		})
		in.help.file(flags, scenario.AboutPlot, "against")
	}
}

// maxWorkers is far above any machine's cores.
const maxWorkers = 4096

func workersFlag(flags *pflag.FlagSet, in *invocation) {
	flags.IntVar(&in.request.Workers, "workers", 0, "use `N` parallel workers (default: one for each core); the result does not depend on it")
	in.help.file(flags, scenario.AboutResources, "workers")
}

func resumeFlags(flags *pflag.FlagSet, in *invocation) {
	flags.StringVar(&in.request.Checkpoint, "checkpoint", "", "save finished work in `FILE`; the same command then resumes it")
	flags.StringVar(&in.request.Shard, "shard", "", "do only part `K/COUNT` of the work, and save it in --checkpoint for merge to join; the value slurm takes K and COUNT from a Slurm job array")
	in.help.file(flags, scenario.AboutResources, "checkpoint", "shard")
}

func memoryFlag(flags *pflag.FlagSet, in *invocation) {
	flags.Func("memory", "use at most `X` GiB of memory (default: what is free, on Linux; elsewhere 8)", func(text string) error {
		gibibytes, err := scenario.ParseMeasure(text)
		in.request.Memory = max(gibibytes*job.GiB, 1) // zero would mean all
		return err
	})
	in.help.file(flags, scenario.AboutResources, "memory")
}

func toleranceFlag(flags *pflag.FlagSet, in *invocation) {
	flags.Func("tolerance-db", "exit 1 unless the runs agree with the prediction, allowing `X` dB for the bias of a finite N in place of dgamp's own estimate", func(text string) error {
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
	in.help.fileAsCommon(flags, scenario.AboutCommand, "require")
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
