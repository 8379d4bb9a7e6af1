package table

import (
	"bytes"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// findEncoding knows the WHATWG labels, and the names that Python and R add.
func findEncoding(name string) encoding.Encoding {
	name = strings.ToLower(name)
	switch strings.NewReplacer("-", "", "_", "").Replace(name) {
	case "utf8sig", "utf8bom":
		return unicode.UTF8
	case "utf16", "utf16le":
		name = "utf-16le"
	case "utf16be":
		name = "utf-16be"
	case "utf32", "utf32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case "utf32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case "latin1", "ansi":
		return charmap.Windows1252
	case "macroman":
		return charmap.Macintosh
	case "cp437":
		return charmap.CodePage437
	case "cp850":
		return charmap.CodePage850
	case "cp932":
		name = "shift_jis"
	case "cp936":
		name = "gbk"
	case "cp949":
		name = "euc-kr"
	case "cp950":
		name = "big5"
	}
	found, err := htmlindex.Get(name)
	if err != nil || found == encoding.Replacement {
		return nil
	}
	return found
}

// decodeStream undoes the encoding that a byte-order mark declares, or else
// the named one, or else UTF-16 if the zero bytes show it. Anything else passes
// unchanged, and decodeText sees to it a cell at a time.
func decodeStream(r io.Reader, name string) (io.Reader, error) {
	head, r, err := peek(r, 4096)
	if err != nil {
		return nil, err
	}
	for _, bom := range [...]struct{ mark, name string }{
		{"\xef\xbb\xbf", ""}, {"\xff\xfe\x00\x00", "utf-32le"}, {"\x00\x00\xfe\xff", "utf-32be"},
		{"\xff\xfe", "utf-16le"}, {"\xfe\xff", "utf-16be"},
	} {
		if bytes.HasPrefix(head, []byte(bom.mark)) {
			if _, err := io.CopyN(io.Discard, r, int64(len(bom.mark))); err != nil {
				return nil, err
			}
			name = bom.name
			break
		}
	}
	if name == "" {
		var zeros [2]int
		for i, b := range head {
			if b == 0 {
				zeros[i%2]++
			}
		}
		switch {
		case zeros[1] > len(head)/8 && zeros[0] <= zeros[1]/8:
			name = "utf-16le"
		case zeros[0] > len(head)/8 && zeros[1] <= zeros[0]/8:
			name = "utf-16be"
		default:
			return r, nil
		}
	}
	return findEncoding(name).NewDecoder().Reader(r), nil
}

// peek returns up to n bytes of r, and a reader that starts over.
func peek(r io.Reader, n int64) ([]byte, io.Reader, error) { return peekAbout(r, n, 0) }

// peekAbout is peek for a reader that is expected to have the given size.
func peekAbout(r io.Reader, n, size int64) ([]byte, io.Reader, error) {
	buffer := bytes.NewBuffer(make([]byte, 0, min(n, size)+bytes.MinRead))
	if _, err := buffer.ReadFrom(io.LimitReader(r, n)); err != nil {
		return nil, nil, err
	}
	head := buffer.Bytes()
	if int64(len(head)) < n {
		return head, bytes.NewReader(head), nil
	}
	return head, io.MultiReader(bytes.NewReader(head), r), nil
}

// decodeText reads bytes as UTF-8 if they are that, and else as Windows-1252.
func decodeText(b []byte) string {
	if utf8.Valid(b) {
		return string(b)
	}
	runes := make([]rune, len(b))
	for i, c := range b {
		if runes[i] = charmap.Windows1252.DecodeByte(c); runes[i] == utf8.RuneError {
			runes[i] = rune(c) // five bytes are unassigned: keep them distinct
		}
	}
	return string(runes)
}

// western reports whether bytes that are not UTF-8 look like Windows-1252,
// where accented letters stand among plain ones. Other scripts give runs of
// high bytes, and damaged UTF-8 keeps some of its sequences.
func western(b []byte) bool {
	if bytes.ContainsFunc(b, func(r rune) bool { return r >= 0x80 && r != utf8.RuneError }) {
		return false
	}
	run := 0
	for _, c := range b {
		if run++; c < 0x80 {
			run = 0
		}
		if run > 2 || c == 0x81 || c == 0x8d || c == 0x8f || c == 0x90 || c == 0x9d {
			return false
		}
	}
	return true
}
