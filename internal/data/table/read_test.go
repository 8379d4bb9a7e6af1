package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
)

const plain = "x=1.5|-2 y=0.25|0.5"

func wide(s string, order func(low, high byte) []byte) string {
	var b []byte
	for _, r := range s {
		b = append(b, order(byte(r), byte(r>>8))...)
	}
	return string(b)
}

func littleEndian(low, high byte) []byte { return []byte{low, high} }
func bigEndian(low, high byte) []byte    { return []byte{high, low} }

// ordinary files must give want, with only the note and the warning stated.
var ordinary = []struct {
	name, file, want string
	opt              Options
	choose           Chooser
	note, warning    string
}{
	{name: "csv", file: "x,y\n1.5,0.25\n-2,0.5\n", want: plain},
	{name: "no last line end", file: "x,y\n1.5,0.25\n-2,0.5", want: plain},
	{name: "crlf", file: "x,y\r\n1.5,0.25\r\n-2,0.5\r\n\x1a", want: plain},
	{name: "cr", file: "x,y\r1.5,0.25\r-2,0.5\r", want: plain},
	{name: "crcrlf", file: "x,y\r\r\n1.5,0.25\r\r\n-2,0.5\r\r\n", want: plain},
	{name: "tabs", file: "x\ty\n1.5\t0.25\n-2\t0.5\n", want: plain},
	{name: "pipes", file: "x|y\n1.5|0.25\n-2|0.5\n", want: plain},
	{name: "aligned", file: "   x     y\n 1.5  0.25 \n  -2 \t 0.5\n", want: plain},
	{name: "gzip", file: string(gzipped("x;y\n1,5;0,25\n-2;0,5\n")), want: plain},
	{name: "bom", file: "\ufeff\"x\",y\n1.5,0.25\n-2,0.5\n", want: plain},
	{name: "utf-16", file: wide("\ufeffx\ty\r\n1.5\t0.25\r\n−2\t0.5\r\n", littleEndian), want: plain},
	{name: "utf-16 unmarked", file: wide("x,y\n1.5,0.25\n-2,0.5\n", bigEndian), want: plain},
	{name: "windows-1252", file: "gr\xf6\xdfe,g\n1,caf\xe9\n2,\x80\n", want: "größe=1|2 g:text=café|€", note: "Windows-1252"},
	{name: "other code page", file: "g\n\xcc\xe8\xf0\nb\n", want: "g:text=Ìèð|b", warning: "`ReadOptions.Encoding`"},
	{name: "damaged utf-8", file: "g\né\né-\xe9\n", want: "g:text=é|Ã©-é", warning: "`ReadOptions.Encoding`"},
	{name: "named code page", file: "g\n\xcc\xe8\xf0\nb\n", opt: Options{Encoding: "cp1251"}, want: "g:text=Мир|b"},
	{name: "decimal commas", file: "x;y\n1,5;0,25\n-2;0,5\n", want: plain},
	{name: "quoted decimal commas", file: "x,y\n\"1,5\",\"0,25\"\n-2,\"0,5\"\n", want: plain},
	{name: "spaces and decimal commas", file: "x y\n1,5 0,25\n-2,0 0,5\n", choose: only("x", "y"), want: plain},
	{name: "one column of decimal commas", file: "y\n0,25\n0,5\n", want: "y=0.25|0.5"},
	{name: "one column of percentages", file: "y\n12,5\n40,5\n", want: "y=12.5|40.5"},
	{name: "one column with spaces", file: "body fat\n0.25\n0.5\n", want: "body fat=0.25|0.5"},
	{name: "one column of phrases", file: "city\nNew York\nLos Angeles\n", want: "city:text=New York|Los Angeles"},
	{name: "semicolons in cells", file: "g,y\na;b,0.25\nc;d,0.5\n", want: "g:text=a;b|c;d y=0.25|0.5"},
	{name: "commas in names", file: "x, kg;y\n1,5;0,25\n-2;0,5\n", want: "x, kg=1.5|-2 y=0.25|0.5"},
	{name: "sep line", file: "sep=:\nx:y\n1.5:0.25\n-2:0.5\n", want: plain},
	{name: "title", file: "Rowers of 1994\n\nx,y\n1.5,0.25\n-2,0.5\n", want: plain, note: "skipped 1 line"},
	{name: "padded title", file: "Rowers,\n,\nx,y\n1.5,0.25\n-2,0.5\n", want: plain, note: "line 3"},
	{name: "title that is a name", file: "y,\nx,y\n1.5,0.25\n-2,0.5\n", choose: only("y"), want: "y=0.25|0.5", note: "line 2"},
	{name: "two-row header", file: "Size,Share\nx,y\n1.5,0.25\n-2,0.5\n", choose: only("x", "y"), want: plain, note: "line 2"},
	{name: "comments", file: "# made by \"me, today\n#v2\nx,y\n1.5,0.25\n# later, more\n-2,0.5\n", want: plain, note: "line 5"},
	{name: "row as a comment", file: "x,y\n1.5,0.25\n# 3,0.1\n-2,0.5\n", want: plain, warning: "line 3"},
	{name: "numpy header", file: "# x y\n1.5 0.25\n-2 0.5\n", choose: only("x", "y"), want: plain},
	{name: "numpy header, all columns", file: "# x,y\n1.5,0.25\n-2,0.5\n", want: plain},
	{name: "hash as a name", file: "#,g\n1,a\n2,b\n", want: "#=1|2 g:text=a|b"},
	{name: "hash in a name", file: "# of cases,g\n1,a\n2,b\n", choose: only("# of cases"), want: "# of cases=1|2"},
	{name: "hash in a cell", file: "g,y\n#1,0.25\n#N/A,0.5\n", want: "g:text=#1| y=0.25|0.5"},
	{name: "empty rows and columns", file: "x,y,,\n1.5,0.25,,\n\n,,,\n-2,0.5\n,,,\n", want: plain},
	{name: "delimiter after each row", file: "x,y\n1.5,0.25,\n-2,0.5,\n", want: plain},
	{name: "write.csv", file: "\"\",\"x\",\"y\"\n\"1\",1.5,0.25\n\"2\",-2,0.5\n", want: plain},
	{name: "write.table", file: "\"x\" \"y\"\n\"1\" 1.5 0.25\n\"2\" -2 0.5\n", want: plain, note: "row names"},
	{name: "write.table with quotes", file: "\"g\" \"h\"\n\"say \\\"a\\\" b\" \"\\\"\"\n\"c d\" \"e\"\n", want: `g:text=say "a" b|c d h:text="|e`},
	{name: "row names with tabs", file: "x\ty\nann\t1.5\t0.25\nbo\t-2\t0.5\n", want: plain, note: "row names"},
	{name: "printed by pandas", file: "     x     y\n0  1.5  0.25\n1 -2.0  0.50\n", want: plain, note: "row names"},
	{name: "doubtful row names", file: "x,y\n7.5,1.5,0.25\n3.5,-2,0.5\n", want: plain, warning: "row names"},
	{name: "spaces around", file: " x , \"y\" \n 1.5\u00a0, \" 0.25\"\n-2 ,0.5\n", want: plain},
	{name: "quotes", file: "g,y\n\"a,\"\"b\"\"\",1\n\"c\r\nd\",2\n5\" nail,3\n", want: "g:text=a,\"b\"|c\nd|5\" nail y=1|2|3"},
	{name: "ditto marks", file: "g,y\na,1\n\",2\n\",3\nb,4\n", want: "g:text=a|,2|b y=1|3|4", warning: "stray quotes"},
	{name: "percent", file: "y\n45%\n7.1 %\n0\n", want: "y=0.45|0.071|0"},
	{name: "percent with commas", file: "x;y\n1;45,5%\n2;7%\n", want: "x=1|2 y=0.455|0.07"},
	{name: "thousands", file: "x\n\"1,234.5\"\n\"12,34,567\"\n1'000\n", want: "x=1234.5|1234567|1000"},
	{name: "thousands by the file", file: "x,y\n\"1,234\",0.5\n999,0.5\n", want: "x=1234|999 y=0.5|0.5", note: "thousands"},
	{name: "thousands points", file: "x;y\n1.234;0,5\n2\u00a0000;0,5\n", want: "x=1234|2000 y=0.5|0.5", note: "thousands"},
	{name: "three decimals", file: "x,n\n1.234,1\n2.500,2\n", want: "x=1.234|2.5 n=1|2"},
	{name: "three decimal commas", file: "x;y\n1,234;0,5\n2,500;0,5\n", want: "x=1.234|2.5 y=0.5|0.5"},
	{name: "decimal given", file: "x;n\n1,234;1\n", opt: Options{Decimal: ","}, want: "x=1.234 n=1"},
	{name: "marks differ by column", file: "x;y\n1,5;0.25\n-2;0.5\n", want: plain, warning: "decimal points too"},
	{name: "spellings", file: "x\n−1.5\n+.5\n1E3\n１２\n", want: "x=-1.5|0.5|1000|12"},
	{name: "truth", file: "b,s\nTRUE,F\nfalse,F\nNA,T\n", want: "b:bool=TRUE|FALSE| s:text=F|F|T"},
	{name: "missing", file: "x,g\n,\nNA,NA\nNaN,NaN\n#N/A,#N/A\nNULL,NULL\n.,.\nn/a,None\n1,\n", want: "x=||||||1 g:text=|||||None|"},
	{name: "missing given", file: "x,g\n-999.0,NA\nNA,?\n1,EU\n", opt: Options{NA: []string{"-999", "?"}}, want: "x=||1 g:text=NA||EU", note: "`ReadOptions.NA`"},
	{name: "level like missing", file: "g\na\nN/A\n", want: "g:text=a|N/A", warning: `"N/A" in row 2`},
	{name: "doses and grades", file: "d,g\n10 mg,6-8\n20 mg,10-12\n10 mg,6-8\n", want: "d:text=10 mg|20 mg|10 mg g:text=6-8|10-12|6-8"},
	{name: "mean row", file: "g,y\na,0.2\nb,0.4\nMean,0.3\n", want: "g:text=a|b y=0.2|0.4", warning: "dropped the last row"},
	{name: "total as a name", file: "g,y\na,0.2\nb,0.4\nTotal,0.1\n", want: "g:text=a|b|Total y=0.2|0.4|0.1", warning: "read as data"},
	{name: "unused trouble", file: "x,a,a,y,b\n1.5,1,inf,0.25,1.2.3\n-2,1,1,0.5,2\n", choose: only("x", "y"), want: plain, warning: "duplicate header"},
	{name: "verbatim", file: "id\n007\n1.50\n", opt: Options{Verbatim: func(int) bool { return true }}, want: "id:text=007|1.50"},
	{
		name: "cmdstan", opt: Options{Draws: true}, want: "lp__=-1|-Inf b.1=Inf|",
		file: "# model = m\n#     seed = 1, 2\nlp__,b.1\n# Adaptation terminated\n#0.5, 0.3\n-1,+inf\n-inf,nan\n# \n#  Elapsed Time: 0.1 seconds\n",
	},
}

func TestOrdinaryFiles(t *testing.T) {
	for _, c := range ordinary {
		t.Run(c.name, func(t *testing.T) {
			got, err := readString(c.file, c.opt, c.choose)
			if err != nil {
				t.Fatal(err)
			}
			if show(got) != c.want {
				t.Errorf("got %q, want %q", show(got), c.want)
			}
			wantMessage(t, "notes", got.Notes, c.note)
			wantMessage(t, "warnings", warn.Messages(got.Warnings), c.warning)
		})
	}
}

var refused = []struct {
	name, file string
	opt        Options
	want       []string
}{
	{name: "empty", file: "\n", want: []string{"empty"}},
	{name: "header only", file: "x,y\n", want: []string{"no data rows"}},
	{name: "no header", file: "1,0.5\n2,0.25\n", want: []string{"only numbers"}},
	{name: "stray", file: "x,y\n1,1\n1.2.3,2\n3,3\n", want: []string{`"x"`, `"1.2.3" in row 2`}},
	{name: "censored", file: "x\n<0.01\n<0.01\n<0.01\n<0.01\n0.2\n0.3\n0.4\n", want: []string{`"<0.01" in row 1`, "3 more", "`ReadOptions.NA`"}},
	{name: "spreadsheet error", file: "x,y\n#DIV/0!,1\n2,2\n", want: []string{"#DIV/0!"}},
	{name: "hexadecimal", file: "x\n1\n0x10\n1_0\n4\n", want: []string{"0x10", "1 more"}},
	{name: "repeated header", file: "x,y\n1,2\nx,y\n3,4\n", want: []string{"header is repeated"}},
	{name: "units", file: "x\n1.5 kg\n2 kg\n3 kg\n4 kg\n", want: []string{"units", "1.5 kg"}},
	{name: "accountants", file: "x\n1.5\n(2.5)\n(3.5)\n4.5-\n", want: []string{`"(2.5)" in row 2`}},
	{name: "currency", file: "x\n$1\n$2\n$3\n$4\n", want: []string{"symbols", "$1"}},
	{name: "ambiguous comma", file: "x\tn\n1,234\t1\n", want: []string{`"1,234"`, "`ReadOptions.Decimal`"}},
	{name: "ambiguous point", file: "x;n\n1.234;1\n", want: []string{`"1.234"`, "`ReadOptions.Decimal`"}},
	{name: "slipped comma", file: "x\ty\n1.5\t1\n2.5\t1\n1,234\t1\n", want: []string{`"1,234" in row 3`}},
	{name: "mixed marks", file: "x;n\n1.5;1\n2,5;1\n", want: []string{"mixes", "row 2"}},
	{name: "wrong decimal", file: "x\n0.5\n", opt: Options{Decimal: ","}, want: []string{"0.5", "`ReadOptions.Decimal`"}},
	{name: "mixed percent", file: "y\n45%\n45\n", want: []string{"percentages", "row 2"}},
	{name: "infinity", file: "x\n1\n-Inf\n", want: []string{"infinite in row 2", "`ReadOptions.NA`=-Inf"}},
	{name: "overflow", file: "x\n1e999\n", want: []string{"infinite in row 1"}},
	{name: "duplicate", file: "x,y,x\n1,2,3\n", want: []string{"duplicate header", "1 and 3"}},
	{name: "short row", file: "x,y,z\n1,2,3\n1,2\n1,2,3\n", want: []string{"ragged", "row 2 (line 3)"}},
	{name: "long row", file: "x,y\n1,2\n1,2,3\n1,2\n", want: []string{"ragged", "3 cells"}},
	{name: "long row before an empty column", file: "x,y,\n1,2,\n1,2,3,\n1,2,\n", want: []string{"ragged"}},
	{name: "bare decimal commas", file: "x,y\n1,0,5\n1,0,25\n", want: []string{"ragged"}},
	{name: "open quote", file: "g,y\na,1\n\"b,2\nc,3\n", want: []string{"line 3", "never closed"}},
	{name: "two open quotes", file: "g,y\na,1\n\"b,2\n\"c,3\n", want: []string{"line 3", "never closed"}},
	{name: "cut gzip", file: string(gzipped("x,y\n1,2\n3,4\n5,6\n7,8\n")[:36]), want: []string{"cut short"}},
	{name: "xls", file: "\xd0\xcf\x11\xe0\xa1\xb1", want: []string{".xls"}},
	{name: "binary", file: "\x00\x00\x00\x01\x02\x00\x00", want: []string{"not text"}},
	{name: "sheet of a csv", file: "x\n1\n", opt: Options{Sheet: "1"}, want: []string{"`ReadOptions.Sheet`"}},
	{name: "word among draws", file: "x\n1\n2\noops\n", opt: Options{Draws: true}, want: []string{"standard input: column"}},
	{name: "bad delimiter", opt: Options{Delimiter: "ab"}, want: []string{"`ReadOptions.Delimiter`"}},
	{name: "bad decimal", opt: Options{Decimal: ";"}, want: []string{"`ReadOptions.Decimal`"}},
	{name: "bad encoding", opt: Options{Encoding: "klingon"}, want: []string{"`ReadOptions.Encoding`"}},
}

func TestRefusals(t *testing.T) {
	for _, c := range refused {
		t.Run(c.name, func(t *testing.T) {
			_, err := readString(c.file, c.opt, nil)
			wantError(t, err, c.want...)
		})
	}
}

func TestLimits(t *testing.T) {
	_, err := readString("g,y\n"+strings.Repeat("a", maxCell+1)+",1\n", Options{}, nil)
	wantError(t, err, "line 2", "1 MB")
	_, err = readString(strings.Repeat("a,", maxColumns)+"a\n", Options{}, nil)
	wantError(t, err, "100000 columns")
	member := string(gzipped(strings.Repeat(strings.Repeat(" ", 1023)+"\n", 1024)))
	_, err = readString(string(gzipped("x,y\n1,2\n"))+strings.Repeat(member, 100), Options{}, nil)
	wantError(t, err, "200 times")
}

func TestRowNumbers(t *testing.T) {
	const file = "x,y\n1,1\n\n,\n2,NA\n,\n"
	for keep, want := range map[bool][]int{false: {1, 3}, true: {1, 2, 3}} {
		got, err := readString(file, Options{KeepEmpty: keep}, nil)
		if err != nil || !slices.Equal(got.Rows, want) {
			t.Errorf("KeepEmpty %v: got %v, %v; want rows %v", keep, got, err, want)
		}
	}
	got, err := readString("x\n1\n\n2\n\n", Options{KeepEmpty: true}, nil)
	if err != nil || show(got) != "x=1||2" {
		t.Errorf("a blank line in one column: got %v, %v", got, err)
	}
}

// What the guesses see is only the start of a file.
func TestLateSurprises(t *testing.T) {
	var b strings.Builder
	b.WriteString("x;g\r\n")
	rows := 0
	for ; b.Len() < headSize+1000; rows++ {
		fmt.Fprintf(&b, "%d;%s\r\n", rows%1000, strings.Repeat("a", 200))
	}
	got, err := Read("-", Options{Stdin: iotest.HalfReader(strings.NewReader(b.String() + "0,5;\xe9\r\n"))}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if x, g := got.Columns[0].String(rows), got.Columns[1].String(rows); x != "0.5" || g != "é" || got.Rows[rows] != rows+1 {
		t.Errorf("the last row is %d: %q, %q", got.Rows[rows], x, g)
	}
	_, err = readString(b.String()+"1.2.3;a\r\n", Options{}, nil)
	wantError(t, err, fmt.Sprintf(`"1.2.3" in row %d`, rows+1))
}

func TestSortLevels(t *testing.T) {
	want := []string{"-1", "2", "10", "apple", "Apple", "Banana", "école", "ezra", "g10", "g2"}
	got := slices.Sorted(slices.Values(want))
	if SortLevels(got); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
