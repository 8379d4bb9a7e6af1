// Package example holds the small data sets that come with the program.
package example

import (
	"embed"
	"fmt"

	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

//go:generate go run ./gen

//go:embed data/*.csv
var files embed.FS

// Set describes a data set, and a model that suits it.
type Set struct {
	Name, About, Source string
	// Formula, Range and Boundary state the model. The last two may be empty.
	Formula, Range, Boundary string
}

// Sets lists the data sets, the simplest first.
var Sets = []Set{
	{
		Name: "rowers", About: "Body fat of 37 rowers, two of whom are atypical",
		Source: "Australian Institute of Sport; Cook and Weisberg 1994", Formula: "body_fat ~ lean_mass",
	},
	{
		Name: "visits", About: "Scores of 30 patients at 6 visits each, with a few outliers",
		Source: "simulated", Formula: "score ~ week + treatment + (1 | patient)",
	},
	{
		Name: "sliders", About: "Ratings from 0 to 100 by 24 subjects, with piles at both ends",
		Source: "simulated", Formula: "rating ~ condition + (1 | subject)", Range: "0,100", Boundary: "ordered",
	},
	{
		Name: "cover", About: "Plant cover of 120 plots, in Daubenmire's six classes",
		Source: "simulated", Formula: "interval(lo, hi) ~ light + grazed", Range: "0,100",
	},
}

// Names lists the names of the Sets.
func Names() (names []string) {
	for _, s := range Sets {
		names = append(names, s.Name)
	}
	return names
}

// CSV returns a data set.
func CSV(name string) ([]byte, error) {
	data, err := files.ReadFile("data/" + name + ".csv")
	if err == nil {
		return data, nil
	}
	hint := ""
	if near := text.Suggest(name, Names()); near != "" {
		hint = fmt.Sprintf(" (did you mean %s?)", near)
	}
	return nil, frontend.BadOptionf("there is no example %s%s; choose %s", text.Quote(name), hint, text.Choices(Names()))
}
