package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table/lateinit"
)

// excelize holds a sheet in memory, at about 500 bytes a cell. These limits let it run in 4 GB of address space.
const (
	maxSheetCells = 2_500_000
	maxWorkbook   = 256 << 20
)

var (
	errNotWorkbook = errors.New("it is a zip archive but not an xlsx workbook; unpack it, or save the spreadsheet as xlsx or CSV")
	errLargeSheet  = fmt.Errorf("the workbook is over the limit of %.1f million cells in a sheet, or of %d MB unpacked; save the sheet as CSV", maxSheetCells/1e6, maxWorkbook>>20)
)

// openWorkbook gives excelize the parts that hold data, in the form that it expects: in
// UTF-8, and under the names where it looks. Pictures and pivot caches are never unpacked.
func openWorkbook(r io.ReaderAt, size int64) (*excelize.File, error) {
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return nil, badArchive(err)
	}
	var packed bytes.Buffer
	out, sheets := zip.NewWriter(&packed), map[string][]byte{}
	total, isWorkbook := 0, false
	for _, f := range archive.File {
		root, data, err := readPart(f, maxWorkbook-total)
		if err != nil {
			return nil, err
		}
		total += len(data)
		name := strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(f.Name, `\`, "/"), "/")) // case does not count in a part's name
		switch root {
		case "":
			continue
		case "workbook":
			isWorkbook = true
		case "sst":
			name = "xl/sharedStrings.xml"
		case "styleSheet":
			name = "xl/styles.xml"
		case "Relationships":
			data = regexp.MustCompile(`Target=("[^"]*"|'[^']*')`).ReplaceAllFunc(data, func(target []byte) []byte {
				return append([]byte("T"), bytes.ToLower(target[1:])...)
			})
		case "worksheet": // it is handed over later, which saves two copies
			if bytes.Count(data, []byte("<c "))+bytes.Count(data, []byte("<c>"))+bytes.Count(data, []byte(":c ")) > maxSheetCells {
				return nil, errLargeSheet
			}
			sheets[name], data = numberRows(data), nil
		}
		w, err := out.CreateHeader(&zip.FileHeader{Name: name})
		if err == nil {
			_, err = w.Write(data)
		}
		if err != nil {
			return nil, badWorkbook(err)
		}
	}
	if err := out.Close(); err != nil || !isWorkbook {
		return nil, errNotWorkbook
	}
	lateinit.Finish()
	// With these limits it writes no temporary files.
	file, err := excelize.OpenReader(&packed, excelize.Options{RawCellValue: true, UnzipSizeLimit: 2 * maxWorkbook, UnzipXMLSizeLimit: 2 * maxWorkbook})
	if err != nil {
		return nil, badWorkbook(err)
	}
	for name, data := range sheets {
		file.Pkg.Store(name, data)
	}
	return file, nil
}

// numberRows numbers the rows of a sheet that gives no addresses at all, as streaming
// writers may. excelize would take a time that grows with the square of their number.
func numberRows(sheet []byte) []byte {
	if bytes.Contains(sheet, []byte(` r="`)) || bytes.Contains(sheet, []byte(" r='")) {
		return sheet
	}
	n := 0
	return regexp.MustCompile(`<(\w+:)?row\b`).ReplaceAllFunc(sheet, func(tag []byte) []byte {
		n++
		return fmt.Appendf(nil, `%s r="%d"`, tag, n)
	})
}

// readPart returns the name of a part's root element, and the part in UTF-8. It returns
// neither for a part that holds no data.
func readPart(f *zip.File, room int) (root string, _ []byte, _ error) {
	if extension := strings.ToLower(path.Ext(f.Name)); extension != ".xml" && extension != ".rels" {
		return "", nil, nil
	}
	packed, err := f.Open()
	if err != nil {
		return "", nil, badArchive(err)
	}
	defer packed.Close()
	r, err := decodeStream(packed, "")
	if err != nil {
		return "", nil, badArchive(err)
	}
	var data bytes.Buffer
	d := xml.NewDecoder(io.TeeReader(io.LimitReader(r, maxCell), &data))
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // names are ASCII
	for root == "" {
		token, err := d.RawToken()
		if err != nil {
			return "", nil, nil // if the part is needed, its absence will tell
		}
		start, _ := token.(xml.StartElement)
		root = start.Name.Local
	}
	if !slices.Contains([]string{"Types", "Relationships", "workbook", "worksheet", "sst", "styleSheet"}, root) {
		return "", nil, nil
	}
	// archive/zip holds a part to the size that it declares.
	if size := float64(f.UncompressedSize64); tooExpanded(size, float64(f.CompressedSize64)) {
		return "", nil, errExpanded
	} else if size > float64(room) {
		return "", nil, errLargeSheet
	}
	data.Grow(int(f.UncompressedSize64) + bytes.MinRead)
	if _, err := data.ReadFrom(r); err != nil {
		return "", nil, badArchive(err)
	}
	if declaration, rest, ok := bytes.Cut(data.Bytes(), []byte("?>")); ok && len(declaration) < 100 && bytes.Contains(bytes.ToLower(declaration), []byte("utf-16")) {
		return root, rest, nil // it no longer holds
	}
	return root, data.Bytes(), nil
}
