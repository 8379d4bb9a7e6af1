package link

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"

	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

type reference struct {
	link                                    Link
	eta, mu, nu, derivative, deficit, slope float64
}

// references reads values that mpmath computed from the definitions, at 700 digits.
func references(t *testing.T) []reference {
	records := testkit.Records(t, "testdata/links.csv")
	rows := make([]reference, len(records))
	for i, record := range records {
		r := &rows[i]
		var err error
		if r.link, err = Lookup(record[0]); err != nil {
			t.Fatal(err)
		}
		for j, field := range []*float64{&r.eta, &r.mu, &r.nu, &r.derivative, &r.deficit, &r.slope} {
			if *field, err = strconv.ParseFloat(record[j+1], 64); err != nil {
				t.Fatal(err)
			}
		}
	}
	return rows
}

// near allows for the rounding of an exponent of up to 700.
func near(got, want float64) bool { return math.Abs(got-want) <= 3e-13*math.Abs(want) }

// columnsAt returns mu, nu, deficit and slope at one eta.
func columnsAt(l Link, eta float64, withSlope bool) (out [4]float64) {
	var c [5][]float64
	for i := range c {
		c[i] = vec.Column(1)
	}
	c[4][3] = eta
	slope := c[3]
	if !withSlope {
		slope = nil
	}
	l.Columns(c[0], c[1], c[2], slope, c[4])
	for i := range out {
		out[i] = c[i][3]
	}
	return out
}

func TestScalarsMatchMpmath(t *testing.T) {
	for _, r := range references(t) {
		mu, nu := r.link.Mean(r.eta)
		if d := r.link.Derivative(r.eta); !near(mu, r.mu) || !near(nu, r.nu) || !near(d, r.derivative) {
			t.Errorf("%s %v: got %v, %v, %v", r.link.Name(), r, mu, nu, d)
		}
		// Beyond these limits a rounded μ no longer determines η.
		if back := r.link.Eta(r.mu); r.mu > 0 && r.nu > 1e-4 && !(math.Abs(back-r.eta) <= 1e-12*max(1, math.Abs(r.eta))) {
			t.Errorf("%s: Eta(%v) = %v, want %v", r.link.Name(), r.mu, back, r.eta)
		}
	}
}

func TestColumnsMatchMpmath(t *testing.T) {
	rows := references(t)
	for _, path := range vec.Paths() {
		restore := vec.Use(path)
		for _, r := range rows {
			got := columnsAt(r.link, r.eta, true)
			if !near(got[0], max(r.mu, math.Exp(-500))) || !near(got[1], max(r.nu, math.Exp(-500))) ||
				!near(got[2]-500, r.deficit-500) || r.deficit == 0 && got[2] != 0 || !near(got[3], r.slope) {
				t.Errorf("%s on %v, %v: got %v", r.link.Name(), path, r, got)
			}
			if bare := columnsAt(r.link, r.eta, false); [3]float64(bare[:3]) != [3]float64(got[:3]) {
				t.Errorf("%s on %v at %v: %v without slope, %v with", r.link.Name(), path, r.eta, bare, got)
			}
		}
		restore()
	}
}

func TestNothingIsNaNAtTheExtremes(t *testing.T) {
	for _, l := range links {
		for _, size := range []float64{710, 1e160, math.MaxFloat64, math.Inf(1)} {
			for _, eta := range []float64{size, -size} {
				c := columnsAt(l, eta, true)
				mu, nu := l.Mean(eta)
				if !(c[0] > 0 && c[1] > 0 && c[2] <= 0 && c[3] >= 0 && mu+nu == 1 && l.Derivative(eta) >= 0) {
					t.Errorf("%s at %v: columns %v, mean %v, %v, derivative %v", l.Name(), eta, c, mu, nu, l.Derivative(eta))
				}
			}
		}
		if !math.IsInf(l.Eta(0), -1) || !math.IsInf(l.Eta(1), 1) || !math.IsNaN(l.Eta(1.5)) || !math.IsNaN(l.Eta(-0.5)) {
			t.Errorf("%s: Eta at 0, 1, 1.5, -0.5 is %v, %v, %v, %v", l.Name(), l.Eta(0), l.Eta(1), l.Eta(1.5), l.Eta(-0.5))
		}
	}
}

func TestLookup(t *testing.T) {
	for name, want := range map[string]string{"": "logit", "Probit": "probit", "loglog": "loglog"} {
		if l, err := Lookup(name); err != nil || l.Name() != want {
			t.Errorf("Lookup(%q) = %v, %v", name, l, err)
		}
	}
	if _, err := Lookup("log"); err == nil || !strings.Contains(err.Error(), "logit, probit, cloglog, loglog, cauchit") {
		t.Errorf("error %v does not list the links", err)
	}
}

func BenchmarkColumns(b *testing.B) {
	const n = 256
	mu, nu, deficit, slope, eta := vec.Column(n), vec.Column(n), vec.Column(n), vec.Column(n), vec.Column(n)
	for i := range eta {
		eta[i] = 3 * math.Sin(float64(i))
	}
	for _, l := range links {
		b.Run(l.Name(), func(b *testing.B) {
			for b.Loop() {
				l.Columns(mu, nu, deficit, slope, eta)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/row")
		})
	}
}
