// Package design turns a table and formulas into a response and design
// matrices, and remembers how, so that new rows get the same treatment.
package design

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// The values of Request.Boundary. The empty string means BoundaryError.
const (
	BoundaryError   = "error"
	BoundaryInflate = "inflate"
	BoundaryOrdered = "ordered"
	BoundarySqueeze = "squeeze"
)

// Request is a model as the user states it. Only Formula is required.
type Request struct {
	Formula  string    `json:"formula"`
	Phi      string    `json:"phi,omitempty"`
	Theta    string    `json:"theta,omitempty"`
	Zoi      string    `json:"zoi,omitempty"`
	Coi      string    `json:"coi,omitempty"`
	Weights  string    `json:"weights,omitempty"` // a column or an expression
	ID       string    `json:"id,omitempty"`      // a column that names the rows
	Range    []float64 `json:"range,omitempty"`   // nil, or the response's two bounds
	Boundary string    `json:"boundary,omitempty"`
	Rounded  float64   `json:"rounded,omitempty"` // the step that the response was rounded to, or 0
}

// PointMasses reports whether a response on a bound has a probability of its own.
func (r Request) PointMasses() bool {
	return r.Boundary == BoundaryInflate || r.Boundary == BoundaryOrdered
}

// CheckScale reports a Range, a Boundary or a Rounded that has no meaning.
func (r Request) CheckScale() error {
	if b := r.Range; len(b) != 0 && !(len(b) == 2 && b[0] < b[1] && !math.IsInf(b[1]-b[0], 0)) {
		return errors.New("`Model.Range` takes two numbers, the lower first, such as 0,100 or 1,7")
	}
	if !slices.Contains([]string{"", BoundaryError, BoundaryInflate, BoundaryOrdered, BoundarySqueeze}, r.Boundary) {
		return fmt.Errorf("`Model.Boundary` %s: give error, ordered, inflate or squeeze", text.Quote(r.Boundary))
	}
	return r.checkStep()
}

// Validate reports what is wrong with a request whatever the data.
func (r Request) Validate() error {
	_, err := parse(r)
	return err
}

// Matrix is the design of one linear predictor. Its columns may be shared with
// other matrices and with the table, so they must not be changed.
type Matrix struct {
	Intercept bool
	Names     []string // of Columns: distinct, and without the intercept
	Columns   [][]float64
	Offset    []float64 // nil if there is none
	// Uses names, for each column, the columns of the table that it is made from.
	Uses [][]string
	// Lower lists, for each column, the earlier ones that are its lower-order terms.
	Lower [][]int
	// NotEstimable marks the rows whose predictor needs a coefficient that was left
	// out. It is nil if none was.
	NotEstimable []bool
	// Groups holds the group terms, in the order of Recipe.Groups. Only the mean has any.
	Groups []*GroupMatrix
}

// Matrices holds a design for each parameter. Mean is never nil; another is nil
// if its parameter is a constant.
type Matrices struct {
	Mean, Phi, Theta, Zoi, Coi *Matrix
}

// partNames are the parameters, in the order of Matrices.
var partNames = [...]string{"mean", "phi", "theta", "zoi", "coi"}

func (m *Matrices) parts() [len(partNames)]**Matrix {
	return [...]**Matrix{&m.Mean, &m.Phi, &m.Theta, &m.Zoi, &m.Coi}
}

// Of returns the design that a formula gives: "mean", "phi", "theta", "zoi" or "coi".
func (m *Matrices) Of(formula string) *Matrix {
	return *m.parts()[slices.Index(partNames[:], formula)]
}

// Data is all that a model needs from the user's file.
type Data struct {
	Matrices
	Recipe *Recipe
	// Table has the rows and columns that were used. Columns are named as the
	// request spells them.
	Table *table.Table
	Y     []float64 // in (0,1); in [0,1] if the bounds have point masses
	// Lower and Upper are nil unless responses are rounded or are intervals. Y is then inside
	// its interval, or equal to both ends.
	Lower, Upper []float64
	// origin is a point of the grid that responses are rounded to, on the scale of Y.
	origin  float64
	Weights []float64 // positive; nil if there are none
	// Zeros and Ones count the rows of Y at each bound.
	Zeros, Ones int
	// Dropped counts the input's rows that are not used.
	Dropped  int
	Notes    []string
	Warnings []warning.Warning

	// unfitted says that the rows are only to be scored, so they need no spread.
	unfitted bool
}

func (d *Data) notef(format string, args ...any) {
	d.Notes = append(d.Notes, fmt.Sprintf(format, args...))
}

func (d *Data) warn(w warning.Warning) { d.Warnings = append(d.Warnings, w) }

// ID returns the column that names the rows, or nil.
func (d *Data) ID() *table.Column {
	if d.Recipe.Request.ID == "" {
		return nil
	}
	return d.Table.Column(d.Recipe.Request.ID)
}

// Weight returns the weight of a row, from 0: 1 if there are none.
func (d *Data) Weight(i int) float64 {
	if d.Weights == nil {
		return 1
	}
	return d.Weights[i]
}

// TotalWeight returns the sum of the weights: the number of rows if there are none.
func (d *Data) TotalWeight() float64 { return total(d.Weights, d.Table.Len()) }

// Load reads the columns that a request uses from a file, and builds its data.
func Load(path string, opt table.Options, req Request) (*Data, error) {
	p, err := parse(req)
	if err != nil {
		return nil, err
	}
	var b *binding
	opt.Verbatim = func(column int) bool { return column == b.onlyID }
	opt.Labels = func(column int) bool { return !slices.Contains(b.values, column) }
	t, err := table.Read(path, opt, func(header []string) (keep []int, err error) {
		if b, err = p.bind(header); err != nil {
			return nil, err
		}
		return b.indexes, nil
	})
	if err != nil {
		return nil, err
	}
	return build(t, t.Columns, p, b)
}

// Build is Load for a table in memory, which it does not change.
func Build(t *table.Table, req Request) (*Data, error) {
	p, err := parse(req)
	if err != nil {
		return nil, err
	}
	b, err := p.bind(t.Names())
	if err != nil {
		return nil, err
	}
	return build(t, pick(t.Columns, b.indexes), p, b)
}

func pick[T any](values []T, indexes []int) []T {
	out := make([]T, len(indexes))
	for k, i := range indexes {
		out[k] = values[i]
	}
	return out
}

// rename returns a table of the given columns of source, under new names.
func rename(source *table.Table, columns []*table.Column, names []string) (*table.Table, error) {
	t := &table.Table{Rows: source.Rows}
	if len(t.Rows) != source.Len() {
		t.Rows = table.New(source.Columns...).Rows
	}
	for k, c := range columns {
		if c.Len() != len(t.Rows) {
			return nil, fmt.Errorf("column %s has %s, but the table has %d", text.Quote(c.Name), text.Plural(c.Len(), "row"), len(t.Rows))
		}
		renamed := *c
		renamed.Name = names[k]
		t.Columns = append(t.Columns, &renamed)
	}
	return t, nil
}

func build(source *table.Table, columns []*table.Column, p *plan, b *binding) (*Data, error) {
	t, err := rename(source, columns, b.names)
	if err != nil {
		return nil, err
	}
	d := &Data{
		Recipe:   &Recipe{Request: p.request, Bar: p.bar, Response: p.response.Label(), Dot: b.dot},
		Table:    t,
		Notes:    slices.Concat(source.Notes, b.notes),
		Warnings: slices.Clone(source.Warnings),
	}
	if p.bar {
		d.notef("the part after | models log(phi), and phi is a dispersion: its coefficients have the opposite sign to betareg's")
	}
	// Dropping rows lists those that stay, and then shortens one column at a time.
	if err := checkColumns(t.Len(), 4); err != nil {
		return nil, err
	}
	if err := d.dropMissing(p, b); err != nil {
		return nil, err
	}
	if err := d.dropWeightless(p); err != nil {
		return nil, err
	}
	d.Dropped = source.Len() - d.Table.Len()
	if err := d.evaluate(p, true); err != nil {
		return nil, err
	}
	d.describeColumns(p)
	d.checkFrequencies()
	return d, d.checkGroups()
}

// evaluate fills in the weights, response and matrices from the table. If
// learn is false, the recipe is only read.
func (d *Data) evaluate(p *plan, learn bool) (err error) {
	// The response, its interval and the weights take a column each, and a group's keys three.
	if err := checkColumns(d.Table.Len(), 4+3*float64(len(p.terms[0].Groups))); err != nil {
		return err
	}
	ev := newEvaluator(d.Table, d.Recipe, learn)
	if p.weights != nil {
		if d.Weights, err = ev.numbers(p.weights); err != nil {
			return fmt.Errorf("`Model.Weights`: %w", err)
		}
		ev.weights = d.Weights
	}
	if err := d.respond(ev, p); err != nil {
		return err
	}
	if err := d.findLevels(p); err != nil {
		return err
	}
	if d.Matrices, err = ev.matrices(p); err != nil {
		return err
	}
	for k, g := range d.Mean.Groups {
		g.Level = d.Recipe.Groups[k].locate(d.Table)
	}
	if learn {
		d.Notes = append(d.Notes, ev.notes...)
	}
	return nil
}
