package scan

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// Lists reports whether the text has name as a target, outright or by pattern.
func (o *Outline) Lists(name string) bool {
	return slices.ContainsFunc(o.targets, func(target string) bool {
		target = path.Clean(target)
		_, whole := expand.Match(target, name)
		_, base := expand.Match(target, path.Base(name))
		suffixRule := strings.Count(target, ".") == 2 && target[0] == '.' && path.Ext(target) == path.Ext(name)
		if strings.Contains(target, "$") {
			return slices.ContainsFunc(o.reach(target), func(value string) bool { return slices.Contains(makefile.Words(value), name) })
		}
		return target != "%" && (whole || base && strings.Contains(target, "%")) || suffixRule
	})
}

// Fits reports whether a target's literal part fits name, as that of $(B)/lib.a fits build/lib.a.
func (o *Outline) Fits(name string) bool {
	return o.Lists(name) || slices.ContainsFunc(o.likelyTargets(), func(target string) bool { return fits(target, name) })
}

// FitsOutside is Fits for the targets that may lie in another folder.
func (o *Outline) FitsOutside(file string) bool {
	return slices.ContainsFunc(o.likelyTargets(), func(target string) bool {
		return (strings.HasPrefix(target, "../") || fspath.IsAbs(target) || strings.HasPrefix(target, expand.Unknown)) && fits(target, file)
	})
}

func (o *Outline) likelyTargets() []string {
	if o.likely == nil {
		scope := o.likelyScope("/", nil)
		scope.Placeholder = expand.Unknown
		targets, _ := scope.Expand(strings.Join(o.targets, " "))
		o.likely = strings.Fields(targets)
	}
	return o.likely
}

func fits(target, name string) bool {
	parts := strings.Split(strings.ReplaceAll(path.Base(target), "%", expand.Unknown), expand.Unknown)
	first, last, base := parts[0], parts[len(parts)-1], path.Base(name)
	if len(parts) == 1 {
		return base == first
	}
	return first+last != "" && strings.HasPrefix(base, first) && strings.HasSuffix(base, last)
}

// MayBuild reports whether the makefile could have a written rule for name.
func (o *Outline) MayBuild(name string) bool {
	return o.computed || o.Lists(name) || slices.ContainsFunc(o.targets, func(target string) bool {
		return target == "%" || strings.ContainsAny(target, `$*?[\`) || fspath.IsAbs(target) || strings.Contains(target, "..")
	})
}

// MayBuildBelow reports whether the makefile could have a written rule for a file in a subfolder.
func (o *Outline) MayBuildBelow() bool {
	return o.computed || slices.ContainsFunc(o.targets, func(target string) bool {
		return strings.ContainsAny(target, "/$%") || target[0] == '.' && strings.ToUpper(target) != target || target == ".DEFAULT"
	})
}

// stayingFunctions cannot lead out of a folder if their arguments do not.
var stayingFunctions = []string{
	"wildcard", "patsubst", "subst", "addprefix", "addsuffix", "filter", "filter-out", "sort", "strip",
	"notdir", "basename", "foreach", "if", "firstword", "lastword", "word",
}

// mayLeave reports whether a reference could give a name outside the folder. Places are the variables that could.
func mayLeave(r makefile.Reference, places ...string) bool {
	if r.IsFunction {
		return !slices.Contains(stayingFunctions, r.Name)
	}
	return strings.Contains(r.Name, "$") || slices.Contains(places, r.Name)
}

// MayBuildOutside reports whether a target could lie outside the makefile's
// folder. IsLink recognises a link in that folder.
func (o *Outline) MayBuildOutside(isLink func(name string) bool) bool {
	return o.computed || slices.ContainsFunc(o.reach(strings.Join(o.targets, " ")), func(text string) bool {
		for r := range makefile.References(text) {
			if mayLeave(r, "CURDIR", "MAKEFILE_LIST") || !r.IsFunction && o.isGiven(r.Name) {
				return true
			}
		}
		return strings.Contains(text, "..") || slices.ContainsFunc(pieces(text), func(word string) bool {
			first, _, _ := strings.Cut(word, "/")
			return fspath.IsAbs(word) || word[0] == '~' || isLink(first)
		})
	})
}

// pieces cuts text wherever a name may start, also inside a reference.
func pieces(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t,=:|", r) })
}

// OnlyTasks reports whether the text shows that the goals lead to no file, as those that only clean do.
func (o *Outline) OnlyTasks(goals []string) bool {
	scope := o.likelyScope("", nil)
	scope.Placeholder = expand.Unknown
	needs := map[string][]string{}
	for _, rule := range o.rules {
		targets, _ := scope.Expand(rule.targets)
		prereqs, _ := scope.Expand(strings.ReplaceAll(rule.prereqs, "|", " "))
		for _, call := range recipe.Calls(recipe.Expand(rule.recipe, scope)) {
			if call.Dir == "." {
				prereqs += " " + cmp.Or(strings.Join(call.Goals, " "), expand.Unknown)
			} else if !slices.ContainsFunc(call.Goals, isCleaningGoal) {
				prereqs += " " + expand.Unknown
			}
		}
		for target := range strings.FieldsSeq(targets) {
			needs[target] = slices.Concat(needs[target], []string{target}, strings.Fields(prereqs))
		}
	}
	seen := map[string]bool{}
	for queue := slices.Clone(goals); len(queue) > 0; queue = queue[1:] {
		if name := queue[0]; !seen[name] && !isCleaningGoal(name) {
			if seen[name] = true; needs[name] == nil || strings.ContainsAny(name, "./"+expand.Unknown) {
				return false
			}
			queue = append(queue, needs[name]...)
		}
	}
	return len(goals) > 0
}

// isCleaningGoal recognises the standard goals of GNU's coding standards that delete what a build has made.
func isCleaningGoal(goal string) bool {
	return slices.Contains([]string{"clean", "distclean", "mostlyclean", "maintainer-clean"}, goal)
}

// Writes reports whether a recipe has a rule for name in its words, as in "echo 'a: b' >rules.mk".
func (o *Outline) Writes(name string) bool {
	scope := o.likelyScope("", nil)
	return slices.ContainsFunc(o.rules, func(rule writtenRule) bool {
		return strings.Contains(rule.recipe, name) && slices.Contains(recipe.Analyse(recipe.Expand(rule.recipe, scope)).Mentioned, name+":")
	})
}

// IsPhony reports whether the text declares name phony.
func (o *Outline) IsPhony(name string) bool {
	return slices.ContainsFunc(o.rules, func(rule writtenRule) bool {
		return rule.targets == ".PHONY" && slices.Contains(strings.Fields(strings.Join(o.reach(rule.prereqs), " ")), name)
	})
}

// HasBase reports whether a target has the whole last part of name, as $(B)/lib.a has that of build/lib.a.
func (o *Outline) HasBase(name string) bool {
	return slices.ContainsFunc(o.likelyTargets(), func(target string) bool { return path.Base(target) == path.Base(name) })
}

// HasTargetIn reports whether the text spells a target in or below a subfolder.
func (o *Outline) HasTargetIn(dir string) bool {
	return slices.ContainsFunc(o.likelyTargets(), func(target string) bool { return strings.HasPrefix(path.Clean(target), dir+"/") })
}
