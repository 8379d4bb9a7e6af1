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

func readDelimited(r io.Reader, opt Options, choose Chooser) (*Table, error) {
	r, err := decodeStream(r, opt.Encoding)
	if err != nil {
		return nil, err
	}
	head, r, err := peek(r, headSize)
	if err != nil {
		return nil, err
	}
	if start := head[:min(len(head), 1024)]; bytes.Count(start, []byte{0}) > len(start)/64 {
		return nil, errors.New("it is not text, Parquet or xlsx; export it as CSV, or name its encoding with --encoding")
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
	for _, d := range delimiters {
		samples = append(samples, takeSample(open(bytes.NewReader(head), d), d))
	}
	l, err := findLayout(rank(samples), choose)
	if err != nil {
		return nil, err
	}
	src := open(r, l.delimiter)
	var skipped record
	for range l.at + 1 {
		if err := src.next(&skipped); err != nil {
			return nil, err
		}
	}
	return collect(src, l, opt)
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
// equals the one least likely to occur inside cells. The reading as a single
// column comes last, or first if the header has no delimiter in it.
func rank(samples []*sample) []*sample {
	var split []*sample
	var single *sample
	for _, s := range samples {
		if s.width > 1 || s.hasWideRow() {
			split = append(split, s)
		} else if single == nil {
			single = s
		}
	}
	slices.SortStableFunc(split, func(a, b *sample) int { return cmp.Compare(b.merit(), a.merit()) })
	if len(split) == 0 {
		return []*sample{single}
	}
	// A second guess at the delimiter is tried only if it fits nearly as well.
	best := split[0]
	split = slices.DeleteFunc(split, func(s *sample) bool { return 2*s.merit() < best.merit() })
	if single == nil {
		return split
	}
	if at := best.candidates(); len(at) > 0 && (best.width == 1 || len(best.records[at[0]].ends) == 1) {
		if l := best.layoutAt(at[0], false); !l.rowNames && len(l.header) == 1 || best.delimiter == ' ' {
			return slices.Insert(split, 0, single)
		}
	}
	return append(split, single)
}

func (s *sample) hasWideRow() bool {
	return slices.ContainsFunc(s.records, func(r *record) bool { return r.isRow() && len(r.ends) > 1 })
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
