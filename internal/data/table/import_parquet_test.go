package table

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/format"
)

// The scripts in testdata state the values.
func TestParquetMetadata(t *testing.T) {
	for _, c := range []struct{ file, want, levels, note string }{
		{"pandas", "half=0.125|-1.5||2048", "", ""},
		{"pandas", "seconds=1.5|-0.25||0", "", "days"},
		{"pandas", "nanos=1.5|-0.25||0", "", "days"},
		{"pandas", "day=19781|-1||19783", "", "days since"},
		{"pandas", "zoned=19780.75|-1.25||19782.75", "", "days since"},
		{"pandas", "dose:text=low|high||NA", "low NA high", ""},
		{"pandas", "code:text=1|10|2|1", "10 2 1", ""},
		{"pandas", "site:text=30|10|200|10", "10 30 200", "sorted"},
		{"pandas", "year=2001|2003|2005|2007", "", ""},
		{"fastparquet", "day=19781|-1||19783", "", "days since"},
		{"fastparquet", "nanos=1.5|-0.25||0", "", "days"},
		{"fastparquet", "dose:text=low|high||NA", "low NA high", ""},
		{"fastparquet", "word:text=a|b|c|d", "", ""},
		{"arrow", "date=19781|", "", "days since"},
		{"arrow", "time=0.75|0.25", "", "days"},
		{"arrow", "millis=0.5|", "", "days"},
		{"arrow", "decimal=-0.1|2.5", "", ""},
		{"arrow", "nulls=|", "", ""},
		{"arrow", "bytes:text=a|b", "", ""},
		{"nanoparquet", "dose:text=low|high||NA", "low NA high", ""},
		{"nanoparquet", "code:text=1|10|2|1", "10 2 1", ""},
		{"nanoparquet", "grade:text=0.5|1.5|0.5|2.5", "2.5 1.5 0.5", ""},
		{"nanoparquet", "day=19781|-1||19783", "", "days since"},
		{"nanoparquet", "moment=19781.75|19781.75|19781.75|19781.75", "", "days since"},
		{"nanoparquet", "wait=1.5|-0.25||0", "", "days"},
	} {
		got, err := Read("testdata/types_"+c.file+".parquet", Options{}, only(c.want[:strings.IndexAny(c.want, ":=")]))
		if err != nil {
			t.Errorf("%s: %v", c.want, err)
			continue
		}
		wantMessage(t, "notes", got.Notes, c.note)
		stored, err := ReadParquet(save(t, encode(t, got)))
		if err != nil {
			t.Fatal(err)
		}
		for _, got := range []*Table{got, stored} {
			column := got.Columns[0]
			if show(got) != c.want || column.Factor != (c.levels != "") || column.Factor && strings.Join(column.Levels, " ") != c.levels {
				t.Errorf("%s: got %s with the levels %q, want %s with %q", c.file, show(got), column.Levels, c.want, c.levels)
			}
		}
	}
	for _, c := range [][3]string{{"pandas", "month", "pandas.period"}, {"arrow", "blob", "binary"}, {"arrow", "json", "arrow.json"}} {
		_, err := Read("testdata/types_"+c[0]+".parquet", Options{}, only(c[1]))
		wantError(t, err, `"`+c[1]+`" has the type `+c[2])
	}
}

// quirk is a codec as some other writer uses it.
type quirk struct {
	compress.Codec
	id    format.CompressionCodec
	frame func(plain, packed []byte) []byte
}

func (q quirk) CompressionCodec() format.CompressionCodec { return q.id }

func (q quirk) Encode(_, src []byte) ([]byte, error) {
	packed, err := q.Codec.Encode(nil, src)
	return q.frame(src, packed), err
}

func writeWith(t *testing.T, values []*float64, options ...parquet.WriterOption) []byte {
	t.Helper()
	type row struct {
		X *float64 `parquet:"x"`
	}
	var rows []row
	for _, v := range values {
		rows = append(rows, row{v})
	}
	var b bytes.Buffer
	if err := parquet.Write(&b, rows, options...); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

// editFooter replaces some bytes, which must be there.
func editFooter(t *testing.T, file []byte, old, with string) []byte {
	t.Helper()
	start := len(file) - 8 - int(binary.LittleEndian.Uint32(file[len(file)-8:]))
	footer := file[start : len(file)-8]
	if !bytes.Contains(footer, []byte(old)) {
		t.Fatalf("the footer lacks %q", old)
	}
	footer = bytes.Replace(footer, []byte(old), []byte(with), 1)
	return slices.Concat(file[:start], footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte("PAR1"))
}

func TestRareButValidParquet(t *testing.T) {
	values := []*float64{new(1.5), nil, new(1.5), new(-2.0)}
	bare := quirk{&parquet.Lz4Raw, format.Lz4, func(_, packed []byte) []byte { return packed }}
	hadoop := quirk{&parquet.Lz4Raw, format.Lz4, func(plain, packed []byte) []byte {
		return append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(len(plain))), uint32(len(packed))), packed...)
	}}
	empty := quirk{&parquet.Snappy, format.Snappy, func(plain, packed []byte) []byte { return packed[:len(packed)*min(len(plain), 1)] }}
	for name, c := range map[string]struct {
		file []byte
		want string
	}{
		"bare LZ4":            {writeWith(t, values, parquet.Compression(bare)), "x=1.5||1.5|-2"},
		"Hadoop's LZ4":        {writeWith(t, values, parquet.Compression(hadoop), parquet.DataPageVersion(1)), "x=1.5||1.5|-2"},
		"Snappy without data": {writeWith(t, []*float64{nil, nil}, parquet.Compression(empty), parquet.DataPageVersion(2)), "x=|"},
		"key without a value": {editFooter(t, writeWith(t, values, parquet.KeyValueMetadata("key", "v")), "key\x18\x01v", "key"), "x=1.5||1.5|-2"},
		// The chunk's field 8 goes in before its field 9.
		"column's key without a value": {editFooter(t, writeWith(t, values), "\x26\x08", "\x19\x1c\x18\x01k\x00\x16\x08"), "x=1.5||1.5|-2"},
	} {
		if got, err := readString(string(c.file), Options{}, nil); err != nil || show(got) != c.want {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
	// The schema's field 10 follows the column's name, and holds a union whose member is 99.
	_, err := readString(string(editFooter(t, writeWith(t, values), "\x18\x01x\x00", "\x18\x01x\x6c\x0c\xc6\x01\x00\x00\x00")), Options{}, nil)
	wantError(t, err, `"x" has the type number 99`)
	_, err = readString(string(writeWith(t, values, parquet.Compression(quirk{bare.Codec, format.LZO, bare.frame}))), Options{}, nil)
	wantError(t, err, "LZO")
	_, err = readString(string(writeWith(t, values, parquet.Compression(quirk{bare.Codec, format.Lz4Raw, hadoop.frame}))), Options{}, nil)
	wantError(t, err, "damaged")
}

func folderOf(t *testing.T, files map[string][]byte) string {
	t.Helper()
	dir := t.TempDir()
	for name, data := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestPartitionedFolders(t *testing.T) {
	first := encode(t, New(Numbers("x", []float64{1.5, 2}), Texts("g", []string{"a", "b"})))
	files := map[string][]byte{
		"_SUCCESS": nil, "n=1/.part-0.crc": {1},
		"n=1/city=S%C3%A3o%20Paulo/part-0.parquet":     first,
		"n=2/city=__HIVE_DEFAULT_PARTITION__/000000_0": encode(t, New(Texts("g", []string{"b"}), Integers("x", []int{3}))),
		"n=2/city=a%2Fb/empty.parquet":                 encode(t, New(Numbers("x", nil), Texts("g", nil))),
		"n=2/city=a%2Fb/nulls.parquet":                 encode(t, New(Texts("x", []string{""}), Texts("g", []string{"c"}))),
	}
	const want = "x=1.5|2|3| g:text=a|b|b|c n=1|1|2|2 city:text=São Paulo|São Paulo||a/b"
	dir := folderOf(t, files)
	content, err := ReadContent(dir, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, opt := range []Options{{}, {Content: content}} {
		if got, err := Read(dir, opt, nil); err != nil || show(got) != want || !slices.Equal(got.Rows, []int{1, 2, 3, 4}) {
			t.Errorf("got %v, %v", got, err)
		}
		if err := os.RemoveAll(dir); err != nil {
			t.Fatal(err)
		}
	}
	for want, other := range map[string]map[string][]byte{
		"b.csv: it is not Parquet":  {"b.csv": []byte("x,g\n1,a\n")},
		`lacks the column "g"`:      {"b.parquet": encode(t, New(Numbers("x", []float64{1})))},
		`"g" holds numbers`:         {"b.parquet": encode(t, New(Numbers("x", []float64{1}), Numbers("g", []float64{1})))},
		"Delta":                     {"_delta_log/0.json": nil},
		"b.parquet: the Parquet fi": {"b.parquet": first[:40]},
	} {
		other["a.parquet"] = first
		_, err := Read(folderOf(t, other), Options{}, nil)
		wantError(t, err, want)
	}
	_, err = Read(t.TempDir(), Options{}, nil)
	wantError(t, err, "no Parquet files")
}
