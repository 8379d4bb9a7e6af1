package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// typer decides what each column of one file holds.
type typer struct {
	table     *Table // for row numbers and notes
	opt       Options
	evidence  marks // the decimal marks that the file's cells prove
	delimiter byte
	na        map[string]bool
	naValues  []float64 // so that ReadOptions.NA -999 covers -999.0
	legacy    bool      // the encoding has been reported
}

func newTyper(t *Table, opt Options, evidence marks, delimiter byte) *typer {
	ty := &typer{table: t, opt: opt, evidence: evidence, delimiter: delimiter, na: map[string]bool{"": true}}
	spellings := opt.NA
	if len(spellings) == 0 {
		spellings = []string{"NA", "NaN", "#N/A", "NULL", "."}
	}
	for _, s := range spellings {
		s = strings.TrimSpace(s)
		ty.na[s] = true
		if v, ok := plainNumber([]byte(s)); ok {
			ty.naValues = append(ty.naValues, v)
		}
	}
	return ty
}

// noNumber reports whether a word among numbers can only mean that one is missing.
func noNumber(cell string) bool {
	switch strings.ToLower(cell) {
	case "na", "nan", "-nan", "n/a", "#n/a", "null", "#null!", "<na>", ".", `\n`:
		return true
	}
	return false
}

// example is the first cell of some sort, and the count of that sort.
type example struct {
	count, index int
	cell         string
}

func (e *example) see(i int, cell []byte) {
	if e.count++; e.count == 1 {
		e.index, e.cell = i, decodeText(cell)
	}
}

func (ty *typer) show(e example) string {
	return fmt.Sprintf("%s in row %d", text.Quote(e.cell), ty.table.Rows[e.index])
}

// survey sorts a column's cells. A cell can be of several sorts.
type survey struct {
	numbers, truths      int
	large                int // numbers of 100 or more
	words, infinite      example
	onlyPoint, onlyComma example
	likePoint, likeComma example // 1.234 and 1,234, which either mark can read
	percent, bare        example
}

// survey also returns the values, as they are if the decimal mark is a point.
func (ty *typer) survey(raw *cells) (*survey, []float64) {
	s, values := &survey{}, make([]float64, raw.n)
	for i, cell := range raw.all() {
		values[i] = math.NaN()
		if len(cell.text) == 0 || len(ty.opt.NA) > 0 && ty.na[string(cell.text)] {
			continue
		}
		r := readNumber(cell.text)
		if r.valid == 0 {
			values[i] = s.word(i, cell.text)
			continue
		}
		s.numbers++
		values[i] = r.asPoint
		switch {
		case cell.exact:
			continue
		case r.valid == point:
			s.onlyPoint.see(i, cell.text)
		case r.valid == comma:
			s.onlyComma.see(i, cell.text)
		case math.Abs(r.asPoint) < math.Abs(r.asComma):
			s.likePoint.see(i, cell.text)
		case r.asPoint != r.asComma:
			s.likeComma.see(i, cell.text)
		}
		if (r.valid&point == 0 || math.Abs(r.asPoint) >= 100) && (r.valid&comma == 0 || math.Abs(r.asComma) >= 100) {
			s.large++
		}
		if r.percent {
			s.percent.see(i, cell.text)
		} else if (r.asPoint != 0 || r.asComma != 0) && !slices.Contains(ty.naValues, r.asPoint) {
			s.bare.see(i, cell.text)
		}
	}
	return s, values
}

func (s *survey) word(i int, cell []byte) float64 {
	if len(cell) <= 12 {
		word := string(cell)
		if noNumber(word) {
			return math.NaN()
		}
		if v := infinity(word); v != 0 {
			s.infinite.see(i, cell)
			return v
		}
		if yes := strings.EqualFold(word, "true"); yes || strings.EqualFold(word, "false") {
			s.truths++
			s.words.see(i, cell)
			if yes {
				return 1
			}
			return 0
		}
	}
	s.words.see(i, cell)
	return math.NaN()
}

func (ty *typer) column(name string, raw *cells, use role) (*Column, error) {
	if use == asVerbatim {
		return ty.texts(name, raw), nil
	}
	s, values := ty.survey(raw)
	if s.truths > 0 && s.truths == s.words.count && s.numbers+s.infinite.count == 0 {
		return &Column{Name: name, Kind: Bool, Num: values}, nil
	}
	if s.words.count > 0 {
		c := ty.texts(name, raw)
		if use == asValues {
			if days := ty.asDays(c); days != nil {
				return days, nil
			}
		}
		if c.Doubt = ty.strayWords(c, s); c.Doubt != "" && ty.opt.Draws {
			return nil, errors.New(c.Doubt)
		}
		if c.Doubt == "" {
			c.Doubt = ty.disguised(c)
		}
		ty.checkLevels(c)
		return c, nil
	}
	mark, doubt := ty.decimalMark(name, s)
	if doubt == "" && s.percent.count > 0 && s.bare.count > 0 {
		doubt = fmt.Sprintf("column %s mixes percentages, such as %s, with plain numbers, such as %s; write them all one way",
			text.Quote(name), ty.show(s.percent), ty.show(s.bare))
	}
	if doubt != "" {
		if ty.opt.Draws {
			return nil, errors.New(doubt)
		}
		c := ty.texts(name, raw)
		c.Doubt = doubt
		return c, nil
	}
	if mark == comma {
		for i, cell := range raw.all() {
			if !cell.exact && !math.IsNaN(values[i]) {
				if r := readNumber(cell.text); r.valid != 0 {
					values[i] = r.asComma
				}
			}
		}
	}
	c := &Column{Name: name, Num: values, Percent: s.percent.count > 0}
	return c, ty.finish(c, use)
}

// finish applies numeric codes for missing values, and refuses infinities.
func (ty *typer) finish(c *Column, use role) error {
	for i, v := range c.Num {
		switch {
		case ty.naValues == nil && math.Abs(v) <= math.MaxFloat64:
		case slices.Contains(ty.naValues, v) || math.IsInf(v, 0) && ty.na[FormatNumber(v)]:
			c.Num[i] = math.NaN()
		case math.IsInf(v, 0) && !ty.opt.Draws:
			return fmt.Errorf("column %s is infinite in row %d; correct the value, or read it as missing with `ReadOptions.NA`=%s",
				text.Quote(c.Name), ty.table.Rows[i], FormatNumber(v))
		}
	}
	if use == asValues {
		ty.checkNumericDates(c)
	}
	return nil
}

// decimalMark settles a column's decimal mark: by the option, then by its own
// cells, then by the file's other cells. If nothing does, it says why.
func (ty *typer) decimalMark(name string, s *survey) (marks, string) {
	column := "column " + text.Quote(name)
	if given, _ := ty.opt.decimal(); given != 0 {
		wrong := s.onlyComma
		if given == comma {
			wrong = s.onlyPoint
		}
		if wrong.count > 0 {
			return 0, fmt.Sprintf("%s has %s, which is not a number under `ReadOptions.Decimal` %s; correct the one or the other", column, ty.show(wrong), text.Quote(ty.opt.Decimal))
		}
		return given, ""
	}
	switch {
	case s.onlyPoint.count > 0 && s.onlyComma.count > 0:
		return 0, fmt.Sprintf("%s mixes decimal points, as in %s, with decimal commas, as in %s; write them all one way", column, ty.show(s.onlyPoint), ty.show(s.onlyComma))
	case s.onlyComma.count > 0 && ty.evidence&point != 0:
		ty.table.warn(warn.Name(name).New(warning.DecimalMark,
			"%s was read with decimal commas (%s), though the file has decimal points too; check that it holds numbers", column, ty.show(s.onlyComma)))
	case s.likePoint.count+s.likeComma.count+s.onlyComma.count == 0:
		return point, ""
	}
	var mark marks
	switch {
	case s.onlyPoint.count > 0:
		mark = point
	case s.onlyComma.count > 0:
		mark = comma
	case ty.evidence == point || ty.evidence == comma:
		mark = ty.evidence
	case s.likeComma.count == 0 && ty.delimiter != ';':
		mark = point
	default:
		shown := s.likeComma
		if shown.count == 0 {
			shown = s.likePoint
		}
		return 0, fmt.Sprintf("%s has %s, where the mark could be a decimal mark or separate thousands; settle it with `ReadOptions.Decimal` . or `ReadOptions.Decimal` ,", column, ty.show(shown))
	}
	return mark, ty.checkThousands(column, s, mark)
}

// checkThousands reports a mark that was taken to separate thousands, and
// refuses one that stands among small numbers: that is more likely a slip.
func (ty *typer) checkThousands(column string, s *survey, mark marks) string {
	other, grouped := "comma", s.likeComma
	if mark == comma {
		other, grouped = "point", s.likePoint
	}
	if grouped.count == 0 {
		return ""
	}
	if s.large == 0 && 2*grouped.count < s.numbers {
		return fmt.Sprintf("%s has %s, where the %s could separate thousands or be a slip for the decimal mark; correct it, or confirm the mark with `ReadOptions.Decimal`",
			column, ty.show(grouped), other)
	}
	ty.table.notef("in %s, the %s of %s was taken to separate thousands; `ReadOptions.Decimal` overrides that", column, other, ty.show(grouped))
	return ""
}

// texts reads a column as text.
func (ty *typer) texts(name string, raw *cells) *Column {
	c := &Column{Name: name, Kind: Text, Codes: make([]int32, raw.n)}
	byBytes, byText := map[string]int32{}, map[string]int32{}
	for i, cell := range raw.all() {
		code, ok := byBytes[string(cell.text)]
		if !ok {
			level := decodeText(cell.text)
			if code = -1; !ty.na[level] {
				code = c.intern(byText, level)
			}
			byBytes[string(cell.text)] = code
			if !utf8.Valid(cell.text) {
				ty.reportLegacy(cell.text, i)
			}
		}
		c.Codes[i] = code
	}
	return c
}

func (ty *typer) reportLegacy(cell []byte, i int) {
	if ty.legacy {
		return
	}
	ty.legacy = true
	ty.table.warnIf(!western(cell), warn.Facts{Rows: ty.table.Rows[i : i+1]}.New(warning.Encoding,
		"the file is not UTF-8 and was read as Windows-1252; if %s in row %d looks garbled, pass `ReadOptions.Encoding`", text.Quote(decodeText(cell)), ty.table.Rows[i]))
}
