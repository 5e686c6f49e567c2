package makefile

import (
	"path"
	"strings"
)

// NamesDepfile reports whether a name, or the text that computes it, has the
// extension of a compiler's depfile: "a.d" and "$(OBJS:.o=.d)" do, and "make.d/a.mk" does not.
func NamesDepfile(name string) bool {
	extension, _, _ := strings.Cut(path.Ext(name), ",")
	extension = strings.TrimRight(extension, ")}")
	return extension == ".d" || extension == ".Po" || extension == ".Plo"
}

// IsDepfileOf tells a compiler's output from a D or DTrace source, by its start: a rule for a file of its own name.
func IsDepfileOf(name, start string) bool {
	stem := strings.TrimPrefix(strings.TrimSuffix(path.Base(name), path.Ext(name)), ".")
	for line := range Lines(start) {
		first := path.Base(append(strings.Fields(line.Targets), "")[0])
		return path.Ext(stem) == ".o" || first == stem || strings.TrimSuffix(first, path.Ext(first)) == stem
	}
	return path.Ext(stem) == ".o"
}

// Depfile returns the rules of a text that only gives files prerequisites, and so can change nothing else.
func Depfile(text string) (rules []Line, ok bool) {
	if strings.ContainsAny(text, "$=;*?[%|&(~") {
		return nil, false
	}
	for line := range Lines(text) {
		if line.Kind == Blank {
			continue
		}
		if line.Kind != Rule || strings.Count(line.Text, ":") > 1 || strings.Contains(line.Text, `\`) {
			return nil, false
		}
		for name := range strings.FieldsSeq(line.Targets + " " + line.Prereqs) {
			if mayBeSpecial := name[0] == '.' && !strings.Contains(name, "/") && name == strings.ToUpper(name); mayBeSpecial {
				return nil, false
			}
		}
		rules = append(rules, line)
	}
	return rules, true
}
