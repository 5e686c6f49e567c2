// Package codec is the binary form of cache entries.
//
// It takes every field of a struct but those tagged `cache:"-"`, so none can be forgotten. Strings
// that are read share the memory of the entry: loading a graph copies no name, unlike with gob.
package codec

import (
	"cmp"
	"encoding/binary"
	"errors"
	"reflect"
	"unsafe"

	"autorecurse/core/internal/sys/fspath"
)

// Encode returns the binary form of a value.
func Encode[T any](v *T) []byte {
	var c stream
	coderFor(reflect.TypeFor[T]())(&c, unsafe.Pointer(v))
	return c.out
}

// Decode fills v from data.
func Decode[T any](data string, v *T) error {
	c := stream{reading: true, in: data}
	if coderFor(reflect.TypeFor[T]())(&c, unsafe.Pointer(v)); c.damaged || c.in != "" {
		return errors.New("the entry is damaged")
	}
	return nil
}

// stream is either written or read, so that the two directions cannot drift apart.
type stream struct {
	reading, damaged bool
	out              []byte
	in, lastDir      string
}

// coder writes or reads the value at a place.
type coder func(*stream, unsafe.Pointer)

func coderFor(t reflect.Type) coder {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[fspath.Path]():
		return pathCoder
	case kind == reflect.String:
		return func(c *stream, at unsafe.Pointer) { c.text((*string)(at)) }
	case kind == reflect.Struct:
		return structCoder(t)
	case kind == reflect.Slice:
		return sliceCoder(t)
	case kind == reflect.Pointer:
		return pointerCoder(t)
	case kind >= reflect.Bool && kind <= reflect.Uint64:
		return [...]coder{1: number[uint8], 2: number[uint16], 4: number[uint32], 8: number[uint64]}[t.Size()]
	}
	panic("the cache cannot hold a " + t.String())
}

func structCoder(t reflect.Type) coder {
	var coders []coder
	var offsets []uintptr
	for field := range t.Fields() {
		if field.Tag.Get("cache") != "-" {
			coders, offsets = append(coders, coderFor(field.Type)), append(offsets, field.Offset)
		}
	}
	return func(c *stream, at unsafe.Pointer) {
		for i, code := range coders {
			code(c, unsafe.Add(at, offsets[i]))
		}
	}
}

func sliceCoder(t reflect.Type) coder {
	item, size := coderFor(t.Elem()), t.Elem().Size()
	return func(c *stream, at unsafe.Pointer) {
		header := (*[]struct{})(at) // every slice has the same header
		if n := c.length(len(*header)); c.reading && n > 0 {
			*header = unsafe.Slice((*struct{})(reflect.MakeSlice(t, n, n).UnsafePointer()), n)
		}
		for i := range *header {
			item(c, unsafe.Add(unsafe.Pointer(unsafe.SliceData(*header)), uintptr(i)*size))
		}
	}
}

func pointerCoder(t reflect.Type) coder {
	item := coderFor(t.Elem())
	return func(c *stream, at unsafe.Pointer) {
		target := (*unsafe.Pointer)(at)
		isSet := *target != nil
		if number[uint8](c, unsafe.Pointer(&isSet)); isSet && c.reading {
			*target = reflect.New(t.Elem()).UnsafePointer()
		}
		if isSet {
			item(c, *target)
		}
	}
}

// pathCoder stores a folder only when it differs from the last one.
func pathCoder(c *stream, at unsafe.Pointer) {
	p, dir := (*fspath.Path)(at), ""
	if p.Dir != c.lastDir {
		dir = p.Dir
	}
	c.text(&dir)
	if c.lastDir = cmp.Or(dir, c.lastDir); c.reading {
		p.Dir = c.lastDir
	}
	c.text(&p.Name)
}

func number[T uint8 | uint16 | uint32 | uint64](c *stream, at unsafe.Pointer) {
	if n := c.varint(uint64(*(*T)(at))); c.reading {
		*(*T)(at) = T(n)
	}
}

func (c *stream) varint(n uint64) uint64 {
	if !c.reading {
		c.out = binary.AppendUvarint(c.out, n)
		return n
	}
	n, size := binary.Uvarint(unsafe.Slice(unsafe.StringData(c.in), len(c.in)))
	c.damaged, c.in = c.damaged || size <= 0, c.in[max(size, 0):]
	return n
}

// length bounds a count by the bytes left, so damage cannot ask for much memory.
func (c *stream) length(n int) int {
	got := c.varint(uint64(n))
	if c.reading && got > uint64(len(c.in)) {
		c.damaged = true
		return 0
	}
	return int(got)
}

func (c *stream) text(s *string) {
	if n := c.length(len(*s)); c.reading {
		*s, c.in = c.in[:n], c.in[n:]
	} else {
		c.out = append(c.out, *s...)
	}
}
