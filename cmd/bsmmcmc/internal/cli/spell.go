package cli

import (
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// flags gives the flag or verb for each option that a message of the library names.
var flags = map[string]string{
	"Model.Family": "--family", "Model.Phi": "--phi", "Model.Theta": "--theta", "Model.Zoi": "--zoi", "Model.Coi": "--coi",
	"Model.Range": "--range", "Model.Boundary": "--boundary", "Model.Weights": "--weights", "Model.ID": "--id",
	"Model.Priors": "--prior", "Model.Rounded": "--rounded",

	"ReadOptions.Delimiter": "--delimiter", "ReadOptions.Decimal": "--decimal", "ReadOptions.Encoding": "--encoding",
	"ReadOptions.Sheet": "--sheet", "ReadOptions.Dates": "--dates", "ReadOptions.NA": "--na",

	"Folder.Dir": "--out", "Folder.Replace": "--force",

	"SampleOptions.Seed": "--seed", "SampleOptions.Chains": "--chains", "SampleOptions.FirstChain": "--first-chain",
	"SampleOptions.Draws": "--draws", "SampleOptions.Warmup": "--warmup", "SampleOptions.Thin": "--thin",
	"SampleOptions.PriorOnly": "--prior-only", "SampleOptions.Plain": "--sampler", "SampleOptions.SaveLatent": "--save-latent",

	"FitOptions.Method": "--method", "FitOptions.Nodes": "--nodes",
	"PredictOptions.Groups": "--groups", "FitOptions.Level": "--level", "Fit": `"bsmmcmc fit"`,
	"SummaryOptions.Level": "--level", "SummaryOptions.Exp": "--exp", "ReportOptions.Level": "--level",
	"ResumeOptions.Draws": "--draws", "LOOOptions.MaxDraws": "--max-draws",
	"CompareOptions.Families": "--family", "CompareOptions.LOO": "--loo",
	"SimulateOptions.Family": "--family", "SimulateOptions.Phi": "--phi", "SimulateOptions.Coefficients": "--coef",
	"SimulateOptions.Groups": "--groups", "SimulateOptions.SD": "--sd",

	"DrawsOptions.Of": "--of", "DrawsOptions.MaxDraws": "--max-draws",
	"EffectsOptions.By": "--by", "EffectsOptions.At": "--at", "LOOOptions.Refit": "--refit",

	// These are the fields of study.Request.
	"Request.Seed": "--seed", "Request.Reps": "--reps", "Request.Rows": "--rows", "Request.Coefficients": "--coef",
	"Request.Phi": "--phi", "Request.Contamination": "--contamination", "Request.Families": "--family", "Request.Shard": "--shard",
}

// Spell rewrites a message of the library for the command line, where the option
// `Model.Range` is --range. Other text in backquotes stays as it is.
func Spell(message string) string {
	var out strings.Builder
	for {
		before, after, found := strings.Cut(message, "`")
		if !found && out.Len() == 0 {
			return message
		}
		if out.WriteString(before); !found {
			return out.String()
		}
		name, rest, closed := strings.Cut(after, "`")
		if flag, known := flags[name]; known && closed {
			out.WriteString(flag)
			message = rest
		} else if command, rest, ok := resumeCommand(after); ok {
			if !strings.HasSuffix(before, ": ") { // in the middle of a sentence, quotes show where it ends
				command = `"` + command + `"`
			}
			out.WriteString(command)
			message = rest
		} else {
			out.WriteByte('`')
			message = after
		}
	}
}

// resumeCommand reads what frontend.Resume or frontend.Extend wrote, after its
// first backquote.
func resumeCommand(call string) (command, rest string, ok bool) {
	rest, ok = strings.CutPrefix(call, "Resume(")
	quoted, err := strconv.QuotedPrefix(rest)
	if !ok || err != nil {
		return "", "", false
	}
	dir, _ := strconv.Unquote(quoted)
	words := []string{"bsmmcmc", "resume", text.Clean(dir)}
	more, rest, ok := strings.Cut(rest[len(quoted):], ")`")
	if draws, extends := strings.CutPrefix(more, ", Draws: "); extends {
		words = append(words, "--draws", draws)
	}
	return text.Command(words...), rest, ok
}
