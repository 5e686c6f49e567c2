// Package digest tells whether data changed. It uses FNV-1a, which needs no
// start-up work; the data is the user's own, so nobody forges a collision.
package digest

import (
	"encoding/binary"
	"strconv"
)

// Sum is a running 64-bit hash. Zero stands for "unknown" and matches nothing.
type Sum uint64

const (
	// Empty is the sum of nothing.
	Empty Sum = 14695981039346656037
	prime Sum = 1099511628211
)

// Of hashes a list of strings.
func Of(parts ...string) Sum { return Empty.Add(parts...) }

// OfBytes hashes a large block, eight bytes at a step.
func OfBytes(data []byte) Sum {
	sum := Empty
	for ; len(data) >= 8; data = data[8:] {
		sum = sum.AddNumber(binary.LittleEndian.Uint64(data))
	}
	return sum.Add(string(data))
}

// Add continues the sum, keeping the boundaries between parts.
func (s Sum) Add(parts ...string) Sum {
	for _, part := range parts {
		for i := range len(part) {
			s = (s ^ Sum(part[i])) * prime
		}
		s = s.AddNumber(uint64(len(part)))
	}
	return s
}

// AddNumber continues the sum with n.
func (s Sum) AddNumber(n uint64) Sum {
	s = (s ^ Sum(n)) * prime
	return (s ^ s>>29) * prime
}

func (s Sum) String() string { return strconv.FormatUint(uint64(s), 36) }

// Parse reverses String, and gives zero for other text.
func Parse(text string) Sum {
	n, _ := strconv.ParseUint(text, 36, 64)
	return Sum(n)
}
