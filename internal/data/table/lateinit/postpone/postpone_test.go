//go:build gc && go1.26 && !go1.27

package postpone_test

import (
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table/lateinit"
	_ "github.com/bsmmcmc/bsmmcmc/internal/data/table/lateinit/postpone"
)

// atStart is an error that excelize formats as it initialises.
var atStart = excelize.ErrColumnNumber

func TestExcelizeStartsLate(t *testing.T) {
	if atStart != nil {
		t.Fatal("excelize was initialised at start-up")
	}
	lateinit.Finish()
	if excelize.ErrColumnNumber == nil {
		t.Fatal("Finish did not initialise excelize")
	}
}
