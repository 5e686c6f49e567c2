package reader

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/fspath"
)

// listers are the programs that answer with the names of existing files.
var listers = []string{"find", "ls", "fd", "git"}

func lists(command string) bool {
	script := recipe.Analyse(command)
	return slices.ContainsFunc(script.Work, func(words []string) bool { return len(words) > 0 && slices.Contains(listers, path.Base(words[0])) })
}

// markListed marks the prerequisites in other folders whose whole names stand in a listing's answer. Found holds some of those names.
func (in *inspection) markListed(text *scan.Influences, found map[string]bool) {
	for _, record := range in.records {
		if strings.Contains(record.Output, "/") && lists(record.Text) {
			for name := range strings.FieldsSeq(record.Output) {
				found[fspath.TrimDot(name)] = true
			}
		}
	}
	hasUnseenAnswer := (!in.recorded || in.missedCommand) && slices.ContainsFunc(text.Commands, func(c makefile.Construct) bool { return lists(c.What) })
	folders := map[string]bool{}
	for _, dir := range in.database.Listed {
		folders[path.Clean(dir)] = true
	}
	matches := func(name string) bool {
		return slices.ContainsFunc(text.Globs, func(glob string) bool {
			pattern, _ := expand.Scope{Trusts: func(string) bool { return false }, Placeholder: "*"}.Expand(glob)
			matches, _ := path.Match(path.Base(pattern), path.Base(name))
			return matches
		})
	}
	for _, rule := range in.database.Rules {
		for i, p := range rule.Prereqs {
			if strings.Contains(p.Name, "/") {
				rule.Prereqs[i].Listed = found[p.Name] || hasUnseenAnswer || folders[path.Dir(p.Name)] && matches(p.Name)
			}
		}
	}
}
