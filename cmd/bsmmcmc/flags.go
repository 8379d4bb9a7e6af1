package main

import (
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// outputFlags adds --json, --quiet and --strict and, unless outHelp is empty,
// --out and --force. Their values go to the app.
func (a *app) outputFlags(cmd *cobra.Command, outHelp string) {
	flags := cmd.Flags()
	if outHelp != "" {
		flags.StringVarP(&a.out, "out", "o", "", outHelp)
		flags.BoolVar(&a.force, "force", false, "replace what --out names")
	}
	flags.BoolVar(&a.JSON, "json", false, "print the result as one JSON object")
	flags.BoolVarP(&a.Quiet, "quiet", "q", false, "show no progress and no notes")
	flags.BoolVar(&a.strict, "strict", false, "exit with code 3 if there is a warning")
}

// checkTableOut returns, before the work, the error that saveTable would give.
func (a *app) checkTableOut() error {
	if a.out == "" {
		return nil
	}
	if _, err := cli.TableFormat(a.out); err != nil {
		return usage(err)
	}
	return cli.CheckFile(a.out, a.force)
}

// saveTable writes t as CSV or Parquet, if --out was given.
func (a *app) saveTable(t *table.Table) error {
	if a.out == "" {
		return nil
	}
	if err := cli.WriteTable(a.out, a.force, t); err != nil {
		return err
	}
	a.Note("wrote " + text.Plural(t.Len(), "row") + " to " + a.out)
	return nil
}

// readFlags say how to read a table.
type readFlags struct{ opt table.Options }

func (f *readFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.opt.Delimiter, "delimiter", "", "`CHAR` between cells, or tab or space (default: guessed)")
	flags.StringVar(&f.opt.Decimal, "decimal", "", "decimal `MARK`: . or , (default: guessed)")
	flags.StringVar(&f.opt.Encoding, "encoding", "", "`NAME` of the text's encoding (default: guessed)")
	flags.StringArrayVar(&f.opt.NA, "na", nil, "`TEXT` that means a missing value; may be repeated")
	flags.StringVar(&f.opt.Sheet, "sheet", "", "`NAME` or number of the worksheet of an xlsx file")
}

func (f *readFlags) options(a *app) (table.Options, error) {
	opt := f.opt
	opt.Stdin = a.stdin
	return opt, usage(opt.Validate())
}

// modelFlags state a model, and how to read its data.
type modelFlags struct {
	read                 readFlags
	request              design.Request
	family, link, bounds string
	priors               []string
}

// add takes the default of --family, and its help.
func (f *modelFlags) add(cmd *cobra.Command, family, familyHelp string) {
	flags := cmd.Flags()
	flags.StringVar(&f.family, "family", family, familyHelp)
	flags.StringVar(&f.link, "link", "logit", "`LINK` of the mean: "+strings.Join(link.Names(), ", "))
	flags.StringVar(&f.request.Phi, "phi", "", "`FORMULA` for log(phi), the dispersion, such as '~ z'")
	flags.StringVar(&f.request.Theta, "theta", "", "`FORMULA` for theta, the weight of the tails")
	flags.StringVar(&f.request.Weights, "weights", "", "`COLUMN` or I(expression) of frequency weights")
	flags.StringVar(&f.bounds, "range", "", "`LO,HI` of a response on another scale, such as 0,100")
	flags.StringVar(&f.request.Boundary, "boundary", design.BoundaryError, "`RULE` for exact 0 and 1: error, inflate or squeeze")
	flags.StringVar(&f.request.Zoi, "zoi", "", "`FORMULA` for the chance of an exact 0 or 1")
	flags.StringVar(&f.request.Coi, "coi", "", "`FORMULA` for the chance that such a value is 1")
	flags.StringVar(&f.request.ID, "id", "", "`COLUMN` that names the rows")
	f.read.add(cmd)
}

// addPriors adds --prior, for a verb that samples.
func (f *modelFlags) addPriors(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.priors, "prior", nil, "`NAME=DIST` in place of a default prior, such as 'b_x=normal(0, 1)'; may be repeated")
}

// load checks the flags, reads the data, and shows their notes and warnings.
func (f *modelFlags) load(a *app, path, formula string) (*design.Data, error) {
	opt, err := f.read.options(a)
	if err != nil {
		return nil, err
	}
	if _, err := link.Lookup(f.link); err != nil {
		return nil, usage(err)
	}
	request := f.request
	request.Formula = formula
	if request.Range, err = design.ParseRange(f.bounds); err != nil {
		return nil, usage(err)
	}
	if !slices.Contains([]string{design.BoundaryError, design.BoundaryInflate, design.BoundarySqueeze}, request.Boundary) {
		return nil, usagef("--boundary %s: give error, inflate or squeeze", text.Quote(request.Boundary))
	}
	if strings.Contains(path, "~") && !strings.Contains(formula, "~") {
		return nil, usagef("the data come first, and then the formula")
	}
	d, err := design.Load(path, opt, request)
	if err != nil {
		return nil, err
	}
	a.Note(d.Notes...)
	a.Warn(d.Warnings...)
	return d, nil
}

// build returns a family's model of the data that were read from path, and the
// record that describes it.
func (f *modelFlags) build(a *app, path string, d *design.Data, family string) (model.Model, *runs.Record, error) {
	m, err := runs.NewModel(d, family, f.link, f.priors)
	if err != nil {
		return nil, nil, err
	}
	return m, runs.NewRecord(a.command, path, d, m, f.link), nil
}

// prepare makes sure that --out can take a run, before it loads the data and
// builds the one model that the flags state.
func (f *modelFlags) prepare(a *app, path, formula string) (*design.Data, model.Model, *runs.Record, error) {
	if a.out != "" {
		if err := folder.Available(a.out, a.force); err != nil {
			return nil, nil, nil, err
		}
	}
	d, err := f.load(a, path, formula)
	if err != nil {
		return nil, nil, nil, err
	}
	m, record, err := f.build(a, path, d, f.family)
	return d, m, record, err
}

// paceFlags are the sampler's options that never change the draws.
type paceFlags struct{ runs.Pace }

func (f *paceFlags) add(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.Threads, "threads", 0, "use at most `N` threads (default: all); never changes the results")
}

func (f *paceFlags) addCheckpoints(cmd *cobra.Command) {
	cmd.Flags().DurationVar(&f.CheckpointEvery, "checkpoint-every", 0, "`TIME` between checkpoints, such as 30s (default: 5s or more)")
}

func (f *paceFlags) check() error {
	if f.Threads < 0 {
		return usagef("--threads is %d; give 1 or more", f.Threads)
	}
	if f.CheckpointEvery < 0 {
		return usagef("--checkpoint-every is %v; give a time such as %v", f.CheckpointEvery, 30*time.Second)
	}
	return nil
}

// samplingFlags say how to sample. Call check, and then apply.
type samplingFlags struct {
	paceFlags
	settings                    runs.Settings
	chains, first, warmup, thin int
	seed                        uint64
}

func (f *samplingFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.first = 1
	flags.IntVar(&f.chains, "chains", 4, "run `N` chains")
	flags.IntVar(&f.settings.Draws, "draws", 1000, "keep `N` draws from each chain")
	flags.IntVar(&f.warmup, "warmup", 0, "warm up for `N` sweeps (default: as long as each chain needs)")
	flags.IntVar(&f.thin, "thin", 0, "make `N` sweeps for each kept draw (default: chosen in warm-up)")
	flags.Uint64Var(&f.seed, "seed", 0, "seed `N` of the random numbers (default: random, and recorded)")
	flags.StringVar(&f.settings.Sampler, "sampler", runs.Carried, "`KIND` of sampler: carried, or plain for the textbook's")
	f.paceFlags.add(cmd)
}

// check validates the flags, and picks a seed if none was given.
func (f *samplingFlags) check(cmd *cobra.Command) error {
	const most = 1_000_000_000
	given := cmd.Flags().Changed
	for _, count := range []struct {
		flag               string
		value, least, most int
	}{
		{"chains", f.chains, 1, 10_000}, {"draws", f.settings.Draws, 1, most}, {"first-chain", f.first, 1, most},
		{"warmup", f.warmup, 0, most}, {"thin", f.thin, 1, most},
	} {
		if given(count.flag) && (count.value < count.least || count.value > count.most) {
			return usagef("--%s is %d; give a number from %d to %d", count.flag, count.value, count.least, count.most)
		}
	}
	if s := f.settings.Sampler; s != runs.Carried && s != runs.Plain {
		return usagef("--sampler %s: give carried or plain", text.Quote(s))
	}
	if given("warmup") {
		f.settings.Warmup = &f.warmup
	}
	if given("thin") {
		f.settings.Thin = &f.thin
	}
	if !given("seed") {
		f.seed = randomSeed()
	}
	return f.paceFlags.check()
}

// apply makes r the record of a posterior run. r.Options(f.Pace) then gives the
// sampler's options.
func (f *samplingFlags) apply(r *runs.Record, m model.Model, priors []string) {
	r.SetSampling(m, priors, f.settings, f.seed, f.first, f.chains)
}

// randomSeed is short enough to retype, and an integer in every language's JSON.
func randomSeed() uint64 { return 1 + rand.Uint64N(1<<31-1) }
