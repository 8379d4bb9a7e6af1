package checkpoint

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"math"
	"strconv"
)

// Float is a number stored as a string, since a JSON number cannot be infinite.
type Float float64

// MarshalText gives the shortest digits that read back exactly.
func (f Float) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(f), 'g', -1, 64), nil
}

// UnmarshalText reverses MarshalText.
func (f *Float) UnmarshalText(digits []byte) error {
	value, err := strconv.ParseFloat(string(digits), 64)
	*f = Float(value)
	return err
}

// Floats is a vector stored as the base64 of little-endian float64. That is
// exact, and quick for the large matrices of a wide model.
type Floats []float64

// MarshalText implements encoding.TextMarshaler.
func (f Floats) MarshalText() ([]byte, error) {
	return base64.StdEncoding.AppendEncode(nil, appendFloats(make([]byte, 0, 8*len(f)), f)), nil
}

// UnmarshalText reverses MarshalText.
func (f *Floats) UnmarshalText(encoded []byte) error {
	raw, err := base64.StdEncoding.AppendDecode(nil, encoded)
	if err != nil || len(raw)%8 != 0 {
		return errors.New("a vector is not base64 of float64")
	}
	if *f = nil; len(raw) > 0 {
		*f = make(Floats, len(raw)/8)
		readFloats(*f, raw)
	}
	return nil
}

func appendFloats(raw []byte, values []float64) []byte {
	for _, value := range values {
		raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(value))
	}
	return raw
}

// readFloats fills values, and returns the bytes that are left.
func readFloats(values []float64, raw []byte) []byte {
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i:]))
	}
	return raw[8*len(values):]
}

// FromRows gives a matrix its stored type. The rows are shared.
func FromRows(rows [][]float64) (stored []Floats) {
	for _, row := range rows {
		stored = append(stored, row)
	}
	return stored
}

// ToRows reverses FromRows.
func ToRows(stored []Floats) (rows [][]float64) {
	for _, row := range stored {
		rows = append(rows, row)
	}
	return rows
}
