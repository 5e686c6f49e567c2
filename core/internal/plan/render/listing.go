package render

import (
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/maketext"
)

// Listing returns the target listing file: a copy of a folder's rules whose
// recipes do nothing, with autorecurse-all-targets to reach every target.
// `make -rnpk` on it alone shows each target's implicit rule.
func Listing(set *rules.Set) (string, error) {
	var f maketext.File
	f.Line("# Target listing file, written by `autorecurse targetlisting`.")
	var all []string
	for _, rule := range set.Rules {
		if rule.Declared {
			all = append(all, f.Prereq(rule.Name))
		}
	}
	f.Line(".PHONY: autorecurse-all-targets\nautorecurse-all-targets: %s", strings.Join(all, " "))
	for _, vpath := range set.VPaths {
		f.Line("vpath %s %s", maketext.Value(vpath.Pattern), maketext.Value(strings.Join(vpath.Dirs, " ")))
	}
	for _, rule := range set.Rules {
		if rule.Phony {
			f.Phony(rule.Name)
		}
		if rule.Declared {
			inertRule(&f, f.Target(rule.Name), rule.DoubleColon, rule.Prereqs, rule.Recipe)
		}
	}
	for _, p := range set.Patterns {
		targets := make([]string, len(p.Targets))
		for i, target := range p.Targets {
			targets[i] = f.Prereq(target)
		}
		if p.Deferred == "" {
			inertRule(&f, strings.Join(targets, " "), p.Terminal, p.Prereqs, p.Recipe)
		}
	}
	return f.String(), f.Err
}

func inertRule(f *maketext.File, targets string, double bool, prereqs []rules.Prereq, recipe rules.Recipe) {
	line, order := targets+" :", ""
	if double {
		line += ":"
	}
	for _, prereq := range prereqs {
		if prereq.OrderOnly {
			order += " " + f.Prereq(prereq.Name)
		} else {
			line += " " + f.Prereq(prereq.Name)
		}
	}
	if order != "" {
		line += " |" + order
	}
	f.Line("%s%s", line, [...]string{rules.NoRecipe: "", rules.Builtin: " ; @: built-in", rules.Written: " ; @: written"}[recipe.Origin])
}
