package reader

import (
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// addNewDepfiles brings a reading up to date if all that has changed is that
// missing includes have appeared, and they only list prerequisites. That is the
// state of every folder after its first build, and it saves a make in each.
// If it fails, the reading is of no further use.
func (f *Folder) addNewDepfiles(dir string) (ok bool) {
	if f.Problem != NoProblem || f.DefaultGoal == "" {
		return false
	}
	missing := map[fspath.Path]bool{}
	for _, makefile := range f.Makefiles {
		missing[fspath.Of(fspath.Join(dir, makefile.Name))] = makefile.Missing
	}
	others := slices.DeleteFunc(slices.Clone(f.Inputs), func(in observe.Input) bool { return in.WasAbsent() && missing[in.Path] })
	if changed, _ := observe.Check(others); changed != nil {
		return false
	}
	byName := make(map[string]int, len(f.Rules))
	for i := range f.Rules {
		byName[f.Rules[i].Name] = i
	}
	seen := observe.New()
	seen.Adopt(others)
	for i := range f.Makefiles {
		makefile := &f.Makefiles[i]
		if !makefile.Missing {
			continue
		}
		text, found := seen.Read(fspath.Join(dir, makefile.Name))
		if makefile.Missing = !found; found {
			if f.Fingerprint += digest.Of(makefile.Name, text); !f.addDepfile(text, byName) {
				return false
			}
		}
	}
	f.Inputs = seen.Inputs()
	return true
}

func (f *Folder) addDepfile(text string, byName map[string]int) (ok bool) {
	lines, ok := makefile.Depfile(text)
	for _, line := range lines {
		for target := range strings.FieldsSeq(line.Targets) {
			target = fspath.TrimDot(target)
			i, known := byName[target]
			if !known {
				i, byName[target], f.Rules = len(f.Rules), len(f.Rules), append(f.Rules, rules.Rule{Name: target})
			}
			rule := &f.Rules[i]
			if mayBeSuffixRule := target[0] == '.' && !strings.Contains(target, "/"); mayBeSuffixRule || rule.DoubleColon {
				return false
			}
			rule.Declared = true
			for prereq := range strings.FieldsSeq(line.Prereqs) {
				rule.Prereqs = append(rule.Prereqs, rules.Prereq{Name: fspath.TrimDot(prereq)})
			}
		}
	}
	return ok
}
