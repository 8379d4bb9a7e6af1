package table

import (
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
)

// datesFile has a column d, with the cells that bars separate.
func datesFile(cells string) string {
	return "d\tn\n" + strings.ReplaceAll(cells, "|", "\t1\n") + "\t1\n"
}

// In R, as.numeric(as.Date("2024-02-13")) is 19766.
func TestDatesAreDays(t *testing.T) {
	for _, c := range []struct{ cells, order, want, note string }{
		{"2024-02-13|1969-12-31|NA|n/a", "", "19766|-1||", `days since 1970-01-01: "2024-02-13" is 19766`},
		{"2024/2/13|2024.02.13|2024年2月13日|2024-Feb-13", "mdy", "19766|19766|19766|19766", "days"},
		{"2024-02-13T18:00|2024-02-13 06:00:00.000|2024-02-13", "", "19766.75|19766.25|19766", "days"},
		{"2024-02-13T18:00:00Z|2024-02-13 23:30+05:30|2024-02-13 18:00:00 -0600|2024-02-13 06:00 UTC", "", "19766.75|19766.75|19767|19766.25", "in UTC"},
		{"13 Feb 2024|February 13, 2024|13-FEB-24|13feb2024|Tue, 13th Feb. 2024|13FEB2024:12:00:00", "", "19766|19766|19766|19766|19766|19766.5", "days"},
		{"01/02/2024|13/02/2024", "", "19754|19766", `"01/02/2024" (1 February 2024)`},
		{"1/2/2024|2/13/2024 6:00 PM|2/13/2024 12:00:00 AM", "", "19724|19766.75|19766", "2 January 2024"},
		{"01.02.2024|13. 2. 24", "", "19754|19766", "1 February"},
		{"01/02/2024", "dmy", "19754", "1 February"},
		{"01/02/2024", "MDY", "19724", "2 January"},
		{"13-02-24|01-01-70", "dmy", "19766|0", "13 February 2024"},
		{"01/01/2024|02/02/2024", "", "19723|19755", "days"},
		{"06:00|18:00:00|6:00 pm|36:00:00|-1:30:00", "", "0.25|0.75|0.75|1.5|-0.0625", "times"},
		{"2 days 12:00:00|-1 days +18:00:00|1 day, 6:00:00", "", "2.5|-0.25|1.25", "times"},
	} {
		got, err := readString(datesFile(c.cells), Options{Dates: c.order}, only("d"))
		if err != nil {
			t.Errorf("%s: %v", c.cells, err)
			continue
		}
		if show(got) != "d="+c.want {
			t.Errorf("%s: got %s, want %s", c.cells, show(got), c.want)
		}
		wantMessage(t, "notes", got.Notes, c.note)
	}
}

func TestUnclearDatesAreRefused(t *testing.T) {
	for _, c := range []struct{ cells, order, want string }{
		{"01/02/2024|03/04/2024", "", "`ReadOptions.Dates` dmy"},
		{"01.02.2024|2024-02-13", "", `"01.02.2024" in row 1, where the day or the month`},
		{"13/02/2024|02/13/2024", "", "all one way"},
		{"01/02/2024|13/02/2024", "mdy", `"13/02/2024" in row 2, which is not a date under`},
		{"24-02-13|24-02-14", "", "year could be first or last"},
		{"13/02/55", "", "century"},
		{"2023-02-28|2023-02-29", "", `no such date as "2023-02-29"`},
		{"2024-02-13|2024-02-14|soon", "", `"soon" in row 3`},
		{"2024-02-13|2024-02-14|45337", "", `"45337" in row 3`},
		{"2024-02-13|10:30:00", "", "bare times"},
		{"2024-02-13 10:00Z|2024-02-13 10:00", "", "time zone"},
		{"2024-02-13 10:00 CST|2024-02-14 10:00 CST", "", "not known"},
		{"2024-02-13", "ymd", "give dmy"},
	} {
		_, err := readString(datesFile(c.cells), Options{Dates: c.order}, only("d"))
		wantError(t, err, c.want)
	}
}

func TestLabelsAreNotDates(t *testing.T) {
	for _, cells := range []string{"1:10|1:20|1:50", "2 days|7 days", "09:00-10:00|10:00-11:00", "May|June", "2024-01|2024-02", "12abc34|13abc35"} {
		if got, err := readString(datesFile(cells), Options{}, only("d")); err != nil || show(got) != "d:text="+cells {
			t.Errorf("%s: got %v, %v", cells, got, err)
		}
	}
	got, err := Read("-", Options{Stdin: strings.NewReader(datesFile("2024-02-13")), Labels: func(int) bool { return true }}, only("d"))
	if err != nil || show(got) != "d:text=2024-02-13" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestVagueTimesAreDaysWhereNumbersAreKnown(t *testing.T) {
	for cells, want := range map[string]string{"10:30": "d=0.4375", "7 days|1 day": "d=7|1"} {
		if got, err := readString(datesFile(cells), Options{Numeric: true}, only("d")); err != nil || show(got) != want {
			t.Errorf("%s: got %v, %v", cells, got, err)
		}
	}
}

func TestNumbersThatLookLikeDates(t *testing.T) {
	for _, c := range []struct{ file, note, warning string }{
		{"d\n20240131\nNA\n20240201\n", "", "not read as dates"},
		{"d\n20240131\n20240132\n", "", ""},
		{"Date\n45335\n45336.5\n", "1899-12-30", ""},
		{"salary\n45335\n45336.5\n", "", ""},
	} {
		got, err := readString(c.file, Options{}, nil)
		if err != nil {
			t.Fatal(err)
		}
		wantMessage(t, "notes", got.Notes, c.note)
		wantMessage(t, "warnings", warn.Messages(got.Warnings), c.warning)
	}
}
