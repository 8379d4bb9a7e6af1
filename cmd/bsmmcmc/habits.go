package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// This file answers the habits of other tools with our spelling. A habit is refused and
// never guessed at, since few mean exactly what our nearest option means.

// habit is one answer to several spellings.
type habit struct {
	// theirs has spaces between the spellings, which are written as plainName gives them.
	theirs string
	// flag is the one of ours that a command must have for the advice to hold, if any.
	flag, advice string
}

var flagHabits = []habit{
	{"iter iterations niter", "draws", "use --draws N, the draws kept from each chain. Warm-up is extra, so iter = 2000 in brms is --draws 1000"},
	{"numsamples itersampling samples nsamples ndraws", "draws", "use --draws N, the draws kept from each chain"},
	{"ndraws nsamples draws", "max-draws", "use --max-draws N"},
	{"numwarmup iterwarmup burnin nburnin burn tune nadapt", "warmup", "use --warmup N, or leave it out and each chain warms up as long as it needs"},
	{"numchains nchains", "chains", "use --chains N"},
	{"nthin", "thin", "use --thin N"},
	{"cores ncores mccores cpus ncpus jobs njobs parallel parallelchains numthreads threadsperchain", "threads", "use --threads N; all cores are used by default"},
	{"randomseed setseed randomstate", "seed", "use --seed N"},
	{"adaptdelta targetaccept maxtreedepth maxdepth stepsize control init inits algorithm backend", "draws", "leave it out: the sampler is not Stan's, and tunes itself. If it has not converged, raise --draws"},
	{"optimizer algorithm", "method", "use --method bfgs or em"},
	{"reml", "method", "leave it out: fit uses maximum likelihood, and has no REML"},
	{"nagq", "nodes", "use --nodes N"},
	{"sampleprior", "prior-only", "use --prior-only"},
	{"priors setprior", "prior", "use --prior once for each, as in --prior 'b=normal(0, 1)'"},
	{"dispformula disp dispersion precision phiformula", "zoi", "use --phi '~ z'. It models the dispersion, which is 1/precision"},
	{"linkphi", "zoi", "leave it out: phi always has the log link"},
	{"ziformula zi zeroinflation zeroinflated", "zoi", "use --boundary inflate, and --zoi '~ z' for covariates"},
	{"offset", "zoi", "write it in the formula, as in 'y ~ x + offset(z)'"},
	{"random group groups cluster", "zoi", "write it in the formula, as in 'y ~ x + (1 | g)'"},
	{"contrasts", "zoi", "write them in the formula, as in 'y ~ C(f, sum)'"},
	{"subset", "zoi", "filter the file first, or give the other rows a weight of 0, as in --weights 'I(age > 18)'"},
	{"naaction narm", "na", "leave it out: incomplete rows are dropped, with a warning"},
	{"nastrings navalues", "na", "use --na TEXT, once for each"},
	{"sep delim", "delimiter", "use --delimiter CHAR"},
	{"dec", "decimal", "use --decimal MARK"},
	{"prob probs ci conflevel confint cilevel hdiprob alpha", "level", "use --level P, as in --level 0.95"},
	{"exponentiate oddsratio oddsratios or eform", "exp", "use --exp"},
	{"ranef", "exp", "use --groups"},
	{"reformula reform", "groups", "use --groups zero to leave the group effects out"},
	{"allownewlevels samplenewlevels", "groups", "use --groups new"},
	{"type", "quantiles", "leave it out: predict gives the mean and a prediction interval, on the response's scale"},
	{"output outputfile outputdir outdir outfile file save", "out", "use --out"},
	{"overwrite", "force", "use --force"},
	{"silent refresh", "quiet", "use --quiet to hide the progress"},
}

var commandHabits = []habit{
	{theirs: "plot plots ppcheck traceplot trace mcmcplot mcmctrace pairs conditionaleffects", advice: `"bsmmcmc report RUN" draws the fit, its checks and the chains in one HTML file`},
	{theirs: "brm stan stanbetareg ordbetareg sampling mcmc run", advice: `use "bsmmcmc sample DATA FORMULA"`},
	{theirs: "betareg glm glmmtmb glmer optimize optimizing mle ml", advice: `use "bsmmcmc fit DATA FORMULA"; add --family beta for plain beta regression`},
	{theirs: "print show coef fixef confint varcorr tidy diagnose stansummary rhat summarize summarise", advice: `use "bsmmcmc summary RUN"`},
	{theirs: "ranef", advice: `use "bsmmcmc summary RUN --groups"`},
	{theirs: "waic kfold", advice: `use "bsmmcmc loo RUN"`},
	{theirs: "loocompare anova aic bic lrtest", advice: `use "bsmmcmc compare RUN RUN"`},
	{theirs: "fitted", advice: `use "bsmmcmc predict RUN"`},
	{theirs: "posteriorpredict posteriorepred posteriorlinpred loglik generatequantities", advice: `use "bsmmcmc draws RUN --of WHAT", with y_rep, epred, linpred or log_lik`},
	{theirs: "asdraws asdrawsdf extract", advice: "the draws are in the run's folder, in draws.parquet"},
	{theirs: "residuals resid", advice: `"bsmmcmc outliers RUN" lists the rows, and "bsmmcmc report RUN" plots their residuals`},
	{theirs: "emmeans margins marginaleffects avgslopes avgcomparisons", advice: `use "bsmmcmc effects RUN"`},
	{theirs: "data datasets demo", advice: `"bsmmcmc example" lists the built-in data sets`},
}

var familyHabits = []habit{
	{theirs: "betafamily betar betareg", advice: "write --family beta"},
	{theirs: "zerooneinflatedbeta zeroinflatedbeta oneinflatedbeta zoib zib beinf bezi beoi", advice: "write --family beta --boundary inflate"},
	{theirs: "ordbeta ordbetareg orderedbeta", advice: "write --family beta --boundary ordered"},
	{theirs: "xbeta xbetax", advice: "the nearest model here is --family beta --boundary ordered"},
	{theirs: "student studentt robust", advice: "for heavy tails, leave the flag out: the default family, igb, has them"},
	{theirs: "binomial quasibinomial betabinomial bernoulli", advice: "counts out of a total need a binomial model, which bsmmcmc does not fit. For a continuous share, write --family beta"},
}

// plainName drops case and punctuation, so that n.iter and N_ITER are alike.
func plainName(name string) string {
	return strings.NewReplacer("-", "", "_", "", ".", "").Replace(strings.ToLower(name))
}

// advise returns the answer to a name that holds for a command, or "".
func advise(habits []habit, cmd *cobra.Command, name string) string {
	for _, h := range habits {
		if slices.Contains(strings.Fields(h.theirs), plainName(name)) && (h.flag == "" || cmd.Flags().Lookup(h.flag) != nil) {
			return h.advice
		}
	}
	return ""
}

// flagNames lists a command's flags, in the order of its help.
func flagNames(cmd *cobra.Command) (names []string) {
	for _, match := range regexp.MustCompile(`(?m)^ +(?:-\w, )?--([a-z-]+)`).FindAllStringSubmatch(cmd.Flags().FlagUsages(), -1) {
		names = append(names, match[1])
	}
	return names
}

// adviseOption says what to write for an option that was given in another spelling.
func adviseOption(cmd *cobra.Command, name string) string {
	for _, flag := range flagNames(cmd) {
		if plainName(flag) == plainName(name) {
			return "write --" + flag
		}
	}
	positional := map[string]string{"data": "DATA", "datafile": "DATA", "input": "DATA", "newdata": "DATA", "formula": "FORMULA", "model": "FORMULA", "run": "RUN"}
	if word := positional[plainName(name)]; word != "" && strings.Contains(cmd.Use, word) {
		return fmt.Sprintf(`give %s by its place, with no name: "bsmmcmc %s"`, word, cmd.Use)
	}
	return advise(flagHabits, cmd, name)
}

// explainFlag adds a way out to an error in reading the flags.
func explainFlag(cmd *cobra.Command, err error) error {
	name, unknown := strings.CutPrefix(err.Error(), "unknown flag: --")
	if _, word, short := strings.Cut(err.Error(), " in -"); short && strings.HasPrefix(err.Error(), "unknown shorthand") {
		if name, _, _ = strings.Cut(word, "="); len(name) > 1 {
			unknown, err = true, fmt.Errorf("unknown flag: -%s", name)
		}
	}
	if !unknown {
		return usage(err)
	}
	if advice := adviseOption(cmd, name); advice != "" {
		return usagef("%w; %s", err, advice)
	}
	var others []string
	for _, other := range cmd.Root().Commands() {
		if other.Flags().Lookup(name) != nil || advise(flagHabits, other, name) != "" {
			others = append(others, other.Name())
		}
	}
	if others != nil {
		return usagef("%w; that option belongs with %s", err, text.Choices(others))
	}
	if near := text.Suggest(name, flagNames(cmd)); near != "" {
		return usagef("%w (did you mean --%s?)", err, near)
	}
	return usage(err)
}

// checkDashes refuses -out, which would pass for -o with the name "ut".
func checkDashes(args []string) error {
	for _, arg := range args {
		if name, _, _ := strings.Cut(arg, "="); name == "-out" || name == "-output" {
			return usagef("unknown flag: %s; write --out", name)
		}
	}
	return nil
}

// explainCommand answers an unknown command, if it is another tool's.
func explainCommand(root *cobra.Command, args []string, err error) error {
	if len(args) > 0 && strings.HasPrefix(err.Error(), "unknown command") {
		name, _, _ := strings.Cut(strings.TrimPrefix(args[0], "method="), "(")
		if found, _, err := root.Find([]string{name}); err == nil && found != root {
			return fmt.Errorf(`unknown command %s; write "bsmmcmc %s"`, text.Quote(args[0]), found.Use)
		}
		if advice := advise(commandHabits, root, name); advice != "" {
			return fmt.Errorf("unknown command %s; %s", text.Quote(args[0]), advice)
		}
	}
	return err
}

// checkNamedArguments refuses an option written as in R's iter=2000, or CmdStan's data file=x.json.
func checkNamedArguments(cmd *cobra.Command, args []string) error {
	for _, arg := range args {
		name, value, named := strings.Cut(arg, "=")
		// A hypothesis has an = of its own.
		if !named || cmd.Name() == "hypothesis" || strings.HasPrefix(value, "=") || exists(arg) {
			continue
		}
		if name == "file" && slices.Contains(args, "data") {
			name = "data"
		}
		if advice := adviseOption(cmd, strings.TrimSpace(name)); advice != "" {
			return usagef("for %s, %s", text.Quote(arg), advice)
		}
	}
	return nil
}

// checkHabits catches the habits that pass for valid arguments and flags.
func (a *app) checkHabits(cmd *cobra.Command, args []string) error {
	if completing([]string{cmd.Name()}) { // its arguments are those of another command
		return nil
	}
	if err := checkNamedArguments(cmd, args); err != nil {
		return err
	}
	if flag := cmd.Flags().Lookup("family"); flag != nil && flag.Changed {
		given := flag.Value.String()
		if err := checkFamilyHabit(cmd, given); err != nil {
			return err
		}
		if err := flag.Value.Set(strings.ToLower(given)); err != nil {
			return err
		}
	}
	if flag := cmd.Flags().Lookup("out"); flag != nil && strings.HasPrefix(flag.Usage, "`DIR`") {
		return checkFolderName(a.out)
	}
	return nil
}

// checkFamilyHabit answers R's families, such as Beta(link = "probit").
func checkFamilyHabit(cmd *cobra.Command, given string) error {
	head, arguments, isCall := strings.Cut(given, "(")
	for _, name := range splitList(head) {
		advice := advise(familyHabits, cmd, name)
		if advice == "" && isCall && strings.EqualFold(name, "beta") {
			advice = "write --family beta"
		}
		if advice == "" {
			continue
		}
		if strings.Contains(advice, "--boundary") && cmd.Flags().Lookup("boundary") == nil {
			advice = cmd.Name() + " makes no exact 0 or 1; write --family beta"
		}
		if link := regexp.MustCompile(`^\W*(?:link\W+)?(probit|cloglog|loglog|cauchit)\b`).FindStringSubmatch(arguments); link != nil && strings.HasPrefix(advice, "write") {
			advice += " --link " + link[1]
		}
		return usagef("--family %s: %s", text.Quote(given), advice)
	}
	return nil
}

// checkFolderName refuses a new run folder with the name of a file of results.
func checkFolderName(dir string) error {
	ext := filepath.Ext(dir)
	if !slices.Contains(strings.Fields(".csv .tsv .txt .xlsx .parquet .pq .json .html .pdf .rds .rdata .nc"), strings.ToLower(ext)) {
		return nil
	}
	if exists(dir) { // an older run, or a file that is refused as one
		return nil
	}
	run, table := strings.TrimSuffix(dir, ext), dir
	if run == "" || os.IsPathSeparator(run[len(run)-1]) {
		run += "run"
	}
	next := []string{"bsmmcmc", "summary", run, "--out", table}
	switch strings.ToLower(ext) {
	case ".csv", ".parquet", ".pq":
	case ".html":
		next[1] = "report"
	default:
		next[4] = run + ".csv"
	}
	return usagef(`--out names a folder here, and %s looks like a file. Give --out %s, and then "%s" writes the results`,
		text.Quote(dir), text.Command(run), text.Command(next...))
}
