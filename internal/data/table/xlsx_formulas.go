package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// checkedFormulas is how many of a column's formulas are worked out, since each can be slow.
const checkedFormulas = 50

// checkFormulas refuses a used column whose formulas were never calculated. Scripts write
// such cells without a result, or with a 0 or an empty text in its place.
func (s *worksheet) checkFormulas(l *layout, header int) error {
	for _, j := range l.keep {
		var absent, blank []string
		calculated := false
		for i := header; i < len(s.rows); i++ {
			if j >= len(s.rows[i]) {
				continue
			}
			cell, stored := address(j, i+1), s.rows[i][j]
			if stored != "" && calculated {
				continue
			}
			formula, err := s.GetCellFormula(s.name, cell)
			if err != nil {
				return badWorkbook(err)
			}
			switch {
			case formula == "":
			case stored == "" && !s.givesText(cell):
				absent = append(absent, cell)
			case stored == "" || stored == "0":
				blank = append(blank, cell)
			default:
				calculated = true
			}
		}
		if absent == nil && !calculated && s.arePlaceholders(blank) {
			absent = blank
		}
		if absent != nil {
			cells := strings.Join(absent[:min(len(absent), 3)], ", ")
			if len(absent) > 3 {
				cells += fmt.Sprintf(" and %d more", len(absent)-3)
			}
			return fmt.Errorf("column %s has formulas whose results are not stored, in %s; open the workbook in a spreadsheet, recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it",
				text.Quote(l.header[j]), cells)
		}
	}
	return nil
}

func (s *worksheet) givesText(cell string) bool {
	kind, err := s.GetCellType(s.name, cell)
	return err == nil && kind == excelize.CellTypeFormula
}

// arePlaceholders judges a column's formulas that are all stored as 0 or as empty. They are
// placeholders if the writer left the calculating to whoever opens the workbook, or if they give
// something else. Such results are not used, since excelize's can differ from a spreadsheet's.
func (s *worksheet) arePlaceholders(cells []string) bool {
	if properties, err := s.GetCalcProps(); err == nil && isSet(properties.FullCalcOnLoad) {
		return len(cells) > 0
	}
	return slices.ContainsFunc(cells[:min(len(cells), checkedFormulas)], func(cell string) bool {
		result, err := s.CalcCellValue(s.name, cell)
		return err == nil && result != "" && result != "0" && result != "FALSE"
	})
}
