package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// readFlags say how to read a table.
type readFlags struct{ opt bsmmcmc.ReadOptions }

func (f *readFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.opt.Delimiter, "delimiter", "", "`CHAR` between cells, or tab or space (default: guessed)")
	flags.StringVar(&f.opt.Decimal, "decimal", "", "decimal `MARK`: . or , (default: guessed)")
	flags.StringVar(&f.opt.Encoding, "encoding", "", "`NAME` of the text's encoding (default: guessed)")
	flags.StringVar(&f.opt.Dates, "dates", "", "`ORDER` of day and month in 01/02/2024: dmy or mdy")
	flags.StringArrayVar(&f.opt.NA, "na", nil, "`TEXT` that means a missing value; may be repeated")
	flags.StringVar(&f.opt.Sheet, "sheet", "", "`NAME` or number of the worksheet of an xlsx file")
}

func (f *readFlags) file(a *app, path string) bsmmcmc.File {
	file := bsmmcmc.File{Path: path, Options: f.opt}
	file.Options.Stdin = a.stdin
	return file
}

// modelFlags state a model, and how to read its data.
type modelFlags struct {
	read         readFlags
	model        bsmmcmc.Model
	bounds, step string
}

// add takes the default of --family, and its help.
func (f *modelFlags) add(cmd *cobra.Command, usual, help string) {
	flags := cmd.Flags()
	flags.StringVar(&f.model.Family, "family", usual, help)
	flags.StringVar(&f.model.Link, "link", "logit", "`LINK` of the mean: "+strings.Join(link.Names(), ", "))
	flags.StringVar(&f.model.Phi, "phi", "", "`FORMULA` for log(phi), the dispersion, such as '~ z'")
	flags.StringVar(&f.model.Theta, "theta", "", "`FORMULA` for theta, the weight of the tails")
	flags.StringVar(&f.model.Weights, "weights", "", "`COLUMN` or I(expression) of frequency weights")
	flags.StringVar(&f.bounds, "range", "", "`LO,HI` of a response on another scale, such as 0,100")
	flags.StringVar(&f.model.Boundary, "boundary", "error", "`RULE` for exact 0 and 1: error, ordered, inflate or squeeze")
	flags.StringVar(&f.step, "rounded", "", "`STEP` that the response was rounded to, such as 0.01")
	flags.StringVar(&f.model.Zoi, "zoi", "", "`FORMULA` for the chance of an exact 0 or 1")
	flags.StringVar(&f.model.Coi, "coi", "", "`FORMULA` for the chance that such a value is 1")
	flags.StringVar(&f.model.ID, "id", "", "`COLUMN` that names the rows")
	f.read.add(cmd)
}

// familyHelp is the help of --family.
func familyHelp(names []string) string {
	var described []string
	for _, name := range names {
		described = append(described, family.Describe(name))
	}
	return "`FAMILY`: " + strings.Join(described, ", ")
}

// addPriors adds --prior, for a verb that samples.
func (f *modelFlags) addPriors(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.model.Priors, "prior", nil, "`NAME=DIST` in place of a default prior, such as 'b_x=normal(0, 1)'; may be repeated")
}

// parse returns the data and the model that the arguments DATA and FORMULA and the
// flags state.
func (f *modelFlags) parse(a *app, args []string) (file bsmmcmc.File, m bsmmcmc.Model, err error) {
	file, m = f.read.file(a, args[0]), f.model
	m.Formula = args[1]
	switch {
	case strings.Contains(file.Path, "~") && !strings.Contains(m.Formula, "~"):
		return file, m, usagef("the data come first, and then the formula")
	case m.Family == "": // an unset variable in a script must not pass for the default
		return file, m, usagef("--family is empty; name one, or leave the flag out")
	case f.bounds != "" && (*numberList)(&m.Range).Set(f.bounds) != nil:
		return file, m, usagef("--range takes two numbers, the lower first, such as 0,100 or 1,7")
	}
	if f.step != "" {
		if m.Rounded, err = strconv.ParseFloat(f.step, 64); err != nil || m.Rounded == 0 {
			return file, m, usagef("--rounded is %s; give the positive step that the response was rounded to, such as 0.01", text.Quote(f.step))
		}
	}
	return file, m, nil
}

// checkLevel refuses a --level that is no probability, before any work is done.
func checkLevel(cmd *cobra.Command, level float64) error {
	if !cmd.Flags().Changed("level") || 0 < level && level < 1 {
		return nil
	}
	such := 0.95
	if 50 <= level && level < 100 {
		such = level / 100
	}
	return usagef("--level is %v; give a number between 0 and 1, such as %.10g", level, such)
}

// splitList returns the words of a flag that has commas between them.
func splitList(list string) []string {
	words := strings.Split(list, ",")
	for i := range words {
		words[i] = strings.TrimSpace(words[i])
	}
	return words
}

// numberList is a flag that holds numbers with commas between them.
type numberList []float64

func (l *numberList) Type() string { return "LIST" }

func (l *numberList) String() string {
	words := make([]string, len(*l))
	for i, x := range *l {
		words[i] = table.FormatNumber(x)
	}
	return strings.Join(words, ",")
}

func (l *numberList) Set(list string) error {
	*l = nil
	for word := range strings.SplitSeq(list, ",") {
		x, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil {
			return fmt.Errorf("%s is not a number; give numbers with commas between them, such as 0.5,1", text.Quote(word))
		}
		*l = append(*l, x)
	}
	return nil
}

// paceFlags are the options that never change the results.
type paceFlags struct {
	threads         int
	checkpointEvery time.Duration
}

func (f *paceFlags) add(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.threads, "threads", 0, "use at most `N` threads (default: all); never changes the results")
}

func (f *paceFlags) addCheckpoints(cmd *cobra.Command) {
	cmd.Flags().DurationVar(&f.checkpointEvery, "checkpoint-every", 0, "`TIME` between checkpoints, such as 30s (default: 5s or more)")
}

func (f *paceFlags) check() error {
	if f.threads < 0 {
		return usagef("--threads is %d; give 1 or more", f.threads)
	}
	if f.checkpointEvery < 0 {
		return usagef("--checkpoint-every is %v; give a time such as %v", f.checkpointEvery, 30*time.Second)
	}
	return nil
}

// samplingFlags say how to sample.
type samplingFlags struct {
	paceFlags
	opt     bsmmcmc.SampleOptions
	sampler string
}

func (f *samplingFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.IntVar(&f.opt.Chains, "chains", 4, "run `N` chains")
	flags.IntVar(&f.opt.Draws, "draws", 1000, "keep `N` draws from each chain")
	flags.IntVar(&f.opt.Warmup, "warmup", 0, "warm up for `N` iterations (default: as long as each chain needs)")
	flags.IntVar(&f.opt.Thin, "thin", 0, "keep one iteration in every `N` (default: chosen in warm-up)")
	flags.Uint64Var(&f.opt.Seed, "seed", 0, "seed `N` of the random numbers (default: random, and recorded)")
	flags.StringVar(&f.sampler, "sampler", "carried", "`KIND` of sampler: carried, or plain, which is slow and serves as a check")
	f.paceFlags.add(cmd)
}

// options returns the library's options. There a 0 means the default, and on the
// command line it means 0.
func (f *samplingFlags) options(cmd *cobra.Command) (bsmmcmc.SampleOptions, error) {
	const most = 1_000_000_000
	opt, given := f.opt, cmd.Flags().Changed
	for _, count := range []struct {
		flag               string
		value, least, most int
	}{
		{"chains", opt.Chains, 1, 10_000}, {"draws", opt.Draws, 1, most}, {"first-chain", opt.FirstChain, 1, most},
		{"warmup", opt.Warmup, 0, most}, {"thin", opt.Thin, 1, most},
	} {
		if given(count.flag) && (count.value < count.least || count.value > count.most) {
			return opt, usagef("--%s is %d; give a number from %d to %d", count.flag, count.value, count.least, count.most)
		}
	}
	if f.sampler != "carried" && f.sampler != "plain" {
		return opt, usagef("--sampler %s: give carried or plain", text.Quote(f.sampler))
	}
	if given("warmup") && opt.Warmup == 0 {
		opt.Warmup = -1
	}
	opt.Plain, opt.ZeroSeed, opt.Threads, opt.CheckpointEvery = f.sampler == "plain", given("seed"), f.threads, f.checkpointEvery
	return opt, f.check()
}
