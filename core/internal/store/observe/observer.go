package observe

import (
	"cmp"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"autorecurse/core/internal/store/digest"
	"autorecurse/core/internal/sys/fspath"
)

// Observer reads files and records them as inputs. It is safe for concurrent use.
type Observer struct {
	mu       sync.Mutex
	inputs   map[aspect]Input
	listings map[string]seenListing
	since    time.Time
}

type aspect struct {
	path fspath.Path
	kind Kind
}

type seenListing struct {
	names    Listing
	stat     Stat
	at       time.Time
	recorded uint8 // a bit for each Kind
}

// New returns an observer that has seen nothing.
func New() *Observer {
	return &Observer{inputs: map[aspect]Input{}, listings: map[string]seenListing{}}
}

// StandInFrom says that later calls repeat what another program saw at some
// time after t. A file that may have changed since then counts as changed.
func (o *Observer) StandInFrom(t time.Time) { o.since = t }

func (o *Observer) record(file string, kind Kind, stat Stat, at time.Time, sum digest.Sum) {
	in := Input{Path: fspath.Of(file), Kind: kind, Stamp: stat.Stamp, Digest: sum}
	o.mu.Lock()
	defer o.mu.Unlock()
	earlier, seen := o.inputs[aspect{in.Path, kind}]
	switch {
	case seen && earlier.Digest == sum:
		return
	case seen, !o.since.IsZero() && !stat.settledBy(o.since):
		in.Stamp, in.Digest = 0, 0
	case !stat.settledBy(at):
		in.Stamp = 0
	}
	o.inputs[aspect{in.Path, kind}] = in
}

// Adopt makes another result's inputs part of this one.
func (o *Observer) Adopt(inputs []Input) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, in := range inputs {
		if earlier, seen := o.inputs[aspect{in.Path, in.Kind}]; seen && earlier.Digest != in.Digest {
			in.Stamp, in.Digest = 0, 0
		}
		o.inputs[aspect{in.Path, in.Kind}] = in
	}
}

// Inputs returns all that was seen, folder by folder.
func (o *Observer) Inputs() []Input {
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.SortedFunc(maps.Values(o.inputs), func(a, b Input) int {
		if a.Path.Dir != b.Path.Dir {
			return strings.Compare(a.Path.Dir, b.Path.Dir)
		}
		return cmp.Or(strings.Compare(a.Path.Name, b.Path.Name), cmp.Compare(a.Kind, b.Kind))
	})
}

// Read returns the text of a regular file.
func (o *Observer) Read(file string) (text string, ok bool) {
	at, stat := time.Now(), StatOf(file)
	text, ok = readFile(file, stat)
	o.record(file, Content, stat, at, contentSum(text, ok))
	return text, ok
}

// Exists reports whether a file exists.
func (o *Observer) Exists(file string) bool {
	stat := StatOf(file)
	sum := measure(file, Presence, stat)
	stat.changed = Missing // writing to a file does not change its presence
	o.record(file, Presence, stat, time.Now(), sum)
	return stat.Modified != Missing
}

// Readlink returns where a symbolic link points. Other files are not recorded.
func (o *Observer) Readlink(file string) (target string, ok bool) {
	target, err := os.Readlink(file)
	if err != nil {
		return "", false
	}
	o.record(file, Link, absent, time.Now(), digest.Of(target))
	return filepath.ToSlash(target), true
}

// List returns the names in a folder.
func (o *Observer) List(dir string) Listing { return o.list(dir, Entries) }

// Markers returns the names in a folder to a caller that looks only at markers
// and subfolders, so that other files may come and go.
func (o *Observer) Markers(dir string) Listing { return o.list(dir, Markers) }

func (o *Observer) list(dir string, kind Kind) Listing {
	o.mu.Lock()
	seen, ok := o.listings[dir]
	o.mu.Unlock()
	if seen.recorded&(1<<kind) != 0 {
		return seen.names
	}
	if !ok {
		if seen.at, seen.stat = time.Now(), StatOf(dir); seen.stat.Modified != Missing {
			seen.names = readListing(dir)
		}
	}
	o.record(dir, kind, seen.stat, seen.at, seen.names.sum(kind))
	seen.recorded |= 1 << kind
	o.mu.Lock()
	o.listings[dir] = seen
	o.mu.Unlock()
	return seen.names
}

// Glob returns the files that a shell pattern matches from dir, spelled as in the pattern.
func (o *Observer) Glob(dir, pattern string) []string {
	if !strings.ContainsAny(pattern, "*?[") {
		if o.Exists(strings.TrimSuffix(fspath.Join(dir, pattern), "/")) {
			return []string{pattern}
		}
		return nil
	}
	first := strings.IndexAny(pattern, "*?[")
	prefix := pattern[:strings.LastIndexByte(pattern[:first], '/')+1]
	element, rest, deeper := strings.Cut(pattern[len(prefix):], "/")
	element = strings.ReplaceAll(element, "[!", "[^")
	base := fspath.Of(fspath.Join(dir, prefix+"x")).Dir
	var found []string
	for name, mode := range o.List(base) {
		if ok, _ := path.Match(element, name); !ok || name[0] == '.' && element[0] != '.' {
			continue
		}
		if !deeper {
			found = append(found, prefix+name)
		} else if !mode.IsRegular() {
			for _, below := range o.Glob(fspath.Child(base, name), rest) {
				found = append(found, prefix+name+"/"+below)
			}
		}
	}
	slices.Sort(found)
	return found
}
