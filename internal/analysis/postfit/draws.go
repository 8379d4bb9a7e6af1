package postfit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// The quantities that a row has in each draw, by brms's names.
const (
	LogLik  = "log_lik"
	Epred   = "epred"
	Linpred = "linpred"
	YRep    = "y_rep"
)

// CheckQuantity says if a name is none of those.
func CheckQuantity(of string) error {
	if !slices.Contains([]string{LogLik, Epred, Linpred, YRep}, of) {
		return fmt.Errorf("`DrawsOptions.Of` is %s; give log_lik, epred, linpred or y_rep", text.Quote(of))
	}
	return nil
}

// RowDraws computes one quantity of some rows, a draw at a time.
type RowDraws struct {
	// Rows holds the rows' numbers in the input, and Draws the number of draws.
	Rows     []int
	Draws    int
	Notes    []string
	Warnings []warning.Warning

	f      *Fitted
	of     string
	data   *design.NewData
	kept   []int
	record recorder
	opt    Options
}

// Draw says where a draw stands in its run. All three count from 0.
type Draw struct {
	Chain, Iteration, Index int
	held                    int // its place among the draws in memory
}

// RowDraws takes the fitted rows if rows is nil. A fit has one draw, at its estimates, but
// opt.MaxDraws of YRep.
func (f *Fitted) RowDraws(of string, rows *design.NewData, opt Options) (*RowDraws, error) {
	record := f.newRecorder()
	if rows == nil {
		rows = &design.NewData{Matrices: f.Data.Matrices, Table: f.Data.Table, Y: f.Data.Y, Lower: f.Data.Lower, Upper: f.Data.Upper}
	}
	if f.Data.Step() == 0 { // only the fitted rows have ends, so a response of interval() stays exact
		record = func(_ int, y float64) float64 { return y }
	}
	f, skipped, warnings, err := f.point().admit(rows, opt.Groups)
	if err != nil {
		return nil, err
	}
	if of == LogLik && slices.Contains(f.choices, GroupsNew) {
		return nil, errors.New("log_lik is given a level's effects, so it has none for a new level; give the rows their grouping columns, and `PredictOptions.Groups` fitted or zero")
	}
	r := &RowDraws{Draws: f.Draws(), Notes: f.groupNotes(), Warnings: warnings, f: f, of: of, data: rows, record: record, opt: opt}
	switch {
	case opt.MaxDraws > 0 && f.Posterior():
		r.Draws = min(r.Draws, max(opt.MaxDraws/f.chains, 1)*f.chains)
	case opt.MaxDraws > 0 && of == YRep:
		r.Draws = opt.MaxDraws
	}
	if all := f.RunLength * f.chains; f.count < all && r.Draws == f.count {
		r.Notes = append(r.Notes, fmt.Sprintf("used %d of the %d draws, evenly spaced, as there are many group effects", r.Draws, all))
	}
	for i, skip := range skipped {
		if !skip {
			r.kept, r.Rows = append(r.kept, i), append(r.Rows, rows.Table.Rows[i])
		}
	}
	if r.kept == nil {
		return nil, errors.New("no row has all the values that the model needs; fill them in")
	}
	return r, nil
}

// place returns the kth draw in use. They are evenly spaced in each chain, as in Thin.
func (r *RowDraws) place(k int) Draw {
	if !r.f.Posterior() {
		return Draw{0, k, k, 0}
	}
	length, kept := r.f.count/r.f.chains, r.Draws/r.f.chains
	chain, held, whole := k/kept, k%kept*length/kept, cmp.Or(r.f.RunLength, length)
	iteration := held * whole / length
	return Draw{chain, iteration, chain*whole + iteration, chain*length + held}
}

// Each visits the draws in order, with a value for each of Rows. The slice is valid only during a call.
func (r *RowDraws) Each(ctx context.Context, visit func(Draw, []float64) error) error {
	// A batch gives every thread a draw or more, in at most a few dozen megabytes.
	n := len(r.data.Table.Rows)
	batch := columns(min(max(1<<18/n, min(runtime.GOMAXPROCS(0), 1<<22/n), 1), r.Draws), n)
	idle := make(chan *drawWorker, len(batch))
	for from := 0; from < r.Draws; from += len(batch) {
		count := min(len(batch), r.Draws-from)
		err := inChunks(ctx, Options{Threads: r.opt.Threads}, count, 1, func() func(k, _ int) error {
			return func(k, _ int) error {
				var w *drawWorker
				select {
				case w = <-idle:
				default:
					w = r.newWorker()
				}
				defer func() { idle <- w }()
				return w.compute(batch[k], r.place(from+k))
			}
		})
		for k := 0; k < count && err == nil; k++ {
			err = visit(r.place(from+k), batch[k][:len(r.kept)])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// drawWorker is one thread's scratch space.
type drawWorker struct {
	*RowDraws
	evaluator
	m           *means
	likelihood  *regression.RowLikelihood
	etas, store [][]float64
	sd, value   []float64
}

const drawChunk = 256

func (r *RowDraws) newWorker() *drawWorker {
	f := r.f
	w := &drawWorker{
		RowDraws: r, evaluator: evaluator{Fitted: f}, m: f.newMeans(drawChunk), likelihood: f.model.NewRowLikelihood(),
		etas: make([][]float64, len(f.predictors)), store: columns(len(f.predictors), drawChunk), value: vec.Column(drawChunk),
	}
	if w.sd = w.m.sd; r.of != Epred { // a new level's effect is then drawn, and not integrated out
		w.m.sd = nil
	}
	return w
}

func (w *drawWorker) compute(out []float64, at Draw) error {
	rng, draw, kept := rand.New(rand.NewPCG(w.opt.Seed, uint64(at.Index))), at.held, w.kept
	for from := 0; len(kept) > 0; from += drawChunk {
		n := min(drawChunk, len(w.data.Table.Rows)-from)
		var own []int // the rows to keep, by their places in the chunk
		for ; len(kept) > 0 && kept[0] < from+n; kept = kept[1:] {
			own = append(own, kept[0]-from)
		}
		if own == nil {
			continue
		}
		w.predict(from, n, own, draw, rng)
		w.chunk(from, n, own, rng)
		for k, i := range own {
			if out[k] = w.value[i]; math.IsNaN(out[k]) || math.IsInf(w.store[0][i], 0) {
				return fmt.Errorf("the covariates of row %d are too large to predict from; check their units", w.data.Table.Rows[from+i])
			}
		}
		out = out[len(own):]
	}
	return nil
}

// predict sets every linear predictor of a chunk.
func (w *drawWorker) predict(from, n int, own []int, draw int, rng *rand.Rand) {
	all := &w.data.Matrices
	for k, p := range w.predictors {
		if len(own) == n {
			w.overRows(w.store[k][:n], p, all, draw, from)
		}
		for _, i := range own[:len(own)%n] { // the other rows may have no level
			w.overRows(w.store[k][i:i+1], p, all, draw, from+i)
		}
		if w.etas[k] = w.store[k][:n]; p.constant(all) {
			w.etas[k] = w.store[k][own[0]:][:1]
		}
	}
	if w.sd == nil {
		return
	}
	w.newSDOverRows(w.sd[:n], all, draw, from, nil, 0)
	for i := 0; i < n && w.of != Epred; i++ {
		w.store[0][i] += w.sd[i] * rng.NormFloat64()
	}
}

// chunk sets value.
func (w *drawWorker) chunk(from, n int, own []int, rng *rand.Rand) {
	switch w.of {
	case Linpred:
		copy(w.value, w.store[0])
		return
	case LogLik:
		y := w.data.Y[from : from+n]
		var lower, upper []float64
		if w.data.Lower != nil {
			lower, upper = w.data.Lower[from:from+n], w.data.Upper[from:from+n]
		}
		w.likelihood.SetResponses(y, lower, upper)
		w.likelihood.Evaluate(w.value[:n], w.etas)
		for i, value := range y {
			if value == 0 && !w.model.Zero || value == 1 && !w.model.One { // the fitted rows never had that bound
				w.value[i] = math.Inf(-1)
			}
		}
		return
	}
	for k, p := range w.meanPredictors() {
		copy(w.m.eta[k], w.store[slices.Index(w.predictors, p)])
	}
	w.m.update(w.Fitted, n, false)
	for _, i := range own {
		y := w.m.overall[i]
		if w.of == YRep {
			y = w.record(from+i, w.response(w.m, w.store[1:len(w.inside)], i, rng))
		}
		w.value[i] = w.Data.Recipe.Unscale(y)
	}
}
