package checkpoint

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/fingerprint"
)

// A checkpoint is a line with the signature and the version, a line with the
// JSON of a Chain, and then the long columns as little-endian float64.
const signature = "bsmmcmc checkpoint "

// Encode returns the bytes of a chain and its long columns.
func Encode(c Chain, columns []Column) ([]byte, error) {
	c.Columns = headers(columns)
	header, err := json.Marshal(c)
	if err != nil {
		return nil, err
	}
	data := slices.Grow(fmt.Appendf(nil, "%s%d\n%s\n", signature, Version, header), size(columns))
	for _, column := range columns {
		data = appendFloats(data, column.Values)
	}
	return data, nil
}

func headers(columns []Column) (list []ColumnHeader) {
	for _, column := range columns {
		list = append(list, ColumnHeader{column.Name, len(column.Values)})
	}
	return list
}

func size(columns []Column) (bytes int) {
	for _, column := range columns {
		bytes += 8 * len(column.Values)
	}
	return bytes
}

// Decode reads a checkpoint of any released version. The Chain refers to data
// until ReadColumns has been called.
func Decode(data []byte) (*Chain, error) {
	c, err := decode(data)
	if err == nil {
		err = c.validate()
	}
	switch {
	case errors.Is(err, errNewer):
		return nil, err
	case err != nil:
		return nil, fmt.Errorf("it is damaged (%w); start a new run", err)
	}
	return c, nil
}

var errNewer = errors.New("a newer version of bsmmcmc saved it; upgrade to go on")

func decode(data []byte) (*Chain, error) {
	rest, signed := bytes.CutPrefix(data, []byte(signature))
	if !signed {
		return decodeVersion1(data)
	}
	digits, rest, _ := bytes.Cut(rest, []byte("\n"))
	header, values, _ := bytes.Cut(rest, []byte("\n"))
	switch version, err := strconv.Atoi(string(digits)); {
	case err != nil || version < 2:
		return nil, errors.New("it has no version")
	case version > Version:
		return nil, errNewer
	}
	c := &Chain{values: values}
	decoder := json.NewDecoder(bytes.NewReader(header))
	// A key that this version does not know holds state that it would lose.
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(c); err != nil {
		if json.Unmarshal(header, new(Chain)) == nil {
			return nil, errNewer
		}
		return nil, err
	}
	if c.Fingerprint == nil {
		return nil, errors.New("it has no fingerprint")
	}
	return c, nil
}

// Mismatch is the error for a checkpoint that belongs to another run. It
// completes the sentence "it was saved for …".
type Mismatch string

func (m Mismatch) Error() string {
	return "it was saved for " + string(m) + "; put back what has changed, or start a new run"
}

// ErrShape is all that can be said where there is no fingerprint to compare.
const ErrShape Mismatch = "another model or other data"

// Match returns a Mismatch unless the chain was sampling the given posterior
// with the given sampler. A checkpoint of version 1 can only be checked for its
// number of parameters.
func (c *Chain) Match(posterior *fingerprint.Fingerprint, sampler string) error {
	if c.Fingerprint != nil {
		if difference := posterior.Difference(c.Fingerprint); difference != "" {
			return Mismatch(difference)
		}
		if c.Sampler != sampler {
			return Mismatch(fmt.Sprintf("another sampler (%q, not %q)", c.Sampler, sampler))
		}
	}
	if len(c.Position) != len(posterior.Parameters) {
		return ErrShape
	}
	return nil
}

// ReadColumns fills the columns that Encode was given.
func (c *Chain) ReadColumns(columns []Column) error {
	if len(c.values) != size(columns) || c.Columns != nil && !slices.Equal(c.Columns, headers(columns)) {
		return ErrShape
	}
	for _, column := range columns {
		c.values = readFloats(column.Values, c.values)
	}
	return nil
}
