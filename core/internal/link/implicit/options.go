package implicit

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
)

// option is one target pattern of a rule.
type option struct {
	index                  int
	pattern                *rules.Pattern
	target, prefix, suffix string
	hasDir                 bool
	// usable is false for a rule that only marks its target as a specific kind of file.
	usable bool
}

// options returns the patterns to try for names in dir. Most built-in rules
// need a kind of file that dir neither holds nor could get, and trying each for
// every source would cost more than all else in a cold run. Those are unusable.
func (f *Finder) options(dir string) []option {
	if options, ok := f.viable[dir]; ok {
		return options
	}
	kinds := f.kindsIn(dir)
	usable := make([]bool, len(f.set.Patterns))
	for grew := true; grew; {
		grew = false
		for i := range f.set.Patterns {
			if pattern := &f.set.Patterns[i]; !usable[i] && kinds.allow(pattern) {
				usable[i], grew = true, true
				kinds.addTargets(pattern)
			}
		}
	}
	options, marked := make([]option, 0, len(usable)/2), map[string]bool{"%": true}
	for i := range f.set.Patterns {
		pattern := &f.set.Patterns[i]
		for _, target := range pattern.Targets {
			if usable[i] || !marked[target] {
				prefix, suffix, _ := strings.Cut(target, "%")
				marked[target] = marked[target] || !usable[i]
				options = append(options, option{i, pattern, target, prefix, suffix, strings.Contains(target, "/"), usable[i]})
			}
		}
	}
	f.viable[dir] = options
	return options
}

// kinds describes the files that a folder has or could get.
type kinds struct {
	extensions map[string]bool
	stems      map[string]bool // each base name up to each dot
	versioned  bool            // RCS or SCCS files
	any        bool
}

func (f *Finder) kindsIn(dir string) *kinds {
	if k := f.kinds[dir]; k != nil {
		return k
	}
	k := newKinds()
	f.kinds[dir] = k
	for _, extension := range compiledKinds {
		k.extensions[extension] = true
	}
	dirs := []string{dir}
	for _, vpath := range f.set.VPaths {
		for _, base := range vpath.Dirs {
			dirs = append(dirs, base+"/"+dir)
		}
	}
	for _, dir := range dirs {
		for _, name := range f.world.Entries(dir) {
			k.add(name)
		}
	}
	if f.mentionedKinds == nil {
		f.mentionedKinds = newKinds()
		for name := range f.mentioned {
			f.mentionedKinds.add(name)
		}
	}
	for extension := range f.mentionedKinds.extensions {
		k.extensions[extension] = true
	}
	k.versioned = k.versioned || f.mentionedKinds.versioned
	return k
}

func newKinds() *kinds { return &kinds{extensions: map[string]bool{}, stems: map[string]bool{}} }

// keepsStem reports whether a rule only changes a file's suffix, as "%.o: %.c" does.
func keepsStem(p rules.Pattern) bool {
	return strings.HasPrefix(p.Targets[0], "%") && slices.ContainsFunc(p.Prereqs, func(q rules.Prereq) bool { return strings.HasPrefix(q.Name, "%.") })
}

func (k *kinds) add(name string) {
	for stem := path.Base(name); path.Ext(stem) != ""; {
		stem = strings.TrimSuffix(stem, path.Ext(stem))
		k.stems[stem] = true
	}
	k.extensions[path.Ext(name)] = true
	k.versioned = k.versioned || isVersioned(name)
}

func isVersioned(name string) bool {
	return strings.HasSuffix(name, ",v") || strings.HasPrefix(name, "s.") || strings.HasPrefix(name, "RCS") || strings.HasPrefix(name, "SCCS")
}

func (k *kinds) allow(pattern *rules.Pattern) bool {
	if pattern.Recipe.Origin != rules.Builtin {
		return pattern.Recipe.Origin == rules.Written
	}
	return !slices.ContainsFunc(pattern.Prereqs, func(p rules.Prereq) bool {
		if isVersioned(p.Name) {
			return !k.versioned
		}
		return !k.any && p.Name != "%" && !k.extensions[path.Ext(p.Name)]
	})
}

// addTargets notes what a rule could add to a chain.
func (k *kinds) addTargets(pattern *rules.Pattern) {
	for _, target := range pattern.Targets {
		_, suffix, _ := strings.Cut(target, "%")
		if extension := path.Ext(suffix); extension != "" {
			k.extensions[extension] = true
		} else if target != "(%)" && (target != "%" || pattern.Terminal) {
			k.any = true
		}
	}
}
