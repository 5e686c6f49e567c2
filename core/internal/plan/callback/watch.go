package callback

import (
	"encoding/binary"
	"os"
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// Watch is what a plan has assumed of one folder, and a recipe may change.
type Watch struct {
	// Reading holds all that shaped the folder's reading.
	Reading []observe.Input
	// Searched holds the listings that its make has searched.
	Searched []observe.Input
	// Files were fresh at planning, and had these Times.
	Files []fspath.Path
	Times []observe.Time
}

// Change says how much of a watch no longer holds.
type Change uint8

// The changes.
const (
	Unchanged Change = iota
	FilesChanged
	ReadingChanged
)

// AppendTo adds the watch to the text of a file of watches.
func (w *Watch) AppendTo(data []byte) []byte {
	encoded := codec.Encode(w)
	data = binary.LittleEndian.AppendUint32(data, uint32(len(encoded)))
	return append(data, encoded...)
}

// Span is some consecutive watches in a file, by their bytes. One file serves a whole plan, and each job reads only its part.
type Span struct {
	Path     string
	From, To int
}

func (s *Span) get() ([]string, bool) {
	return []string{s.Path, strconv.Itoa(s.From), strconv.Itoa(s.To)}, s.Path != ""
}

func (s *Span) set(words []string) {
	if len(words) == 3 {
		s.Path = words[0]
		s.From, _ = strconv.Atoi(words[1])
		s.To, _ = strconv.Atoi(words[2])
	}
}

// String spells the span as words that no shell would change.
func (s Span) String() string {
	words, _ := s.get()
	return strings.Join(spell(words), " ")
}

// ParseSpan reverses String.
func ParseSpan(line []string) (s Span) {
	words, _ := cutWords(line)
	s.set(words)
	return s
}

// Check looks at the files now. If the watches are lost, anything may have changed.
func (s Span) Check() Change {
	watch, ok := s.load()
	if !ok {
		return ReadingChanged
	}
	if changed, _ := observe.Check(watch.Reading); changed != nil {
		return ReadingChanged
	}
	if changed, _ := observe.Check(watch.Searched); changed != nil {
		return FilesChanged
	}
	keepsTime := func(now observe.Stat, then observe.Time) bool { return now.Modified == then }
	if !slices.EqualFunc(observe.StatAll(watch.Files), watch.Times, keepsTime) {
		return FilesChanged
	}
	return Unchanged
}

// load joins the watches into one.
func (s Span) load() (all Watch, ok bool) {
	file, err := os.Open(s.Path)
	if err != nil {
		return all, false
	}
	defer file.Close()
	data := make([]byte, max(s.To-s.From, 0))
	if _, err := file.ReadAt(data, int64(s.From)); err != nil {
		return all, false
	}
	const header = 4
	for len(data) >= header {
		end := header + int(binary.LittleEndian.Uint32(data))
		var next Watch
		if end > len(data) || codec.Decode(string(data[header:end]), &next) != nil {
			return all, false
		}
		all.Reading = append(all.Reading, next.Reading...)
		all.Searched = append(all.Searched, next.Searched...)
		all.Files = append(all.Files, next.Files...)
		all.Times = append(all.Times, next.Times...)
		data = data[end:]
	}
	return all, len(data) == 0
}
