package table

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
)

// headSize is how much text the guesses may look at.
const headSize = 4 << 20

// readDelimited reads text. If its size is given, numbers may be read directly, and it
// must then be read again without a size if the error is errNotPlain.
func readDelimited(r io.Reader, size int64, opt Options, choose Chooser) (*Table, error) {
	r, err := decodeStream(r, opt.Encoding)
	if err != nil {
		return nil, err
	}
	head, r, err := peekAbout(r, headSize, size)
	if err != nil {
		return nil, err
	}
	if start := head[:min(len(head), 1024)]; bytes.Count(start, []byte{0}) > len(start)/64 {
		return nil, errors.New("it is not text, Parquet or xlsx; export it as CSV, or name its encoding with `ReadOptions.Encoding`")
	}
	whole := len(head) < headSize
	if end := bytes.LastIndexAny(head, "\r\n"); !whole && end > 0 {
		head = head[:end]
	}
	delimiter, _ := opt.delimiter()
	declared, skip := sepLine(head)
	open := func(r io.Reader, delimiter byte) *splitter {
		s := newSplitter(r, delimiter, opt.Draws)
		if skip {
			_, _ = s.nextLine() // an error comes again with the next line
		}
		return s
	}
	delimiters := []byte("\t;|, ")
	if known := cmp.Or(delimiter, declared); known != 0 {
		delimiters = []byte{known}
	}
	var samples []*sample
	sawAbsent := false // all delimiters that never occur give the same reading
	for _, d := range delimiters {
		absent := bytes.IndexByte(head, d) < 0
		if !absent || !sawAbsent {
			samples = append(samples, takeSample(open(bytes.NewReader(head), d), d))
		}
		sawAbsent = sawAbsent || absent
	}
	l, err := findLayout(rank(samples), choose)
	if err != nil {
		return nil, err
	}
	src := open(r, l.delimiter)
	return collect(src, l, opt, newDirect(src, l, opt, float64(size)/float64(len(head))*float64(bytes.Count(head, []byte("\n"))+1)))
}

// sepLine reads Excel's first line "sep=;".
func sepLine(head []byte) (byte, bool) {
	_, line, _ := scanLine(head, true)
	line = bytes.TrimPrefix(line, []byte(`"`))
	if len(line) < 5 || !bytes.EqualFold(line[:4], []byte("sep=")) || len(bytes.Trim(line[5:], "\",;\t ")) > 0 {
		return 0, false
	}
	return line[4], true
}

// rank puts first the delimiter that splits the most rows alike, and among
// equals the one least likely to occur inside cells. A reading that fits far
// worse than the best is left out.
func rank(samples []*sample) []*sample {
	var split []*sample
	var single *sample // the reading as one column
	for _, s := range samples {
		switch {
		case s.width > 1 || s.hasWideRow():
			split = append(split, s)
		case single == nil || single.err == nil && s.err != nil:
			single = s
		}
	}
	if len(split) == 0 {
		return []*sample{single}
	}
	slices.SortStableFunc(split, func(a, b *sample) int { return cmp.Compare(b.merit(), a.merit()) })
	best := split[0]
	split = slices.DeleteFunc(split, func(s *sample) bool { return 2*s.merit() < best.merit() })
	switch {
	case single == nil || single.width == 0:
		return split
	case best.splitsValues(single):
		return slices.Insert(split, 0, single)
	case best.delimiter == ' ': // a name and its values may all have spaces
		return append(split, single)
	}
	return split
}

// splitsValues reports whether the delimiter only cuts through the cells of a
// single column: spaces in words or in a name, or decimal commas.
func (s *sample) splitsValues(single *sample) bool {
	rows := s.rows()
	if s.delimiter == ' ' && s.width == 1 {
		return true
	}
	if len(rows) < 2 || len(rows[0].ends) > 1 || rows[1].quoted && len(rows[1].ends) > 1 {
		return false
	}
	return s.delimiter == ' ' || s.delimiter == ',' && !slices.ContainsFunc(single.rows()[1:], func(r *record) bool {
		return bytes.ContainsRune(r.data, ',') && readNumber(r.data).valid == 0
	})
}

func (s *sample) rows() []*record {
	return slices.DeleteFunc(slices.Clone(s.records), func(r *record) bool { return !r.isRow() })
}

func (s *sample) hasWideRow() bool {
	return slices.ContainsFunc(s.rows(), func(r *record) bool { return len(r.ends) > 1 })
}

func (s *sample) merit() int {
	switch {
	case s.width == 1:
		return 0
	case s.delimiter == ' ': // a title or a time stamp has spaces too
		return max(2*s.score-3, 1)
	}
	return 2 * s.score
}
