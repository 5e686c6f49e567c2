package reader

import (
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/scan"
	"autorecurse/core/internal/store/digest"
	"autorecurse/core/internal/store/observe"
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

var directives = []string{"include", "-include", "sinclude", "export", "unexport", "define", "undefine", "override", "private", "vpath", "load", "-load", "ifdef", "ifndef", "else", "endif"}

func (f *Folder) addDepfile(text string, byName map[string]int) (ok bool) {
	for line := range scan.Lines(text) {
		if line.Text == "" {
			continue
		}
		left, right, isRule := strings.Cut(line.Text, ":")
		targets := strings.Fields(left)
		if !isRule || line.Indented || len(targets) == 0 || slices.Contains(directives, targets[0]) ||
			strings.ContainsAny(line.Text, "$=;*?[%|&(~\\") || strings.Contains(right, ":") || strings.Contains(right, ".WAIT") {
			return false
		}
		for _, target := range targets {
			target = fspath.TrimDot(target)
			i, known := byName[target]
			if !known {
				i, byName[target], f.Rules = len(f.Rules), len(f.Rules), append(f.Rules, rules.Rule{Name: target})
			}
			rule := &f.Rules[i]
			if mayBeSpecial := target[0] == '.' && !strings.Contains(target, "/"); mayBeSpecial || rule.DoubleColon {
				return false
			}
			rule.Declared = true
			for prereq := range strings.FieldsSeq(right) {
				rule.Prereqs = append(rule.Prereqs, rules.Prereq{Name: fspath.TrimDot(prereq)})
			}
		}
	}
	return true
}
