package chart

import (
	"encoding/xml"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func xSize(label string) float64 { return textWidth(label) + 10 }

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		want string
	}{
		{Axis{Lo: 0, Hi: 1}, "0 0.2 0.4 0.6 0.8 1.0"},
		{Axis{Lo: -0.13, Hi: 0.13}, "−0.1 0 0.1"},
		{Axis{Lo: 0.9, Hi: 3.1, Whole: true}, "1 2 3"},
		{Axis{Lo: 0, Hi: 3.2e7}, "0 1e7 2e7 3e7"},
		{Axis{Lo: 0.005, Hi: 200, Log: true}, "0.01 0.1 1 10 100"},
		{Axis{Lo: 0, Hi: 1, Bare: true}, ""},
	} {
		var labels []string
		for _, tick := range c.axis.ticks(224, xSize) {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%+v: got %q, want %q", c.axis, got, c.want)
		}
	}
}

func TestTicksSayWhereTheyStand(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		lo := math.Pow(10, 24*rng.Float64()-12)
		values := []float64{lo, lo * (1 + math.Pow(10, 12*rng.Float64()-6))}
		axis := Log("", values)
		if rng.IntN(2) == 0 {
			values[0] *= float64(1 - 2*rng.IntN(2))
			axis = Linear("", values)
		}
		ticks := axis.ticks(224, xSize)
		if len(ticks) == 0 {
			t.Fatalf("%+v has no ticks", axis)
		}
		for _, tick := range ticks {
			v, err := strconv.ParseFloat(strings.ReplaceAll(tick.label, "−", "-"), 64)
			if err != nil || math.Abs(axis.At(v)-tick.at) > 1e-6 {
				t.Fatalf("%+v: the label %s stands at %v", axis, tick.label, axis.Value(tick.at))
			}
		}
	}
}

func TestAxisCoversOddValues(t *testing.T) {
	for _, values := range [][]float64{nil, {0}, {5, 5}, {math.NaN(), math.Inf(1), 2}, {1e-300, 1e300}} {
		for _, axis := range []Axis{Linear("", values), Log("", values)} {
			if !(axis.Lo < axis.Hi) || !finite(axis.Hi-axis.Lo) {
				t.Errorf("%v gives %+v", values, axis)
			}
		}
	}
}

func TestMarks(t *testing.T) {
	c := Chart{X: Axis{Hi: 10}, Y: Axis{Hi: 1}, Height: 100}
	c.Dots(Point, []float64{1, 1, 11, math.NaN(), 5}, []float64{0.25, 0.25, 0.5, 0.5, 1})
	c.Line(Curve, []float64{0, 1, 2, 3, 4}, []float64{0, 0.5, math.Inf(1), 0.5, 1})
	c.Box(Inner, 0, 5, 0, 0.5)
	want := `<path class="point" d="M200 1500h.1M1000 0h.1"/>` +
		`<path class="curve" d="M0 2000 200 1000M600 1000 800 0"/>` +
		`<path class="inner" d="M0 2000 1000 2000 1000 1000 0 1000"/>`
	if got := string(c.marks.HTML()); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestCrowdedLabelsAreLeftOut(t *testing.T) {
	c := Chart{X: Axis{Hi: 1}, Y: Axis{Hi: 1}, Height: 200}
	for i := range 9 {
		c.Label(0.5, 0.5, "row "+strconv.Itoa(i))
	}
	page := string(c.HTML())
	if n := strings.Count(page, `class="name"`); n != 4 || !strings.Contains(page, "row 0") {
		t.Errorf("%d labels on one point, want the first 4: one a side", n)
	}
}

func TestFileIsXMLWhateverTheText(t *testing.T) {
	const odd = `</text><b>&"`
	c := Chart{X: Axis{Label: odd, Hi: 1}, Y: Axis{Label: odd + "\x01\xff", Hi: 1}, Height: 200, Description: odd}
	c.Heading(1, odd)
	c.Label(0.2, 0.2, odd)
	var file struct {
		Title string   `xml:"title"`
		Inner []string `xml:"svg>text"`
	}
	if err := xml.Unmarshal([]byte(c.File(600, odd, Key{Point, odd})), &file); err != nil {
		t.Fatal(err)
	}
	if file.Title != odd || !slices.Contains(file.Inner, odd) {
		t.Errorf("the text came back as %+v", file)
	}
}
