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

// WithoutDepfiles returns the reading that a fresh checkout would give.
func (f *Folder) WithoutDepfiles(dir string) *Folder {
	// Make lists a prerequisite once for each line that gives it, so one that a makefile gives too remains.
	listed := map[string][]string{}
	for _, m := range f.Makefiles {
		if m.Missing || !makefile.NamesDepfile(m.Name) {
			continue
		}
		text, _ := observe.Text(fspath.Join(dir, m.Name))
		for line := range makefile.Lines(text) {
			for target := range strings.FieldsSeq(line.Targets) {
				name := fspath.TrimDot(target)
				listed[name] = append(listed[name], strings.Fields(line.Prereqs)...)
			}
		}
	}
	if len(listed) == 0 {
		return f
	}
	fresh := *f
	fresh.Rules = slices.Clone(f.Rules)
	for i := range fresh.Rules {
		rule := &fresh.Rules[i]
		names, isListed := listed[rule.Name]
		if !isListed {
			continue
		}
		rule.Prereqs = withoutOnce(rule.Prereqs, names)
		rule.Declared = len(rule.Prereqs) > 0 || rule.Recipe.Origin == rules.Written || rule.Phony
	}
	return &fresh
}

// withoutOnce removes the last prerequisite of each name, as often as the name is given.
func withoutOnce(prereqs []rules.Prereq, names []string) []rules.Prereq {
	counts := map[string]int{}
	for _, name := range names {
		counts[fspath.TrimDot(name)]++
	}
	var kept []rules.Prereq
	for _, prereq := range slices.Backward(prereqs) {
		if counts[prereq.Name] > 0 && !prereq.OrderOnly {
			counts[prereq.Name]--
		} else {
			kept = append(kept, prereq)
		}
	}
	slices.Reverse(kept)
	return kept
}
