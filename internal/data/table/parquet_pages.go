package table

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// pages returns the pages of one column in one row group. parquet-go knows neither the
// deprecated LZ4 codec nor a Snappy page without values, takes damaged LZ4 for a buffer that
// is too short, and gives every chunk the codec of the first. Such chunks are therefore
// decompressed here, and given back to it as a file of their own.
func (f *parquetFile) pages(column *parquet.Column, group int) (parquet.Pages, error) {
	chunk := f.Metadata().RowGroups[group].Columns[column.Index()].MetaData
	if chunk.Codec == column.Compression().CompressionCodec() && !slices.Contains([]format.CompressionCodec{format.Snappy, format.Lz4, format.Lz4Raw}, chunk.Codec) && !f.padded(&chunk) {
		return f.RowGroups()[group].ColumnChunks()[column.Index()].Pages(), nil
	}
	body, err := f.expandChunk(&chunk)
	if err != nil {
		return nil, err
	}
	size := int64(len(body))
	chunk.Codec, chunk.DictionaryPageOffset, chunk.DataPageOffset, chunk.TotalCompressedSize = format.Uncompressed, 0, 4, size-4
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &format.FileMetaData{
		Version:   1,
		NumRows:   chunk.NumValues,
		Schema:    []format.SchemaElement{{Name: "chunk", NumChildren: thrift.New[int32](1)}, f.leaves[column.Index()].SchemaElement},
		RowGroups: []format.RowGroup{{NumRows: chunk.NumValues, Columns: []format.ColumnChunk{{MetaData: chunk}}}},
	})
	if err != nil {
		return nil, err
	}
	alone, err := withFooter(io.NewSectionReader(bytes.NewReader(body), 0, size), footer)
	if err != nil {
		return nil, err
	}
	return alone.RowGroups()[0].ColumnChunks()[0].Pages(), nil
}

// padded reports whether fastparquet has ended a chunk's pages with eight zero bytes that
// parquet-go would take for values.
func (f *parquetFile) padded(chunk *format.ColumnMetaData) bool {
	return strings.HasPrefix(f.Metadata().CreatedBy, "fastparquet") && (chunk.Type == format.ByteArray || chunk.Type == format.Int96)
}

var errSizes = errors.New("a page's sizes disagree")

// expandChunk returns the body of a file that holds a chunk's pages, uncompressed.
func (f *parquetFile) expandChunk(chunk *format.ColumnMetaData) ([]byte, error) {
	start := chunk.DataPageOffset
	if at := chunk.DictionaryPageOffset; at > 0 && (at < start || start == 0) {
		start = at
	}
	in := bufio.NewReader(io.NewSectionReader(f, start, f.Size()-start))
	headers, body := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(in)), []byte("PAR1")
	var packed, plain []byte
	// The count of values ends a chunk, since early writers understated its size.
	for left := chunk.NumValues; left > 0; {
		var h format.PageHeader
		if err := headers.Decode(&h); err != nil {
			return nil, err
		}
		size, v2 := int(h.UncompressedPageSize), &h.DataPageHeaderV2.V
		if int64(h.CompressedPageSize) > f.Size() || int64(len(body))+int64(size) > chunk.TotalUncompressedSize+freeExpanded {
			return nil, errSizes
		}
		packed = slices.Grow(packed[:0], int(h.CompressedPageSize))[:h.CompressedPageSize]
		if _, err := io.ReadFull(in, packed); err != nil {
			return nil, err
		}
		if h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(packed) {
			return nil, errors.New("a page fails its checksum")
		}
		left -= int64(h.DataPageHeader.V.NumValues) + int64(v2.NumValues)
		codec, levels := chunk.Codec, int(v2.RepetitionLevelsByteLength)+int(v2.DefinitionLevelsByteLength)
		if v2.IsCompressed.Valid && !v2.IsCompressed.V || len(packed) == levels {
			codec = format.Uncompressed
		}
		plain = slices.Grow(plain[:0], size)[:size]
		copy(plain, packed[:levels])
		if err := expand(codec, plain[levels:], packed[levels:]); err != nil {
			return nil, err
		}
		if v1 := h.DataPageHeader; v1.Valid && v1.V.Encoding == format.Plain && f.padded(chunk) {
			plain = bytes.TrimSuffix(plain, make([]byte, 8))
		}
		h.CRC, h.CompressedPageSize, h.UncompressedPageSize = 0, int32(len(plain)), int32(len(plain))
		header, err := thrift.Marshal(new(thrift.CompactProtocol), &h)
		if err != nil {
			return nil, err
		}
		body = append(append(body, header...), plain...)
	}
	return body, nil
}

// expand decompresses src, which must fill dst exactly.
func expand(codec format.CompressionCodec, dst, src []byte) (err error) {
	var n int
	switch {
	case codec == format.Lz4 && expandHadoop(dst, src):
		return nil
	case codec == format.Lz4 || codec == format.Lz4Raw:
		n, err = lz4.UncompressBlock(src, dst)
	default:
		var out []byte
		out, err = parquet.LookupCompressionCodec(codec).Decode(dst, src)
		n = len(out)
		copy(dst, out)
	}
	if err == nil && n != len(dst) {
		return errSizes
	}
	return err
}

// expandHadoop reads LZ4 blocks that each follow their two sizes. Some writers of the
// deprecated codec did that, and others wrote one bare block.
func expandHadoop(dst, src []byte) bool {
	for len(src) >= 8 {
		plain, packed := int64(binary.BigEndian.Uint32(src)), int64(binary.BigEndian.Uint32(src[4:]))
		if src = src[8:]; plain > int64(len(dst)) || packed > int64(len(src)) {
			return false
		}
		if n, err := lz4.UncompressBlock(src[:packed], dst[:plain]); err != nil || int64(n) != plain {
			return false
		}
		dst, src = dst[plain:], src[packed:]
	}
	return len(src)+len(dst) == 0
}
