// Package simulate makes data from a beta scale mixture regression, with a share
// of the responses replaced by uniform noise.
package simulate

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/linear"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// Settings describe the data to make.
type Settings struct {
	Family, Link string
	Rows         int
	// Coefficients holds the intercept, then a slope for each covariate. The
	// covariates are independent and standard normal.
	Coefficients []float64
	Phi          float64
	Theta        []float64
	// Contamination is the share of responses to replace, rounded to whole rows.
	Contamination float64
	// Groups holds the number of levels of each grouping column, and SD the standard
	// deviation of their intercepts.
	Groups []int
	SD     []float64
}

// maxCells bounds the memory of one data set to some gigabytes.
const maxCells = 500_000_000

// Validate says what is wrong with the settings.
func (s Settings) Validate() error {
	// The widest family has the coefficients, phi and two more parameters.
	least := len(s.Coefficients) + 3
	switch {
	case len(s.Coefficients) == 0:
		return errors.New("there are no coefficients; give at least an intercept")
	case slices.ContainsFunc(s.Coefficients, func(b float64) bool { return !(math.Abs(b) < 1e100) }):
		return fmt.Errorf("the coefficients are %v; each must be a finite number", s.Coefficients)
	case s.Rows < least:
		return fmt.Errorf("too few rows (%d) to fit %s; ask for at least %d", s.Rows, text.Plural(len(s.Coefficients), "coefficient"), least)
	case s.Rows > maxCells/least:
		return fmt.Errorf("%d rows would not fit in memory; ask for at most %d", s.Rows, maxCells/least)
	case !(0 <= s.Contamination && s.Contamination <= 1):
		return fmt.Errorf("the contamination is %v; give a share from 0 to 1, such as 0.05 for 5%%", s.Contamination)
	}
	if err := s.validateGroups(); err != nil {
		return err
	}
	if _, err := link.Lookup(s.Link); err != nil {
		return err
	}
	_, err := model.NewDist(s.Family, 0.5, s.Phi, s.Theta...)
	return err
}

// Data is a simulated data set.
type Data struct {
	Y []float64
	// Mean holds the covariates: x, or x1, x2 and so on.
	Mean     model.Predictor
	Replaced []bool
	// Groups holds each grouping column's level in every row, counted from 1.
	Groups [][]int
	// Held counts the responses that were too near a bound for a float64.
	Held int
}

// Draw makes the data set with the given number, which depends on nothing but
// that, the seed and the settings. Data sets that differ only in Contamination
// differ only in the responses replaced.
func Draw(s Settings, seed uint64, number int) (*Data, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	binary.LittleEndian.PutUint64(key[8:], uint64(number))
	rng := rand.New(rand.NewChaCha8(key))
	mean, _ := link.Lookup(s.Link)

	d := &Data{Y: make([]float64, s.Rows), Replaced: make([]bool, s.Rows)}
	slopes := s.Coefficients[1:]
	for j := range slopes {
		d.Mean.Names, d.Mean.Columns = append(d.Mean.Names, numbered("x", j, len(slopes))), append(d.Mean.Columns, make([]float64, s.Rows))
	}
	held := make([]bool, s.Rows)
	predictor, eta := linear.Design{Intercept: true, Columns: d.Mean.Columns, Offset: d.drawGroups(s, rng)}, make([]float64, 1)
	for i := range d.Y {
		for _, column := range d.Mean.Columns {
			column[i] = rng.NormFloat64()
		}
		predictor.OverRows(eta, s.Coefficients, i)
		mu, _ := mean.Mean(eta[0])
		dist, err := model.NewDist(s.Family, special.Inside(mu), s.Phi, s.Theta...)
		if err != nil {
			return nil, err
		}
		d.Y[i], held[i] = hold(rng, dist.Rand(rng))
	}
	if count := int(math.Round(s.Contamination * float64(s.Rows))); count > 0 {
		for _, i := range rng.Perm(s.Rows)[:count] {
			d.Y[i], d.Replaced[i], held[i] = (float64(rng.Uint64N(1<<52))+0.5)/(1<<52), true, false
		}
	}
	for _, h := range held {
		if h {
			d.Held++
		}
	}
	if slices.Min(d.Y) == slices.Max(d.Y) {
		return nil, fmt.Errorf("every simulated response is %v, so there is nothing to fit; raise phi", d.Y[0])
	}
	return d, nil
}

// numbered names the jth of count columns.
func numbered(stem string, j, count int) string {
	if count == 1 {
		return stem
	}
	return stem + strconv.Itoa(j+1)
}

// hold spreads out the draws that a float64 cannot tell from a bound. Left at
// the last number before it they would all be tied, and no model fits a column
// of ties. A draw moves by less than 1e-100 near 0, and 1e-12 near 1.
func hold(rng *rand.Rand, y float64) (float64, bool) {
	switch y {
	case special.Inside(0):
		return math.Pow(10, -100-200*rng.Float64()), true
	case special.Inside(1):
		return 1 - math.Exp2(-53+13*rng.Float64()), true
	}
	return y, false
}

// Table returns the columns y, the covariates, the groups and, if any row was, replaced.
func (d *Data) Table() *table.Table {
	columns := []*table.Column{table.Numbers("y", d.Y)}
	for j, name := range d.Mean.Names {
		columns = append(columns, table.Numbers(name, d.Mean.Columns[j]))
	}
	for k, levels := range d.Groups {
		columns = append(columns, table.Integers(numbered("g", k, len(d.Groups)), levels))
	}
	if slices.Contains(d.Replaced, true) {
		columns = append(columns, table.Bools("replaced", d.Replaced))
	}
	return table.New(columns...)
}
