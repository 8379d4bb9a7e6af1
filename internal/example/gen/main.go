// Command gen writes the files that package example embeds. Run it with go generate.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
)

func main() {
	rowers, err := os.ReadFile(filepath.Join("..", "..", "testdata", "ais_rowers.csv"))
	if err != nil {
		log.Fatal(err)
	}
	for name, data := range map[string][]byte{"rowers": rowers, "visits": visits(), "sliders": sliders(), "cover": cover()} {
		if err := os.WriteFile(filepath.Join("data", name+".csv"), data, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// drawResponse takes the logit of the mean, and the dispersion.
func drawResponse(rng *rand.Rand, eta, phi float64) float64 {
	mu := logistic(eta)
	return special.DrawBeta(rng, mu/phi, (1-mu)/phi)
}

// visits has logit(mean) = −0.6 + 0.08 week + 0.7 drug, an sd of 0.5 between patients,
// and phi = 0.02. Four scores are then moved far from their means.
func visits() []byte {
	rng, out := rand.New(rand.NewPCG(1, 1)), []byte("patient,week,treatment,score\n")
	row := 0
	for patient := range 30 {
		drug, own := patient%2, 0.5*rng.NormFloat64()
		for week := 0; week <= 10; week += 2 {
			eta := -0.6 + 0.08*float64(week) + 0.7*float64(drug) + own
			score := drawResponse(rng, eta, 0.02)
			if row++; slices.Contains([]int{23, 70, 99, 156}, row) {
				score = logistic(eta - math.Copysign(3, eta))
			}
			out = fmt.Appendf(out, "p%02d,%d,%s,%.3f\n", patient+1, week, []string{"control", "drug"}[drug], score)
		}
	}
	return out
}

// sliders follows the ordered beta model, with η = −0.3 + 0.7 b, an sd of 0.6 between
// subjects, cuts at −2.4 and 2.2, and phi = 0.15. Items have no effect.
func sliders() []byte {
	rng, out := rand.New(rand.NewPCG(1, 2)), []byte("subject,item,condition,rating\n")
	for subject := range 24 {
		own := 0.6 * rng.NormFloat64()
		for item := range 10 {
			b := (subject + item) % 2
			eta := -0.3 + 0.7*float64(b) + own
			rating := min(max(math.Round(100*drawResponse(rng, eta, 0.15)), 1), 99)
			switch u := rng.Float64(); {
			case u < logistic(-2.4-eta):
				rating = 0
			case 1-u < logistic(eta-2.2):
				rating = 100
			}
			out = fmt.Appendf(out, "s%02d,i%02d,%c,%.0f\n", subject+1, item+1, 'a'+b, rating)
		}
	}
	return out
}

// cover has logit(mean) = −1.5 + 3 light − 0.8 grazed, and phi = 0.2. Only the class of
// each response is kept.
func cover() []byte {
	rng, out := rand.New(rand.NewPCG(1, 3)), []byte("light,grazed,lo,hi\n")
	limits := []float64{0, 5, 25, 50, 75, 95, 100}
	for plot := range 120 {
		light, grazed := math.Round(100*rng.Float64())/100, plot%2
		above, _ := slices.BinarySearch(limits, 100*drawResponse(rng, -1.5+3*light-0.8*float64(grazed), 0.2))
		above = max(above, 1)
		out = fmt.Appendf(out, "%.2f,%s,%v,%v\n", light, []string{"no", "yes"}[grazed], limits[above-1], limits[above])
	}
	return out
}
