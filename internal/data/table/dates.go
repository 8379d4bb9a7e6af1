package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// fewLabels is the most levels like 1:20 or "7 days" that are taken for a factor of dilutions or treatments.
const fewLabels = 12

// calendar is a column of text, most of whose levels are dates or times.
type calendar struct {
	*typer
	c       *Column
	moments map[string]moment // by level
}

// asDays reads a column of dates or times as days. If it cannot be sure of them, it
// returns c with a Doubt. It returns nil for any other column.
func (ty *typer) asDays(c *Column) *Column {
	k := calendar{ty, c, map[string]moment{}}
	others, vague := 0, 0
	for _, level := range c.Levels {
		if m, ok := parseMoment(level); ok {
			if k.moments[level] = m; m.vague {
				vague++
			}
		} else if !noNumber(level) {
			if others++; 2*others > len(c.Levels) {
				return nil
			}
		}
	}
	if len(k.moments) <= others || vague == len(k.moments) && vague <= fewLabels && !ty.opt.Numeric {
		return nil
	}
	monthFirst := false
	if c.Doubt = k.mixture(); c.Doubt == "" {
		monthFirst, c.Doubt = k.order()
	}
	if c.Doubt != "" {
		return c
	}
	days := make([]float64, len(c.Levels))
	for code, level := range c.Levels {
		days[code] = math.NaN()
		if m, ok := k.moments[level]; ok {
			days[code], _ = m.days(monthFirst) // order has checked it
		}
	}
	out := &Column{Name: c.Name, Num: make([]float64, c.Len())}
	for i, code := range c.Codes {
		if out.Num[i] = math.NaN(); code >= 0 {
			out.Num[i] = days[code]
		}
	}
	k.report(out)
	return out
}

// find returns the first cell whose date or time passes a test.
func (k calendar) find(test func(moment) bool) example {
	e, _ := k.c.first(func(level string) bool {
		m, ok := k.moments[level]
		return ok && test(m)
	})
	return e
}

// mixture objects to cells that cannot be put on one scale with the others.
func (k calendar) mixture() string {
	column := "column " + text.Quote(k.c.Name)
	if e, _ := k.c.first(func(level string) bool { _, ok := k.moments[level]; return !ok && !noNumber(level) }); e.count > 0 {
		return fmt.Sprintf("%s holds dates or times, but %s is not one; correct it, or read it as missing with `ReadOptions.NA`", column, k.show(e))
	}
	if with, without := k.find(func(m moment) bool { return m.dated }), k.find(func(m moment) bool { return !m.dated }); with.count > 0 && without.count > 0 {
		return fmt.Sprintf("%s mixes dates, such as %s, with bare times, such as %s; write them all one way", column, k.show(with), k.show(without))
	}
	if with, without := k.find(func(m moment) bool { return m.zoned }), k.find(func(m moment) bool { return !m.zoned }); with.count > 0 && without.count > 0 {
		return fmt.Sprintf("%s has a time zone in %s, but none in %s; write them all one way", column, k.show(with), k.show(without))
	}
	// Excel puts these years in one century, and R and Python in the other.
	if e := k.find(func(m moment) bool { return m.shortYear && m.year >= 2030 }); e.count > 0 {
		return fmt.Sprintf("%s has the date %s, whose century is not clear; write years with four digits", column, k.show(e))
	}
	return ""
}

// order settles whether the month comes first: by the option, or else by the column's
// own dates. If neither does, it says why.
func (k calendar) order() (monthFirst bool, doubt string) {
	column := "column " + text.Quote(k.c.Name)
	exists := func(m moment, monthFirst bool) bool { _, ok := m.days(monthFirst); return ok }
	if e := k.find(func(m moment) bool { return !exists(m, false) && !exists(m, true) }); e.count > 0 {
		return false, fmt.Sprintf("%s holds dates, but there is no such date as %s; correct it, or read it as missing with `ReadOptions.NA`", column, k.show(e))
	}
	if given := strings.ToLower(k.opt.Dates); given != "" {
		monthFirst = given == "mdy"
		if e := k.find(func(m moment) bool { return !exists(m, monthFirst) }); e.count > 0 {
			doubt = fmt.Sprintf("%s has %s, which is not a date under `ReadOptions.Dates` %s; correct the one or the other", column, k.show(e), given)
		}
		return monthFirst, doubt
	}
	const settle = "settle it with `ReadOptions.Dates` dmy or `ReadOptions.Dates` mdy"
	dmy, mdy := k.find(func(m moment) bool { return !exists(m, true) }), k.find(func(m moment) bool { return !exists(m, false) })
	open := k.find(func(m moment) bool { return m.unordered && m.day != m.month })
	yearFirst := k.find(func(m moment) bool { return m.yearFirst && m.month <= 12 && m.year%100 <= 31 })
	switch {
	case dmy.count > 0 && mdy.count > 0:
		doubt = fmt.Sprintf("%s has dates with the day first, as in %s, and with the month first, as in %s; write them all one way", column, k.show(dmy), k.show(mdy))
	case yearFirst.count > 0 && yearFirst.count == k.find(func(m moment) bool { return m.unordered }).count:
		doubt = fmt.Sprintf("%s has dates such as %s, where the year could be first or last; write it with four digits or, if it is last, %s", column, k.show(yearFirst), settle)
	case dmy.count+mdy.count == 0 && open.count > 0:
		doubt = fmt.Sprintf("%s has dates such as %s, where the day or the month could be first; %s", column, k.show(open), settle)
	}
	return mdy.count > 0, doubt
}

// report gives the unit, and one cell with its value.
func (k calendar) report(out *Column) {
	e := k.find(func(moment) bool { return true })
	m, v := k.moments[e.cell], out.Num[e.index]
	cell, value := text.Quote(e.cell), FormatNumber(math.Round(v*1e4)/1e4)
	if !m.dated {
		k.table.notef("column %s holds times, which were read as days: %s is %s", text.Quote(out.Name), cell, value)
		return
	}
	if m.unordered || m.shortYear {
		cell += " (" + time.Unix(int64(math.Round(v*daySeconds)), 0).UTC().Format("2 January 2006") + ")"
	}
	zone := ""
	if m.zoned {
		zone = " in UTC"
	}
	k.table.notef("column %s holds dates, which were read as days since 1970-01-01%s: %s is %s", text.Quote(out.Name), zone, cell, value)
}

// checkNumericDates points out numbers that seem to stand for dates. They are left as they
// are, since one new row could never show that it needs the same treatment.
func (ty *typer) checkNumericDates(c *Column) {
	first := slices.IndexFunc(c.Num, func(v float64) bool { return !math.IsNaN(v) })
	all := func(test func(float64) bool) bool {
		return first >= 0 && !slices.ContainsFunc(c.Num, func(v float64) bool { return !math.IsNaN(v) && !test(v) })
	}
	compact := func(v float64) bool {
		if v < 1900_01_01 || v > 2099_12_31 || v != math.Trunc(v) {
			return false
		}
		_, ok := moment{dated: true, year: int(v) / 10000, month: int(v) / 100 % 100, day: int(v) % 100}.days(false)
		return ok
	}
	serial := func(v float64) bool { return 29221 <= v && v < 54789 } // from 1980 to 2049
	switch name := strings.ToLower(c.Name); {
	case all(compact):
		ty.table.warn(warn.Name(c.Name).New(warning.NumericDates,
			"column %s has numbers such as %s, which were not read as dates; if they are dates, write them as 2024-01-31", text.Quote(c.Name), c.String(first)))
	case (strings.Contains(name, "date") || strings.Contains(name, "day") || strings.Contains(name, "datum")) && all(serial):
		ty.table.notef("column %s has numbers such as %s, which were used as they are; if they are a spreadsheet's dates, they count days since 1899-12-30",
			text.Quote(c.Name), c.String(first))
	}
}
