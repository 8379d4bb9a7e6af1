// Package link holds the links between a linear predictor η and a mean μ in
// (0,1). Each gives ν = 1 − μ alongside μ, so that neither tail loses digits.
package link

import (
	"fmt"
	"math"
	"strings"
)

// Link is an increasing map from η to μ.
type Link interface {
	// Name returns the name that Lookup takes.
	Name() string
	// Mean returns μ and 1 − μ, each accurate in its own tail.
	Mean(eta float64) (mu, nu float64)
	// Eta is the inverse of Mean.
	Eta(mu float64) float64
	// Derivative returns dμ/dη.
	Derivative(eta float64) float64
	// Columns is Mean for the likelihood core. It floors mu and nu at e⁻⁵⁰⁰
	// and sets deficit to what the floor hides: the true log of the floored
	// one plus 500, or else 0. Unless slope is nil, it is set to the true
	// d logit(μ)/dη. The columns must be distinct and of one length.
	Columns(mu, nu, deficit, slope, eta []float64)
}

// Floor is the least μ or ν that Columns gives: e^−depth.
const Floor = 7.124576406741286e-218

const depth = 500

var links = [...]Link{logit{}, probit{}, cloglog{}, loglog{}, cauchit{}}

// Names returns the names of the links, the default first.
func Names() []string {
	names := make([]string, len(links))
	for i, l := range links {
		names[i] = l.Name()
	}
	return names
}

// Lookup returns the link with the given name. The empty name means logit.
func Lookup(name string) (Link, error) {
	if name == "" {
		return logit{}, nil
	}
	for _, l := range links {
		if strings.EqualFold(name, l.Name()) {
			return l, nil
		}
	}
	return nil, fmt.Errorf("unknown link %q: choose from %s", name, strings.Join(Names(), ", "))
}

// bySign returns μ and ν of a symmetric link, given the smaller of them.
func bySign(eta, small float64) (mu, nu float64) {
	if eta < 0 {
		return small, 1 - small
	}
	return 1 - small, small
}

// Deficit returns the deficit of a value with the given log. That of NaN is
// −Inf, which makes the likelihood zero.
func Deficit(log float64) float64 {
	if math.IsNaN(log) {
		return math.Inf(-1)
	}
	return min(log+depth, 0)
}
