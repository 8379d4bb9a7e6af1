package table

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func TestDecimalsAgreeWithStrconv(t *testing.T) {
	rng, taken := rand.New(rand.NewPCG(1, 2)), 0
	check := func(s string) {
		v, n := scanDecimal([]byte(s))
		if n == 0 {
			return
		}
		taken++
		if want, err := strconv.ParseFloat(s[:n], 64); err != nil || math.Float64bits(v) != math.Float64bits(want) {
			t.Fatalf("%q: got %v from %d bytes, want %v, %v", s, v, n, want, err)
		}
	}
	for _, s := range strings.Fields("0 -0 -0.0 1. 9999999999999999999 18446744073709551616 0.000000000000000000000000001 1e-05 1e+05 1e-051 1.5e+01 1.2345678/ 1.2345678: 1.234\xff5678 - .") {
		check(s)
	}
	const rounds = 50_000
	for range rounds {
		x := rng.NormFloat64() * math.Pow10(rng.IntN(24)-10)
		check(strconv.FormatFloat(x, 'g', 17, 64))
		check(strconv.FormatFloat(x, 'e', rng.IntN(20), 64) + ",1")
		check(strconv.FormatFloat(x, 'f', rng.IntN(25), 64))
		// Halfway between two floats, and just to either side.
		k := rng.IntN(4)
		tie := (1<<53 + rng.Uint64N(1<<53) | 1) * uint64(math.Pow(5, float64(k)))
		for _, n := range []uint64{tie - 1, tie, tie + 1} {
			check(fmt.Sprintf("%de-%02d", n, k))
		}
	}
	if taken < 5*rounds {
		t.Errorf("only %d numbers were read", taken)
	}
}

// sameEitherWay compares a file, whose numbers may be read directly, with a stream, whose cannot.
func sameEitherWay(t *testing.T, file string, opt Options, choose Chooser) {
	t.Helper()
	opt.Stdin = strings.NewReader(file)
	want, wantErr := Read("-", opt, choose)
	opt.Content = &Content{data: []byte(file)}
	got, err := Read("-", opt, choose)
	if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" || fmt.Sprint(err) != fmt.Sprint(wantErr) {
		t.Fatalf("%q: got the error %v, want %v\n%s", file[max(len(file)-80, 0):], err, wantErr, diff)
	}
}

func TestDirectReadingChangesNothing(t *testing.T) {
	for _, c := range ordinary {
		sameEitherWay(t, c.file, c.opt, c.choose)
	}
	for _, c := range refused {
		sameEitherWay(t, c.file, c.opt, nil)
	}
	// Odd cells and lines come after the rows that the guesses see.
	cells := []string{
		"1", "-2.5", "1.234", "1e-05", "1e999", "+3", ".5", "0.12345678901234567890123", "-9", "", "NA", "n/a", "?", " 4", "4 ", `"5"`, `""`,
		`"1,5"`, "45%", "inf", "TRUE", "a", "Total", "# a", "#1", `"a""b"`, `"a\"`, `"a`, `a"`, "\"a\nb\"", "1,2", "1;2", "\t", "\n", "\n,,\n", "2024-01-02", "\xe9",
	}
	options := []Options{{}, {KeepEmpty: true}, {Draws: true}, {NA: []string{"-9", "?"}}, {Decimal: "."}}
	choosers := []Chooser{nil, only("y"), only("g", "x")}
	rng := rand.New(rand.NewPCG(3, 4))
	for range 600 {
		delimiter := []string{",", ";", "\t"}[rng.IntN(3)]
		file := strings.ReplaceAll("x,g,y\n"+strings.Repeat([]string{"1,a,2\n", "1.234,a,0.5\n"}[rng.IntN(2)], sampleRows), ",", delimiter)
		for range 1 + rng.IntN(3) {
			row := []string{"7", "b", "8"}
			row[rng.IntN(3)] = cells[rng.IntN(len(cells))]
			file += strings.Join(row, delimiter) + "\n"
		}
		sameEitherWay(t, file, options[rng.IntN(len(options))], choosers[rng.IntN(len(choosers))])
	}
}

func TestFileIsReadAgainAfterALateSurprise(t *testing.T) {
	got, err := Read(save(t, []byte("x\tn\n"+strings.Repeat("1.234\t1\n", sampleRows)+"0,5\t1\n")), Options{}, nil)
	if err != nil || got.Columns[0].Num[0] != 1234 || got.Columns[0].Num[sampleRows] != 0.5 {
		t.Errorf("got %v, %v", got, err)
	}
}

// BenchmarkReadNumbers reads 100,000 rows of 11 simulated numbers with 17 digits.
func BenchmarkReadNumbers(b *testing.B) {
	rng, file := rand.New(rand.NewPCG(1, 2)), bytes.NewBufferString("a,b,c,d,e,f,g,h,i,j,k\n")
	for i := range 1_100_000 {
		fmt.Fprintf(file, "%.17g%c", rng.NormFloat64(), ",,,,,,,,,,\n"[i%11])
	}
	path := filepath.Join(b.TempDir(), "numbers.csv")
	if err := os.WriteFile(path, file.Bytes(), 0o600); err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Read(path, Options{}, nil); err != nil {
			b.Fatal(err)
		}
	}
}
