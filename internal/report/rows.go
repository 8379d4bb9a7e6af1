package report

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// These bound the size of the file: a point takes at most 13 bytes in each of
// at most 18 plots.
const (
	mostTypical = 2000
	mostFlagged = 8000
)

// mostNamed is how many of the atypical rows a plot tries to name.
const mostNamed = 6

// rows says which fitted rows the plots show, by their indexes.
type rows struct {
	typical []int
	flagged []int // the most atypical first
	// y is the response and mean the fitted mean of every row, on the user's
	// scale. Without the search for outliers mean is nil.
	y, mean []float64
	// note says what was left out, if anything.
	note string
}

func (a *analysis) chooseRows() *rows {
	n := len(a.data.Y)
	r := &rows{y: a.fitted.Response()}
	flagged := make([]bool, n)
	if a.outliers.err == nil {
		r.mean = make([]float64, n)
		for _, o := range a.outliers.value.Rows {
			r.mean[o.Index], flagged[o.Index] = o.Mean, o.Flagged
			if o.Flagged {
				r.flagged = append(r.flagged, o.Index)
			}
		}
	}
	r.typical = slices.DeleteFunc(rand.New(rand.NewPCG(a.opt.Seed, 0)).Perm(n), func(i int) bool { return flagged[i] })
	if len(r.typical) > mostTypical {
		r.note = "To keep the file small, plots show " + count(mostTypical) + " of the " + count(len(r.typical)) + " typical rows, picked at random"
		r.typical = r.typical[:mostTypical]
		if len(r.flagged) > 0 && len(r.flagged) <= mostFlagged {
			r.note += ", and every atypical row, so those look more common than they are"
		}
		r.note += ". "
	}
	if len(r.flagged) > mostFlagged {
		r.note += "Of the " + count(len(r.flagged)) + " atypical rows, plots show the " + count(mostFlagged) + " most atypical. "
		r.flagged = r.flagged[:mostFlagged]
	}
	if r.note != "" {
		r.note += "The calculations use all rows."
	}
	return r
}

// with returns the rows together with some that thinning may have left out.
func (r *rows) with(indexes []int) *rows {
	more := *r
	more.typical = slices.Concat(r.typical, slices.DeleteFunc(slices.Clone(indexes), func(i int) bool { return slices.Contains(r.flagged, i) }))
	return &more
}

// shown returns the values that a column has in the rows that are shown.
func (r *rows) shown(column []float64) []float64 {
	return append(pick(column, r.typical), pick(column, r.flagged)...)
}

func pick(column []float64, indexes []int) []float64 {
	out := make([]float64, len(indexes))
	for k, i := range indexes {
		out[k] = column[i]
	}
	return out
}

func (r *rows) styles() (typical, flagged chart.Style) {
	typical, flagged = chart.Point, chart.Flag
	if len(r.typical) > 400 {
		typical = chart.Speck
	}
	if len(r.flagged) > 60 {
		flagged = chart.FlagSpeck
	}
	return typical, flagged
}

func (r *rows) keys() []chart.Key {
	typical, flagged := r.styles()
	keys := []chart.Key{{Style: typical, Text: "row"}}
	if len(r.flagged) > 0 {
		keys = append(keys, chart.Key{Style: flagged, Text: "atypical row"})
	}
	return keys
}

// legend explains the marks, if there is more than one kind.
func (r *rows) legend() markup.HTML {
	if len(r.flagged) == 0 {
		return ""
	}
	return chart.Legend(r.keys()...)
}

func (r *rows) writeNote(b *markup.Builder) {
	if r.note != "" {
		b.F(`<p class="aside">%s</p>`, r.note)
	}
}

// scatter marks rows at their values in two columns, and names the most atypical. Given
// several layers, it colours the typical rows by them.
func (a *analysis) scatter(c *chart.Chart, r *rows, x, y []float64, colours ...layer) {
	typical, flagged := a.rows.styles()
	markTypical := func() {
		if len(colours) < 2 {
			c.Dots(typical, pick(x, r.typical), pick(y, r.typical))
			return
		}
		for k, s := range colours {
			own := slices.DeleteFunc(slices.Clone(r.typical), func(i int) bool { return !s.has(i) })
			c.Dots(typical.Tint(k), pick(x, own), pick(y, own))
		}
	}
	if flagged == chart.FlagSpeck { // so many would hide the other rows, and a name would hide them
		c.Dots(flagged, pick(x, r.flagged), pick(y, r.flagged))
		markTypical()
		return
	}
	markTypical()
	c.Dots(flagged, pick(x, r.flagged), pick(y, r.flagged))
	for _, i := range r.flagged[:min(len(r.flagged), mostNamed)] {
		c.Label(x[i], y[i], a.label(i))
	}
}

// label names a fitted row in a plot.
func (a *analysis) label(i int) string {
	return cmp.Or(a.id(i), "row "+strconv.Itoa(a.data.Table.Rows[i]))
}

// id returns the name that Model.ID gives a fitted row, or "".
func (a *analysis) id(i int) string {
	if column := a.data.ID(); column != nil {
		return text.Short(column.String(i))
	}
	return ""
}

// rowName returns a fitted row's number in the input, with its name if it has one.
func (a *analysis) rowName(i int) string {
	name := strconv.Itoa(a.data.Table.Rows[i])
	if id := a.id(i); id != "" {
		name += " (" + id + ")"
	}
	return name
}

// byRow starts a chart that has the rows' numbers along the bottom, and returns those.
func (a *analysis) byRow(description string, y chart.Axis) (*chart.Chart, []float64) {
	numbers := make([]float64, len(a.data.Y))
	for i, row := range a.data.Table.Rows {
		numbers[i] = float64(row)
	}
	x := chart.Linear("row", numbers)
	x.Whole = true
	return &chart.Chart{X: x, Y: y, Height: 220, Description: description}, numbers
}

// responseAxis covers values of the response, and goes little beyond its bounds.
func (a *analysis) responseAxis(label string, values ...[]float64) chart.Axis {
	axis := chart.Linear(label, values...)
	lo, hi := a.data.Recipe.Bounds()
	room := 0.03 * (axis.Hi - axis.Lo)
	axis.Lo, axis.Hi = math.Max(axis.Lo, lo-room), math.Min(axis.Hi, hi+room)
	return axis
}

func (a *analysis) response() string { return text.Short(a.data.Recipe.Response) }
