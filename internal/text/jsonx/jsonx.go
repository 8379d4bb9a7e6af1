// Package jsonx writes JSON as encoding/json does, except that NaN and the
// infinities are null, a nil slice is [], and no character in the output can
// drive a terminal.
package jsonx

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Object is a JSON object that keeps the order of its keys.
type Object []Field

// Field is a key with its value.
type Field struct {
	Key   string
	Value any
}

// With returns the object with one more key.
func (o Object) With(key string, value any) Object {
	return append(slices.Clip(o), Field{key, value})
}

// Marshal returns v indented, with a final line end. Structs may use the tags
// "-", omitempty and omitzero, and may embed other structs.
func Marshal(v any) ([]byte, error) {
	e := &encoder{}
	e.plain = json.NewEncoder(&e.compact)
	e.plain.SetEscapeHTML(false)
	if err := e.value(reflect.ValueOf(v)); err != nil {
		return nil, err
	}
	var out bytes.Buffer
	if err := json.Indent(&out, bytes.TrimSpace(e.compact.Bytes()), "", "  "); err != nil {
		return nil, err
	}
	out.WriteByte('\n')
	return escapeControls(out.Bytes()), nil
}

type encoder struct {
	compact bytes.Buffer
	plain   *json.Encoder
}

func (e *encoder) value(v reflect.Value) error {
	if !v.IsValid() {
		return e.plain.Encode(nil)
	}
	switch x := v.Interface().(type) {
	case Object:
		return e.object(x)
	case json.Marshaler:
		return e.plain.Encode(x)
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return e.value(v.Elem())
	case reflect.Float32, reflect.Float64:
		if math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0) {
			return e.plain.Encode(nil)
		}
	case reflect.Slice, reflect.Array:
		return e.list('[', ']', v.Len(), func(i int) error { return e.value(v.Index(i)) })
	case reflect.Struct:
		return e.object(fields(v))
	case reflect.Map:
		var o Object
		for key, value := range v.Seq2() {
			o = append(o, Field{fmt.Sprint(key.Interface()), value.Interface()})
		}
		slices.SortFunc(o, func(a, b Field) int { return strings.Compare(a.Key, b.Key) })
		return e.object(o)
	}
	return e.plain.Encode(v.Interface())
}

func (e *encoder) list(open, shut byte, n int, item func(int) error) error {
	e.compact.WriteByte(open)
	for i := range n {
		if i > 0 {
			e.compact.WriteByte(',')
		}
		if err := item(i); err != nil {
			return err
		}
	}
	return e.compact.WriteByte(shut)
}

func (e *encoder) object(o Object) error {
	return e.list('{', '}', len(o), func(i int) error {
		if err := e.plain.Encode(o[i].Key); err != nil {
			return err
		}
		e.compact.WriteByte(':')
		return e.value(reflect.ValueOf(o[i].Value))
	})
}

func fields(v reflect.Value) (o Object) {
	for field, value := range v.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		empty := value.IsZero() || (value.Kind() == reflect.Slice || value.Kind() == reflect.Map) && value.Len() == 0
		switch {
		case field.Anonymous && name == "" && reflect.Indirect(value).Kind() == reflect.Struct:
			o = append(o, fields(reflect.Indirect(value))...)
		case !field.IsExported(), name == "-", field.Anonymous && empty, strings.HasPrefix(options, "omit") && empty:
		case name == "":
			o = append(o, Field{field.Name, value.Interface()})
		default:
			o = append(o, Field{name, value.Interface()})
		}
	}
	return o
}

// escapeControls escapes the controls that encoding/json lets through.
func escapeControls(data []byte) []byte {
	unsafe := func(r rune) bool { return r >= 0x7f && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) }
	var out []byte
	for {
		at := bytes.IndexFunc(data, unsafe)
		if at < 0 && out == nil {
			return data
		}
		if at < 0 {
			return append(out, data...)
		}
		r, size := utf8.DecodeRune(data[at:])
		out, data = fmt.Appendf(append(out, data[:at]...), `\u%04x`, r), data[at+size:]
	}
}
