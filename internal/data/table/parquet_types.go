package table

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// decoder turns the values of one Parquet type into numbers or text.
type decoder struct {
	kind   Kind
	number func(parquet.Value) float64
	text   func(parquet.Value) string
	// refuse, if set, objects to a value that has no meaning here.
	refuse   func(parquet.Value) error
	single   bool // stored as float32
	duration bool // given in days
}

// unknownType names a type that cannot be read. It follows a column's name.
type unknownType string

func (t unknownType) Error() string {
	return "has the type " + text.Clean(string(t)) + ", which cannot be read; store it as numbers, text or dates"
}

func numeric(kind Kind, f func(parquet.Value) float64) (decoder, error) {
	return decoder{kind: kind, number: f}, nil
}

func textual(f func(parquet.Value) string) (decoder, error) {
	return decoder{kind: Text, text: f}, nil
}

func (f *parquetFile) newDecoder(column *parquet.Column, m meaning) (decoder, error) {
	if !column.Leaf() || column.Repeated() {
		return decoder{}, errors.New("holds lists or records; flatten it to one value a row")
	}
	declared := f.leaves[column.Index()]
	physical := parquet.Kind(declared.Type.V)
	logical := declared.LogicalType.Value
	if t := column.Type().LogicalType(); logical == nil && t != nil { // from an older annotation
		logical = t.Value
	}
	_, integer := logical.(*format.IntType)
	switch bare := logical == nil || integer; {
	case m.unknown != "":
		return decoder{}, unknownType(m.unknown)
	case declared.logicalID != 0 && declared.LogicalType.Value == nil && !declared.ConvertedType.Valid:
		return decoder{}, unknownType("number " + strconv.Itoa(declared.logicalID) + " of Parquet's logical types")
	case declared.ConvertedType.Valid && declared.ConvertedType.V == deprecated.Interval:
		return decoder{kind: Number, duration: true, number: intervalDays, refuse: refuseMonths}, nil
	case m.perSecond != 0 && (physical == parquet.Int64 || physical == parquet.Int32):
		return durations(logical, m.perSecond), nil
	case m.annotated != "" && bare && physical != parquet.Int96:
		return decoder{}, unknownType(m.annotated + " without its Parquet annotation")
	case logical == nil && (physical == parquet.FixedLenByteArray || physical == parquet.ByteArray && m.binary):
		return decoder{kind: Text, text: decodeBytes, refuse: refuseBinary}, nil
	}
	switch t := logical.(type) {
	case *format.NullType:
		return numeric(Number, func(parquet.Value) float64 { return math.NaN() })
	case *format.DecimalType:
		return numeric(Number, func(v parquet.Value) float64 { return decimalValue(v, int(t.Scale)) })
	case *format.DateType:
		return textual(func(v parquet.Value) string { return stamp(time.Unix(daySeconds*int64(v.Int32()), 0)) })
	case *format.TimestampType:
		perSecond := ticks(t.Unit)
		return textual(func(v parquet.Value) string { return stamp(instant(v.Int64(), perSecond)) })
	case *format.TimeType:
		perSecond := ticks(t.Unit)
		return textual(func(v parquet.Value) string { return elapsed(time.Duration(whole(v) * (1e9 / perSecond))) })
	case *format.Float16Type:
		return numeric(Number, func(v parquet.Value) float64 { return half(binary.LittleEndian.Uint16(v.ByteArray())) })
	case *format.IntType:
		if !t.IsSigned && physical == parquet.Int32 {
			return numeric(Number, func(v parquet.Value) float64 { return float64(v.Uint32()) })
		}
		if !t.IsSigned {
			return numeric(Number, func(v parquet.Value) float64 { return float64(v.Uint64()) })
		}
	case *format.UUIDType:
		return textual(func(v parquet.Value) string { return hex.EncodeToString(v.ByteArray()) })
	case *format.StringType, *format.EnumType, nil:
	default:
		return decoder{}, unknownType(logical.String())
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
			return stamp(time.Unix(daySeconds*(int64(words[2])-2440588), int64(words[1])<<32|int64(words[0])))
		})
	case parquet.Float:
		return decoder{kind: Number, single: true, number: func(v parquet.Value) float64 { return float64(v.Float()) }}, nil
	case parquet.Double:
		return numeric(Number, parquet.Value.Double)
	}
	return textual(decodeBytes)
}

func decodeBytes(v parquet.Value) string { return decodeText(v.ByteArray()) }

// refuseBinary lets bytes pass that are plainly text, as pandas gets from SAS files.
func refuseBinary(v parquet.Value) error {
	if b := v.ByteArray(); !utf8.Valid(b) || bytes.ContainsFunc(b, unicode.IsControl) {
		return unknownType("binary")
	}
	return nil
}

// durations reads ticks as days. fastparquet stores them as times, in a unit of its own.
func durations(logical format.LogicalTypeValue, perSecond int64) decoder {
	if t, ok := logical.(*format.TimeType); ok {
		perSecond = ticks(t.Unit)
	}
	perDay := perSecond * daySeconds
	return decoder{kind: Number, duration: true, number: func(v parquet.Value) float64 {
		n := whole(v)
		if n == math.MinInt64 { // NumPy's "not a time"
			return math.NaN()
		}
		return float64(n/perDay) + float64(n%perDay)/float64(perDay)
	}}
}

// intervalDays reads Parquet's months, days and milliseconds.
func intervalDays(v parquet.Value) float64 {
	b := v.ByteArray()
	return float64(binary.LittleEndian.Uint32(b[4:])) + float64(binary.LittleEndian.Uint32(b[8:]))/(1000*daySeconds)
}

func refuseMonths(v parquet.Value) error {
	if binary.LittleEndian.Uint32(v.ByteArray()) != 0 {
		return unknownType("INTERVAL with months")
	}
	return nil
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
