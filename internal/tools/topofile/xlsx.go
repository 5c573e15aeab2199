package topofile

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/xuri/excelize/v2"
)

// maxUnzipped bounds a workbook's contents.
const maxUnzipped = 8 * MaxFileSize

// readWorkbook reads every sheet that has a table. It takes a cell's value, and not its rounded display.
func (n *network) readWorkbook(data []byte) error {
	whole := n.at(0)
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxUnzipped})
	if err != nil {
		return whole.errorf("not an .xlsx workbook of at most %d MiB unzipped: %v", maxUnzipped>>20, err)
	}
	defer func() { _ = book.Close() }()
	found := false
	for _, title := range book.GetSheetList() {
		n.file = fmt.Sprintf("%s, sheet %q", whole.file, title)
		s := sheet{network: n}
		if err := s.readWorksheet(book, title); err != nil {
			return err
		}
		found = found || s.tables != nil
	}
	if !found {
		return whole.errorf("not an .xlsx workbook with %s", headerHint)
	}
	return nil
}

func (s *sheet) readWorksheet(book *excelize.File, title string) error {
	rows, err := book.Rows(title)
	if err != nil {
		return s.at(0).errorf("%v", err)
	}
	defer func() { _ = rows.Close() }()
	for line := 1; rows.Next(); line++ {
		row, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err := errors.Join(err, rows.Error()); err != nil {
			return s.at(line).errorf("%v", err)
		}
		if err := s.addRow(line, row); err != nil {
			return err
		}
	}
	if err := rows.Error(); err != nil {
		return s.at(0).errorf("%v", err)
	}
	return nil
}
