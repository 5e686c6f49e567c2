// Package observe looks at files and remembers what it saw, so that a result
// can be reused for exactly as long as its inputs are unchanged.
package observe

import (
	"os"
	"sync"
	"sync/atomic"
	"time"

	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// Kind is the aspect of a file that a result depends on.
type Kind uint8

// The aspects of a file.
const (
	Content  Kind = iota // its bytes, or its absence
	Entries              // the names in a folder
	Markers              // a folder's subfolders, and the names that give it a role in a project
	Presence             // whether it exists
	Link                 // where a symbolic link points
	Status               // a regular file's stamp, or that it is a folder, or its absence
	Day                  // no file, but the date and the last boot
)

// Input is one thing that shaped a result. An equal Stamp proves it unchanged
// at the cost of a stat; otherwise the Digest decides.
type Input struct {
	Path fspath.Path
	Kind Kind
	// Only narrows Entries to some of the names.
	Only   Endings
	Stamp  digest.Sum
	Digest digest.Sum
}

// Check returns an input that changed, or nil. Inputs that were rewritten with
// the same content get new stamps, and restamped counts them.
func Check(inputs []Input) (changed *Input, restamped int) {
	var first atomic.Pointer[Input]
	var count atomic.Int64
	now := time.Now()
	inChunks(len(inputs), func(from, to int) {
		var s statter
		defer s.close()
		for i := from; i < to && first.Load() == nil; i++ {
			in := &inputs[i]
			stat := s.stat(in.Path)
			switch {
			case in.hasStamp() && stat.Stamp == in.Stamp:
			case in.Digest != in.measure(stat):
				first.CompareAndSwap(nil, in)
			case in.hasStamp() && in.Kind != Presence && in.Kind != Status && stat.SettledBy(now):
				in.Stamp = stat.Stamp
				count.Add(1)
			}
		}
	})
	return first.Load(), int(count.Load())
}

func (in *Input) hasStamp() bool { return in.Kind != Link && in.Kind != Day }

// WasAbsent reports whether the input is the content of a file that did not exist.
func (in *Input) WasAbsent() bool { return in.Kind == Content && in.Digest == digest.Empty }

// Trusted is false for a file that may have changed while it was looked at.
func (in *Input) Trusted() bool { return in.Digest != 0 }

func (in *Input) measure(stat Stat) digest.Sum {
	switch path := in.Path.String(); in.Kind {
	case Content:
		return contentSum(readFile(path, stat))
	case Entries, Markers:
		return readListing(path).sum(in.Kind, in.Only)
	case Link:
		target, _ := os.Readlink(path)
		return digest.Of(target)
	case Day:
		return Today()
	case Status:
		if stat.IsFolder() { // its times change with each file in it
			return digest.Of("a folder")
		}
		return stat.Stamp
	default:
		if stat.Modified == Missing {
			return digest.Empty
		}
		return digest.Of("present")
	}
}

// readFile reads regular files only: reading a pipe would take make's input.
func readFile(path string, stat Stat) (text string, ok bool) {
	if !stat.regular {
		return "", false
	}
	data, err := os.ReadFile(path)
	return string(data), err == nil
}

func contentSum(text string, ok bool) digest.Sum {
	if !ok {
		return digest.Empty
	}
	return digest.Of(text)
}

const bootFile = "/proc/sys/kernel/random/boot_id"

var boot = sync.OnceValue(func() string {
	id, _ := os.ReadFile(bootFile)
	return string(id)
})

// Today changes at midnight and with a reboot.
func Today() digest.Sum { return digest.Of(time.Now().Format(time.DateOnly), boot()) }
