package drawfile

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// settings holds the comments of the form "# key = value" that open Stan's files.
type settings map[string]string

// open returns a file's content, and the path at which the table reader finds it
// again: a pipe cannot be read twice, so it goes to opt.Stdin. A file that does not
// open has no content, and the table reader says why.
func open(path string, opt *table.Options) (_ io.ReadCloser, again string, _ error) {
	pipe := opt.Stdin
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return io.NopCloser(strings.NewReader("")), path, nil
		}
		if info, err := f.Stat(); err != nil || info.Mode().IsRegular() || info.IsDir() {
			return f, path, nil
		}
		defer f.Close()
		pipe = f
	}
	if pipe == nil {
		pipe = os.Stdin
	}
	data, err := io.ReadAll(pipe)
	if err != nil {
		return nil, "", fmt.Errorf("cannot read %s: %w", text.Clean(path), err)
	}
	opt.Stdin = bytes.NewReader(data)
	return io.NopCloser(bytes.NewReader(data)), "-", nil
}

func readSettings(in io.Reader) settings {
	buffered := bufio.NewReader(in)
	lines := bufio.NewScanner(buffered)
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		if z, err := gzip.NewReader(buffered); err == nil {
			lines = bufio.NewScanner(z)
		}
	}
	found := settings{}
	for lines.Scan() && strings.HasPrefix(lines.Text(), "#") {
		key, value, _ := strings.Cut(lines.Text()[1:], "=")
		if words := strings.Fields(value); len(words) > 0 { // "(Default)" may follow
			found[strings.TrimSpace(key)] = words[0]
		}
	}
	return found
}

// fromStan reports whether a table with a column named chain is still one chain as Stan
// wrote it: by its comments or, if they were stripped, by its first columns and by a
// chain that holds fractions.
func (s settings) fromStan(t *table.Table) bool {
	if len(t.Columns) < 2 || t.Columns[0].Name != "lp__" || t.Columns[1].Name != "accept_stat__" {
		return false
	}
	chain := find(t, chainNames)
	if chain.Name == ".chain" || strings.HasSuffix(chain.Name, "__") { // no parameter can be named so
		return false
	}
	return s["stan_version_major"] != "" || slices.ContainsFunc(chain.Num, func(v float64) bool { return math.Mod(math.Abs(v), 1) > 0 })
}

// warmupRows returns how many of the first rows are warm-up.
func (s settings) warmupRows() (int, error) {
	if method := s["method"]; s["stan_version_major"] != "" && method != "" && method != "sample" {
		return 0, fmt.Errorf("it comes from Stan's method %s, so it holds no Markov chain; give the output of sample", text.Quote(method))
	}
	if saved := s["save_warmup"]; saved != "1" && saved != "true" || s["algorithm"] == "fixed_param" {
		return 0, nil
	}
	sweeps, err := strconv.Atoi(cmp.Or(s["num_warmup"], s["warmup"]))
	thin, thinErr := strconv.Atoi(cmp.Or(s["thin"], "1"))
	if err != nil || thinErr != nil || sweeps < 0 || thin < 1 {
		return 0, errors.New("its comments say that it holds warm-up draws, but not how many; remove those rows and the comments")
	}
	return (sweeps + thin - 1) / thin, nil
}

// bracketed turns Stan's b.1.2 into b[1,2].
func bracketed(name string) string {
	base, indexes, ok := strings.Cut(name, ".")
	if !ok || indexes == "" || strings.Trim(indexes, "0123456789.") != "" {
		return name
	}
	return base + "[" + strings.ReplaceAll(indexes, ".", ",") + "]"
}
