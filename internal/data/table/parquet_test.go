package table

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

func save(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "t.parquet")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func encode(t *testing.T, table *Table) []byte {
	t.Helper()
	var b bytes.Buffer
	if err := table.WriteParquet(&b); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func awkward() *Table {
	return New(
		Numbers("z, \"b\"[1]", []float64{0.1, math.NaN(), math.Inf(-1), 5e-324}),
		Integers(".chain", []int{1, math.MaxInt32, math.MinInt32, 0}),
		Texts("東京.a", []string{"NA", "", " 1\n", "NA"}),
		Bools("a", []bool{true, false, false, true}),
	)
}

func TestParquetRoundTrip(t *testing.T) {
	for _, want := range []*Table{awkward(), New(Numbers("x", nil), Texts("g", nil))} {
		got, err := ReadParquet(save(t, encode(t, want)))
		if diff := cmp.Diff(want, got, cmpopts.EquateNaNs(), cmpopts.EquateEmpty()); err != nil || diff != "" {
			t.Errorf("%v\n%s", err, diff)
		}
	}
	path := save(t, encode(t, awkward()))
	if got, err := ReadParquet(path, "a", ".chain"); err != nil || !slices.Equal(got.Names(), []string{"a", ".chain"}) {
		t.Errorf("chosen columns: %v, %v", got, err)
	}
	_, err := ReadParquet(path, "b")
	wantError(t, err, `no column "b"`)
}

func TestParquetStreams(t *testing.T) {
	const batchRows, batches = 100_001, 11
	var b bytes.Buffer
	w, err := NewParquetWriter(&b, New(Integers("i", []int{}), Numbers("x", nil)))
	if err != nil {
		t.Fatal(err)
	}
	for k := range batches {
		i := Integers("i", count(k*batchRows+1, batchRows))
		if err := w.Write(New(i, Numbers("x", i.Num))); err != nil {
			t.Fatal(err)
		}
	}
	if b.Len() == 0 {
		t.Error("nothing was written before Close")
	}
	wantError(t, w.Write(New(Numbers("i", nil), Numbers("x", nil))), "differs")
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	path, seen := save(t, b.Bytes()), 0
	err = ScanParquet(path, 7777, func(batch *Table) error {
		for i, row := range batch.Rows {
			if seen++; row != seen || batch.Len() > 7777 || batch.Columns[0].Num[i] != float64(seen) || batch.Columns[1].Num[i] != float64(seen) {
				t.Fatalf("row %d is wrong", seen)
			}
		}
		return nil
	})
	if err != nil || seen != batchRows*batches {
		t.Errorf("saw %d rows, %v", seen, err)
	}
	if err := ScanParquet(path, 10, func(*Table) error { return io.ErrClosedPipe }); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("the visitor's error became %v", err)
	}
}

type full struct{}

func (full) Write([]byte) (int, error) { return 0, errors.New("disk full") }

func TestWritersRefuse(t *testing.T) {
	for _, write := range []func(*Table, io.Writer) error{(*Table).WriteCSV, (*Table).WriteParquet} {
		wantError(t, write(New(Numbers("x", nil), Numbers("x", nil)), io.Discard), "two columns")
		wantError(t, write(New(Numbers("x", nil), Numbers("y", []float64{1})), io.Discard), "has 1 row")
		wantError(t, write(awkward(), full{}), "disk full")
	}
	wantError(t, New(Integers("i", []int64{1 << 31})).WriteParquet(io.Discard), "32-bit")
}

// A damaged file gives an error or, where only a label is hit, the same numbers.
func TestParquetDamage(t *testing.T) {
	want := []float64{0.1, 0.2, 0.3, math.Pi}
	whole := encode(t, New(Numbers("x", want)))
	read := func(data []byte) (got *Table, err error) {
		err = scanNamed(bytes.NewReader(data), int64(len(data)), nil, func(s *parquetScanner) error {
			got, err = s.next(math.MaxInt)
			return err
		})
		return got, err
	}
	for i := range whole {
		if _, err := read(whole[:i]); err == nil {
			t.Errorf("cut to %d bytes: no error", i)
		}
		for bit := range 8 {
			data := slices.Clone(whole)
			data[i] ^= 1 << bit
			if got, err := read(data); err == nil && (len(got.Columns) != 1 || !slices.Equal(got.Columns[0].Num, want)) {
				t.Errorf("bit %d of byte %d of %d: got %s", bit, i, len(whole), show(got))
			}
		}
	}
}

func TestOtherProgramsAgreeWithCSV(t *testing.T) {
	want, err := Read(testkit.Data(t, "ais_rowers.csv"), Options{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"testdata/rowers_duckdb.parquet", "testdata/rowers_libreoffice.xlsx"} {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, source := range []string{path, "-"} {
			got, err := Read(source, Options{Stdin: bytes.NewReader(data)}, nil)
			if diff := cmp.Diff(want, got); err != nil || diff != "" {
				t.Errorf("%s as %s: %v\n%s", path, source, err, diff)
			}
		}
	}
}

func TestDuckDBTypes(t *testing.T) {
	const path = "testdata/types_duckdb.parquet"
	want := []string{
		"i=0|1|4997|4999", "gaps=0|||624.875", "single=0|0.1|9.7|9.9",
		"dec4=0|-0.25|-24.25|-24.75", "dec15=0|-0.25|-24.25|-24.75", "dec30=0|-0.25|-24.25|-24.75",
		"tiny=-50|-49|47|49", "unsigned=4000000000|4000000001|4000000001|4000000001", "big=0|10000000000|10000000000|10000000000",
		"flag:bool=TRUE|FALSE|FALSE|FALSE", "level:text=a|b||b", "code:text=0|1|2|1", "spelt=0|0.25|24.25|24.75",
		"day=19781|19782|19783|19782", "moment=" + strings.Repeat("|19781.4375", 4)[1:],
	}
	for _, column := range want {
		name := column[:strings.IndexAny(column, ":=")]
		got, err := Read(path, Options{}, only(name))
		if err != nil {
			t.Fatal(err)
		}
		if s := show(got.Take([]int{0, 1, 4997, 4999})); s != column {
			t.Errorf("got %s, want %s", s, column)
		}
		if notes := strings.Join(got.Notes, "\n"); strings.Contains(notes, "days since") != (name == "day" || name == "moment") {
			t.Errorf("%s has the notes %q", name, notes)
		}
	}
	_, err := Read(path, Options{}, only("list"))
	wantError(t, err, `"list" holds lists`)
	_, err = Read(path, Options{}, only("endless"))
	wantError(t, err, "infinite in row 1")
}

func TestHalf(t *testing.T) {
	for bits, want := range map[uint16]float64{0x3c00: 1, 0xc000: -2, 0x7bff: 65504, 0x0001: 0x1p-24, 0x7c00: math.Inf(1)} {
		if got := half(bits); got != want {
			t.Errorf("%#x: got %v, want %v", bits, got, want)
		}
	}
}

func TestWriteCSV(t *testing.T) {
	var b strings.Builder
	cells := []string{"=1+1", " @a", "-a", "+b", "\tc", "a;=b", "-1.5", "a,\"b\"", ""}
	x := []float64{-1, 0.1, 1e-12, 1e9, math.NaN(), 1e300, 0, 0, 0}
	if err := New(Texts("=g", cells), Numbers("x", x)).WriteCSV(&b); err != nil {
		t.Fatal(err)
	}
	want := "'=g,x\n'=1+1,-1\n' @a,0.1\n'-a,1e-12\n'+b,1000000000\n'\tc,\na;'=b,1e+300\n-1.5,0\n\"a,\"\"b\"\"\",0\n,0\n"
	if b.String() != want {
		t.Errorf("got %q, want %q", b.String(), want)
	}
}

// BenchmarkWriteParquet writes the draws of a default run.
func BenchmarkWriteParquet(b *testing.B) {
	table := New(Integers(".draw", count(1, 4000)))
	for _, name := range strings.Fields("a b c d e f g h i") {
		x := make([]float64, table.Len())
		for i := range x {
			x[i] = math.Sin(float64(i))
		}
		table.Columns = append(table.Columns, Numbers(name, x))
	}
	b.ReportAllocs()
	for b.Loop() {
		if err := table.WriteParquet(io.Discard); err != nil {
			b.Fatal(err)
		}
	}
}
