package table

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"

	flatbuffers "github.com/google/flatbuffers/go"
)

// levelsKey is the metadata key under which WriteParquet lists each Factor's levels, as JSON.
const levelsKey = "bsmmcmc.levels"

// meaning is what a file's metadata say about a column, beyond its Parquet type.
type meaning struct {
	factor    bool
	levels    []string // in order, where the metadata list them
	perSecond int64    // the ticks of a duration
	binary    bool     // bytes, which need not be text
	annotated string   // a type that bare numbers or bytes cannot stand for
	unknown   string   // a type that cannot be read
}

// meanings gathers, by column name, what pandas, Arrow and WriteParquet left in the metadata.
func (f *parquetFile) meanings() (_ map[string]meaning, err error) {
	defer survive(&err)
	found := map[string]meaning{}
	for _, c := range f.pandas().Columns {
		found[cmp.Or(c.FieldName, fmt.Sprint(c.Name))] = pandasMeaning(c.PandasType, c.NumpyType)
	}
	if schema, _ := f.Lookup("ARROW:schema"); schema != "" {
		if err := readArrowSchema(schema, found); err != nil {
			return nil, damaged("its Arrow schema: " + err.Error())
		}
	}
	if listed, _ := f.Lookup(levelsKey); listed != "" {
		var factors map[string][]string
		if err := json.Unmarshal([]byte(listed), &factors); err != nil {
			return nil, damaged(err)
		}
		for name, levels := range factors {
			found[name] = meaning{factor: true, levels: levels}
		}
	}
	return found, nil
}

type pandasMetadata struct {
	Indexes []json.RawMessage `json:"index_columns"`
	Columns []struct {
		Name       any    `json:"name"`
		FieldName  string `json:"field_name"`
		PandasType string `json:"pandas_type"`
		NumpyType  string `json:"numpy_type"`
	} `json:"columns"`
}

func (f *parquetFile) pandas() (p pandasMetadata) {
	if value, _ := f.Lookup("pandas"); value != "" {
		_ = json.Unmarshal([]byte(value), &p) // what fits is kept, and Arrow's schema repeats most of it
	}
	return p
}

func pandasMeaning(pandasType, numpyType string) meaning {
	m := meaning{factor: pandasType == "categorical"}
	switch kind, unit, _ := strings.Cut(strings.TrimSuffix(numpyType, "]"), "["); kind {
	case "timedelta64":
		if m.perSecond = map[string]int64{"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[unit]; m.perSecond == 0 {
			m.unknown = numpyType
		}
	case "datetime64":
		m.annotated = numpyType
	case "period":
		m.unknown = numpyType
	}
	return m
}

// rangeIndex is a pandas index of evenly spaced numbers, which a file only describes.
type rangeIndex struct {
	Name              string
	Start, Stop, Step int64
}

// rangeIndex returns nil unless the index has a name, and still fits the rows.
func (f *parquetFile) rangeIndex() *rangeIndex {
	for _, raw := range f.pandas().Indexes {
		var r rangeIndex
		if json.Unmarshal(raw, &r) != nil || r.Name == "" || r.Step == 0 {
			continue
		}
		// The last row falls short of Stop by at most one step.
		if past := float64(r.Start+f.NumRows()*r.Step-r.Stop) / float64(r.Step); 0 <= past && past < 1 {
			return &r
		}
	}
	return nil
}

func (r *rangeIndex) column(rows int) *Column {
	values := make([]float64, rows)
	for i := range values {
		values[i] = float64(r.Start + int64(i)*r.Step)
	}
	return Numbers(r.Name, values)
}

// flat is a FlatBuffers table, whose fields are numbered from 0 as in Arrow's Schema.fbs
// and Message.fbs. Arrow's own Go module is far too large to import for these few.
// A malformed one panics.
type flat struct{ *flatbuffers.Table }

func slot(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) }

// offset returns 0 for a field that is absent.
func (t flat) offset(field int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(slot(field)))
}

func (t flat) at(pointer flatbuffers.UOffsetT) flat {
	return flat{&flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(pointer)}}
}

func (t flat) table(field int) flat { return t.at(t.Pos + t.offset(field)) }

func (t flat) text(field int) string {
	if o := t.offset(field); o != 0 {
		return string(t.ByteVector(t.Pos + o))
	}
	return ""
}

func (t flat) tables(field int) (list []flat) {
	if o := t.offset(field); o != 0 {
		for i := range t.VectorLen(o) {
			list = append(list, t.at(t.Vector(o)+flatbuffers.UOffsetT(4*i)))
		}
	}
	return list
}

// arrowTypes names the members of Arrow's union Type.
var arrowTypes = [...]string{
	"none", "null", "int", "float", "binary", "utf8", "bool", "decimal", "date", "time", "timestamp", "interval", "list", "struct",
	"union", "binary", "list", "map", "duration", "binary", "utf8", "list", "run-end encoded", "binary", "utf8", "list", "list",
}

// readArrowSchema adds to found, and overrides pandas, whose metadata go stale when Arrow changes a column.
func readArrowSchema(encoded string, found map[string]meaning) error {
	data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "="))
	if err != nil {
		return err
	}
	if strings.HasPrefix(string(data), "\xff\xff\xff\xff") { // since Arrow 0.15
		data = data[4:]
	}
	const header, fields = 2, 1
	for _, field := range (flat{&flatbuffers.Table{Bytes: data[4:]}}).at(0).table(header).tables(fields) {
		found[field.text(0)] = arrowMeaning(field)
	}
	return nil
}

func arrowMeaning(field flat) meaning {
	const typeID, typeTable, dictionary, metadata = 2, 3, 4, 6
	m := meaning{factor: field.offset(dictionary) != 0}
	for _, pair := range field.tables(metadata) {
		if name := pair.text(1); pair.text(0) == "ARROW:extension:name" && name != "arrow.uuid" {
			m.unknown = name
		}
	}
	id := int(field.GetUint8Slot(slot(typeID), 0))
	if id >= len(arrowTypes) {
		return meaning{unknown: fmt.Sprintf("number %d of Arrow's types", id)}
	}
	switch name := arrowTypes[id]; name {
	case "duration":
		const milliseconds = 1
		m.perSecond = [...]int64{1, 1e3, 1e6, 1e9}[field.table(typeTable).GetInt16Slot(slot(0), milliseconds)]
	case "binary":
		m.binary = true
	case "decimal", "date", "time", "timestamp", "interval":
		m.annotated = name
	}
	return m
}
