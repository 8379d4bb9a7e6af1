package table

import (
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// part is a Parquet file, alone or in a folder.
type part struct {
	path, name   string   // on disk, and within the folder; "" for a file alone
	keys, values []string // of the folders key=value above it
	content      *io.SectionReader
}

// use opens the file for read, and puts its name in front of an error.
func (p part) use(read func(*parquetFile) error) (err error) {
	defer func() {
		if err != nil && p.name != "" {
			err = inFile(p.name, err)
		}
	}()
	if p.content == nil {
		f, err := os.Open(p.path)
		if err != nil {
			return err
		}
		defer f.Close()
		info, err := f.Stat()
		if err != nil {
			return err
		}
		p.content = io.NewSectionReader(f, 0, info.Size())
	}
	var magic [4]byte
	if _, err := p.content.ReadAt(magic[:], 0); err != nil || string(magic[:]) != "PAR1" {
		return errors.New("it is not Parquet, and a folder is read only if it holds one table as Parquet files; name one file, or move this one out")
	}
	f, err := openParquet(p.content, p.content.Size())
	if err != nil {
		return err
	}
	return read(f)
}

// folderParts lists the files under a folder in the order of their names, or returns nil if path is no folder.
func folderParts(path string, opt Options) ([]part, error) {
	if opt.Content != nil {
		return opt.Content.parts, nil
	}
	info, err := os.Stat(path)
	if path == "-" || err != nil || !info.IsDir() {
		return nil, nil // reading it will tell
	}
	parts, err := part{path: path}.below([]os.FileInfo{info})
	if err == nil && parts == nil {
		err = errors.New("it is a folder with no Parquet files; name a data file")
	}
	return parts, err
}

// below passes over the names that Arrow and Spark do, such as _SUCCESS and .part-0.crc.
func (p part) below(above []os.FileInfo) (parts []part, _ error) {
	entries, err := os.ReadDir(p.path)
	if err != nil {
		return nil, errors.New(text.Clean(err.Error())) // with the path
	}
	for _, entry := range entries {
		name := entry.Name()
		key, value, keyed := strings.Cut(name, "=")
		if name == "_delta_log" || name == ".hoodie" {
			return nil, errors.New("it is a Delta or Hudi table, whose files hold deleted rows too; export its present rows as Parquet")
		}
		if name[0] == '.' || name[0] == '_' && !keyed {
			continue
		}
		child := part{path: filepath.Join(p.path, name), name: filepath.Join(p.name, name), keys: p.keys, values: p.values}
		info, err := os.Stat(child.path)
		switch {
		case err != nil:
			return nil, errors.New(text.Clean(err.Error()))
		case info.Mode().IsRegular():
			parts = append(parts, child)
			continue
		case !info.IsDir() || slices.ContainsFunc(above, func(a os.FileInfo) bool { return os.SameFile(a, info) }):
			return nil, fmt.Errorf("%s is neither a file nor a folder of its own; move it out", text.Clean(child.name))
		case keyed:
			if value == "__HIVE_DEFAULT_PARTITION__" {
				value = ""
			}
			child.keys, child.values = append(slices.Clip(p.keys), unescape(key)), append(slices.Clip(p.values), unescape(value))
		}
		more, err := child.below(append(above, info))
		if err != nil {
			return nil, err
		}
		parts = append(parts, more...)
	}
	return parts, nil
}

// unescape undoes the %2F that stands for a slash, and its like.
func unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		s = plain
	}
	return decodeText([]byte(s))
}
