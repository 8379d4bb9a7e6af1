package drawfile

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// settings holds the comments of the form "# key = value" that open Stan's files.
type settings map[string]string

// readSettings leaves failures to the table reader, which words them. It reads a
// pipe into opt.Stdin, since it cannot be read twice.
func readSettings(path string, opt *table.Options) (settings, error) {
	var in io.Reader
	if path == "-" {
		data, err := io.ReadAll(opt.Stdin)
		if err != nil {
			return nil, fmt.Errorf("cannot read standard input: %w", err)
		}
		in, opt.Stdin = bytes.NewReader(data), bytes.NewReader(data)
	} else if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil, nil
	} else if f, err := os.Open(path); err == nil {
		defer f.Close()
		in = f
	} else {
		return nil, nil
	}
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
	return found, nil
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
