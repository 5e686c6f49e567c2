// Package codec is the binary form of cache entries.
//
// A type describes its fields once, to a Codec that either writes or reads
// them, so the two directions cannot drift apart. Strings that are read share
// the memory of the entry: loading a graph copies no name.
package codec

import (
	"encoding/binary"
	"errors"
	"slices"

	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// Value is a type that lists its fields to a Codec.
type Value interface{ Wire(*Codec) }

// Codec writes or reads fields.
type Codec struct {
	reading bool
	damaged bool
	out     []byte
	in      string
	lastDir string
}

// Encode returns the binary form of v.
func Encode(v Value) []byte {
	var c Codec
	v.Wire(&c)
	return c.out
}

// Decode fills v from data.
func Decode(data string, v Value) error {
	c := Codec{reading: true, in: data}
	if v.Wire(&c); c.damaged || c.in != "" {
		return errors.New("the entry is damaged")
	}
	return nil
}

func (c *Codec) varint(n uint64) uint64 {
	if !c.reading {
		c.out = binary.AppendUvarint(c.out, n)
		return n
	}
	n = 0
	for i := 0; i < len(c.in) && i < binary.MaxVarintLen64; i++ {
		n |= uint64(c.in[i]&0x7f) << (7 * i)
		if c.in[i] < 0x80 {
			c.in = c.in[i+1:]
			return n
		}
	}
	c.damaged = true
	return 0
}

// length bounds a count by the bytes left, so damage cannot ask for much memory.
func (c *Codec) length(n int) int {
	got := c.varint(uint64(n))
	if c.reading && got > uint64(len(c.in)) {
		c.damaged = true
		return 0
	}
	return int(got)
}

// Int handles any integer.
func Int[T ~int | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32](c *Codec, n *T) {
	if got := T(c.varint(uint64(*n))); c.reading {
		*n = got
	}
}

// Sum handles a hash.
func (c *Codec) Sum(s *digest.Sum) {
	switch {
	case !c.reading:
		c.out = binary.LittleEndian.AppendUint64(c.out, uint64(*s))
	case len(c.in) < 8:
		c.damaged = true
	default:
		*s, c.in = digest.Sum(binary.LittleEndian.Uint64([]byte(c.in[:8]))), c.in[8:]
	}
}

// Bools handles up to 64 flags as one number.
func (c *Codec) Bools(flags ...*bool) {
	var bits uint64
	for i, flag := range flags {
		if *flag {
			bits |= 1 << i
		}
	}
	if bits = c.varint(bits); c.reading {
		for i, flag := range flags {
			*flag = bits>>i&1 == 1
		}
	}
}

// Text handles a string.
func (c *Codec) Text(s *string) {
	if n := c.length(len(*s)); c.reading {
		*s, c.in = c.in[:n], c.in[n:]
	} else {
		if len(c.out)+n > cap(c.out) { // append grows a large slice by a quarter, and fresh pages are slow
			c.out = slices.Grow(c.out, len(c.out)+n)
		}
		c.out = append(c.out, *s...)
	}
}

// Texts handles a list of strings.
func (c *Codec) Texts(list *[]string) { List(c, list, func(s *string, c *Codec) { c.Text(s) }) }

// Path handles a path, storing its folder only when that differs from the last one.
func (c *Codec) Path(p *fspath.Path) {
	dir := p.Dir
	if dir == c.lastDir {
		dir = ""
	}
	if c.Text(&dir); dir != "" {
		c.lastDir = dir
	}
	if c.reading {
		p.Dir = c.lastDir
	}
	c.Text(&p.Name)
}

// List handles a slice, whose items each take at least one byte.
func List[T any](c *Codec, list *[]T, item func(*T, *Codec)) {
	if n := c.length(len(*list)); c.reading && n > 0 {
		*list = make([]T, n)
	}
	for i := range *list {
		item(&(*list)[i], c)
	}
}

// Ints handles a list of integers.
func Ints[T ~int32 | ~int64](c *Codec, list *[]T) {
	List(c, list, func(n *T, c *Codec) { Int(c, n) })
}
