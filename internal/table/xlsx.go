package table

import (
	"errors"
	"io"
)

func readWorkbook(io.ReaderAt, int64, Options, Chooser) (*Table, error) {
	return nil, errors.New("xlsx is not read yet; save it as CSV")
}
