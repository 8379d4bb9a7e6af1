package mle

import "context"

// A pilot is a whole search on a few thousand evenly spaced rows. Where it finds
// one clear maximum, the full data need only one short climb, for which the pilot
// also gives the metric.

// pilotRows is the least number of rows in a pilot.
const pilotRows = 4096

// followPilot reports whether a pilot led to a regular maximum.
func (s *search) followPilot(ctx context.Context) bool {
	rows := max(pilotRows, 100*len(s.model.Layout))
	if s.model.Rows < 4*rows || s.ridged() || s.model.Integral != nil {
		return false
	}
	pilot := newSearch(s.model.Subsample(rows), s.byEM, nil)
	pilot.unit = s.unit * float64(s.model.Rows) / float64(rows)
	pilot.tolerance *= 1e4
	pilot.run(ctx)
	peak := pilot.best
	if len(pilot.endings) != 1 || !pilot.found() || len(peak.axes.flat) > 0 || peak.Value < pilot.betaLogLik+2*pilot.chanceGain() {
		return false
	}
	s.metric, _ = metricOf(peak.Information)
	s.climb(ctx, peak.Z, s.byEM)
	s.metric = metric{}
	return s.found()
}
