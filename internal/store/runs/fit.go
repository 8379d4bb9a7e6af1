package runs

import (
	"encoding/json"
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
)

// Fit is a fit by maximum likelihood. A figure that does not exist is NaN.
type Fit struct {
	Method string `json:"method"`
	// Nodes is the size of the rule that integrated group effects out: 1 for Laplace's method.
	Nodes     int     `json:"nodes,omitempty"`
	Converged bool    `json:"converged"`
	NPar      int     `json:"npar"`
	LogLik    float64 `json:"loglik"`
	AIC       float64 `json:"aic"`
	BIC       float64 `json:"bic"`
	// Level is the coverage of the intervals.
	Level     float64    `json:"level"`
	Estimates []Estimate `json:"parameters"`
	// Covariance is that of the estimates, on the scale on which they are reported.
	Covariance Matrix `json:"covariance"`
}

// Estimate is one parameter of a Fit.
type Estimate struct {
	Name     string  `json:"name"`
	Estimate float64 `json:"estimate"`
	SE       float64 `json:"se"`
	Lower    float64 `json:"lower"`
	Upper    float64 `json:"upper"`
	Z        float64 `json:"z"`
	P        float64 `json:"p"`
}

// Matrix holds rows.
type Matrix [][]float64

// UnmarshalJSON reads null as NaN.
func (f *Fit) UnmarshalJSON(data []byte) error {
	type plain Fit
	f.LogLik, f.AIC, f.BIC = math.NaN(), math.NaN(), math.NaN()
	return json.Unmarshal(data, (*plain)(f))
}

// UnmarshalJSON reads null as NaN.
func (e *Estimate) UnmarshalJSON(data []byte) error {
	type plain Estimate
	nan := math.NaN()
	*e = Estimate{Estimate: nan, SE: nan, Lower: nan, Upper: nan, Z: nan, P: nan}
	return json.Unmarshal(data, (*plain)(e))
}

// UnmarshalJSON reads null as NaN.
func (m *Matrix) UnmarshalJSON(data []byte) error {
	var rows [][]*float64
	if err := json.Unmarshal(data, &rows); err != nil {
		return err
	}
	*m = make(Matrix, len(rows))
	for i, row := range rows {
		for _, cell := range row {
			if cell == nil {
				cell = new(math.NaN())
			}
			(*m)[i] = append((*m)[i], *cell)
		}
	}
	return nil
}

// Values returns the estimates, in the order of the parameters.
func (f *Fit) Values() []float64 {
	return pluck(f.Estimates, func(e Estimate) float64 { return e.Estimate })
}

// Table returns the content of summary.parquet.
func (f *Fit) Table() *table.Table {
	column := func(name string, get func(Estimate) float64) *table.Column {
		return table.Numbers(name, pluck(f.Estimates, get))
	}
	return table.New(
		table.Texts("name", pluck(f.Estimates, func(e Estimate) string { return e.Name })),
		table.Numbers("estimate", f.Values()),
		column("se", func(e Estimate) float64 { return e.SE }),
		column("lower", func(e Estimate) float64 { return e.Lower }),
		column("upper", func(e Estimate) float64 { return e.Upper }),
		column("z", func(e Estimate) float64 { return e.Z }),
		column("p", func(e Estimate) float64 { return e.P }),
	)
}

func pluck[T, V any](items []T, get func(T) V) []V {
	values := make([]V, len(items))
	for i, item := range items {
		values[i] = get(item)
	}
	return values
}

// SetFit makes the record that of a fit.
func (r *Record) SetFit(fit *Fit) {
	r.Kind, r.Finished, r.Fit = folder.Fit, true, fit
}

// SaveFit writes a record on which SetFit has been called, with its data. groups
// describes the group effects, or is nil.
func SaveFit(w *folder.Writer, r *Record, d *design.Data, groups *table.Table) error {
	if groups != nil {
		if err := w.WriteTable(GroupsFile, groups); err != nil {
			return err
		}
	}
	if err := w.WriteTable(DataFile, d.Stored()); err != nil {
		return err
	}
	if err := w.WriteTable(SummaryFile, r.Fit.Table()); err != nil {
		return err
	}
	return w.Commit(r)
}
