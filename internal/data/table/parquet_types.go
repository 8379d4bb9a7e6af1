package table

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// decoder turns the values of one Parquet type into numbers or text.
type decoder struct {
	kind   Kind
	number func(parquet.Value) float64
	text   func(parquet.Value) string
	single bool // stored as float32
}

func numeric(kind Kind, f func(parquet.Value) float64) (decoder, error) {
	return decoder{kind: kind, number: f}, nil
}

func textual(f func(parquet.Value) string) (decoder, error) {
	return decoder{kind: Text, text: f}, nil
}

func newDecoder(column *parquet.Column) (decoder, error) {
	if !column.Leaf() || column.Repeated() {
		return decoder{}, errors.New("holds lists or records; flatten it to one value a row")
	}
	physical := column.Type().Kind()
	var logical format.LogicalTypeValue
	if t := column.Type().LogicalType(); t != nil {
		logical = t.Value
	}
	switch t := logical.(type) {
	case *format.NullType:
		return numeric(Number, func(parquet.Value) float64 { return math.NaN() })
	case *format.DecimalType:
		return numeric(Number, func(v parquet.Value) float64 { return decimalValue(v, int(t.Scale)) })
	case *format.DateType:
		return textual(func(v parquet.Value) string { return stamp(time.Unix(86400*int64(v.Int32()), 0)) })
	case *format.TimestampType:
		perSecond := ticks(t.Unit)
		return textual(func(v parquet.Value) string { return stamp(instant(v.Int64(), perSecond)) })
	case *format.TimeType:
		perSecond := ticks(t.Unit)
		return textual(func(v parquet.Value) string { return instant(whole(v), perSecond).Format("15:04:05.999999999") })
	case *format.Float16Type:
		return numeric(Number, func(v parquet.Value) float64 { return half(binary.LittleEndian.Uint16(v.ByteArray())) })
	case *format.IntType:
		if !t.IsSigned && physical == parquet.Int32 {
			return numeric(Number, func(v parquet.Value) float64 { return float64(v.Uint32()) })
		}
		if !t.IsSigned {
			return numeric(Number, func(v parquet.Value) float64 { return float64(v.Uint64()) })
		}
	}
	switch physical {
	case parquet.Boolean:
		return numeric(Bool, func(v parquet.Value) float64 {
			if v.Boolean() {
				return 1
			}
			return 0
		})
	case parquet.Int32:
		return numeric(Integer, func(v parquet.Value) float64 { return float64(v.Int32()) })
	case parquet.Int64:
		return numeric(Number, func(v parquet.Value) float64 { return float64(v.Int64()) })
	case parquet.Int96: // Impala's timestamp: nanoseconds, then the Julian day
		return textual(func(v parquet.Value) string {
			words := v.Int96()
			return stamp(time.Unix(86400*(int64(words[2])-2440588), int64(words[1])<<32|int64(words[0])))
		})
	case parquet.Float:
		return decoder{kind: Number, single: true, number: func(v parquet.Value) float64 { return float64(v.Float()) }}, nil
	case parquet.Double:
		return numeric(Number, parquet.Value.Double)
	case parquet.ByteArray:
		return textual(func(v parquet.Value) string { return decodeText(v.ByteArray()) })
	}
	return textual(func(v parquet.Value) string { return hex.EncodeToString(v.ByteArray()) })
}

func whole(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

// decimalValue goes through text, to round as the same number in a CSV file does.
func decimalValue(v parquet.Value, scale int) float64 {
	var digits string
	if kind := v.Kind(); kind == parquet.Int32 || kind == parquet.Int64 {
		digits = strconv.FormatInt(whole(v), 10)
	} else {
		b := v.ByteArray()
		n := new(big.Int).SetBytes(b)
		if len(b) > 0 && b[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
		digits = n.String()
	}
	value, _ := strconv.ParseFloat(digits+"e"+strconv.Itoa(-scale), 64) // an overflow gives an infinity
	return value
}

// half decodes an IEEE 754 binary16.
func half(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	v := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		v = math.Inf(1)
	case exponent == 31:
		v = math.NaN()
	}
	if bits>>15 == 1 {
		return -v
	}
	return v
}

func ticks(unit format.TimeUnit) int64 {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return 1e3
	case *format.MicroSeconds:
		return 1e6
	}
	return 1e9
}

func instant(n, perSecond int64) time.Time {
	return time.Unix(n/perSecond, n%perSecond*(1e9/perSecond)).UTC()
}

// stamp writes a date as ISO 8601 does, with the time unless it is midnight.
func stamp(t time.Time) string {
	return strings.TrimSuffix(t.UTC().Format("2006-01-02 15:04:05.999999999"), " 00:00:00")
}
