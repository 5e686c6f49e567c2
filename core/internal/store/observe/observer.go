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

	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// Observer reads files and records them as inputs. It is safe for concurrent use.
type Observer struct {
	mu       sync.Mutex
	inputs   map[aspect]Input
	listings map[string]seenListing
	since    time.Time
	before   map[aspect]digest.Sum
}

type aspect struct {
	path fspath.Path
	kind Kind
	only Endings
}

func (in *Input) aspect() aspect { return aspect{in.Path, in.Kind, in.Only} }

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

// StandIn says that later calls repeat what another program is about to see. A
// file that may have changed from now on counts as changed, unless it is among
// the expected ones and ends as it began, as a folder with a scratch file does.
func (o *Observer) StandIn(expected []Input) {
	o.since, o.before = time.Now(), map[aspect]digest.Sum{}
	for _, in := range expected {
		o.before[in.aspect()] = in.measure(StatOf(in.Path.String()))
	}
}

func (o *Observer) record(in Input, stat Stat, at time.Time) {
	in.Stamp = stat.Stamp
	o.mu.Lock()
	defer o.mu.Unlock()
	earlier, seen := o.inputs[in.aspect()]
	inDoubt := !o.since.IsZero() && !stat.SettledBy(o.since) && o.before[in.aspect()] != in.Digest
	switch {
	case seen && earlier.Digest == in.Digest:
		return
	case seen, inDoubt:
		in.Stamp, in.Digest = 0, 0
	case !stat.SettledBy(at):
		in.Stamp = 0
	}
	o.inputs[in.aspect()] = in
}

// Adopt makes another result's inputs part of this one.
func (o *Observer) Adopt(inputs []Input) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, in := range inputs {
		if earlier, seen := o.inputs[in.aspect()]; seen && earlier.Digest != in.Digest {
			in.Stamp, in.Digest = 0, 0
		}
		o.inputs[in.aspect()] = in
	}
}

// Inputs returns all that was seen, folder by folder.
func (o *Observer) Inputs() []Input {
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.SortedFunc(maps.Values(o.inputs), Compare)
}

// Compare orders inputs as Inputs does.
func Compare(a, b Input) int {
	if a.Path.Dir != b.Path.Dir {
		return strings.Compare(a.Path.Dir, b.Path.Dir)
	}
	return cmp.Or(strings.Compare(a.Path.Name, b.Path.Name), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Only, b.Only))
}

// Read returns the text of a regular file.
func (o *Observer) Read(file string) (text string, ok bool) {
	at, stat := time.Now(), StatOf(file)
	text, ok = readFile(file, stat)
	o.record(Input{Path: fspath.Of(file), Kind: Content, Digest: contentSum(text, ok)}, stat, at)
	return text, ok
}

// Exists reports whether a file exists.
func (o *Observer) Exists(file string) bool {
	stat := StatOf(file)
	in := Input{Path: fspath.Of(file), Kind: Presence}
	in.Digest = in.measure(stat)
	stat.changed = Missing // writing to a file does not change its presence
	o.record(in, stat, time.Now())
	return stat.Modified != Missing
}

// Status records all that a look at a file can show, without reading it.
func (o *Observer) Status(file string) {
	stat := StatOf(file)
	in := Input{Path: fspath.Of(file), Kind: Status}
	in.Digest = in.measure(stat)
	if stat.IsFolder() {
		stat.changed = Missing
	}
	o.record(in, stat, time.Now())
}

// Today records that a result holds at most until midnight or a reboot.
func (o *Observer) Today() {
	o.record(Input{Path: fspath.Of(bootFile), Kind: Day, Digest: Today()}, absent, time.Now())
}

// Readlink returns where a symbolic link points. Other files are not recorded.
func (o *Observer) Readlink(file string) (target string, ok bool) {
	target, err := os.Readlink(file)
	if err != nil {
		return "", false
	}
	o.record(Input{Path: fspath.Of(file), Kind: Link, Digest: digest.Of(target)}, absent, time.Now())
	return filepath.ToSlash(target), true
}

// List returns the names in a folder.
func (o *Observer) List(dir string) Listing { return o.list(dir, Entries, "") }

// ListOnly returns the names in a folder to a caller that looks only at some.
func (o *Observer) ListOnly(dir string, only Endings) Listing { return o.list(dir, Entries, only) }

// Markers returns the names in a folder to a caller that looks only at markers
// and subfolders, so that other files may come and go.
func (o *Observer) Markers(dir string) Listing { return o.list(dir, Markers, "") }

func (o *Observer) list(dir string, kind Kind, only Endings) Listing {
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
	o.record(Input{Path: fspath.Of(dir), Kind: kind, Only: only, Digest: seen.names.sum(kind, only)}, seen.stat, seen.at)
	if only == "" {
		seen.recorded |= 1 << kind
	}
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
	for name, mode := range o.ListOnly(base, PatternEndings(element)) {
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

// PatternEndings selects at least the names that the last parts of shell patterns match.
func PatternEndings(patterns ...string) Endings {
	endings := make([]string, len(patterns))
	for i, pattern := range patterns {
		if endings[i] = pattern[strings.LastIndexAny(pattern, `*?]\/`)+1:]; endings[i] == "" {
			return ""
		}
	}
	return EndingIn(endings...)
}
