package report

import (
	"context"
	"errors"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
)

// Picture returns the report's fitted curve as an SVG file, for a model that
// has one numeric covariate. The labels replace the columns' names.
func Picture(ctx context.Context, run *estimate.Run, title, xLabel, yLabel string) (string, error) {
	a, err := analyse(ctx, run, Options{})
	if err != nil {
		return "", err
	}
	if a.unfitted != nil {
		return "", a.unfitted
	}
	all := a.covariates()
	if len(all) != 1 || all[0].groups != nil {
		return "", errors.New("a picture needs a model with one numeric covariate")
	}
	c, err := a.curvePlot(a.alone(all[0]), all)
	if err != nil {
		return "", err
	}
	c.X.Label, c.Y.Label, c.Height = xLabel, yLabel, 300
	return string(c.File(680, title, a.curveKeys(c)...)), nil
}
