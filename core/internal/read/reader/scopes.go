package reader

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/digest"
)

// Scope is a target, or a pattern, with variables of its own that can reach a recipe's environment.
type Scope struct {
	Target    string
	IsPattern bool
	// UsesName says that the values depend on the target whose recipe runs.
	UsesName bool
	// Sum is equal for scopes with the same assignments.
	Sum      digest.Sum
	Position makefile.Position
}

// Covers reports whether the scope holds for a target.
func (s *Scope) Covers(target string) bool {
	if s.IsPattern {
		_, ok := expand.Match(s.Target, target)
		return ok
	}
	return s.Target == target
}

// users maps each variable to those whose values refer to it. The key "" stands for a computed name.
type users map[string][]string

func usersOf(variables expand.Variables, settings []database.Setting) users {
	u := users{}
	add := func(user, value string) {
		for name := range makefile.Variables(value) {
			if strings.Contains(name, "$") {
				name = ""
			}
			u[name] = append(u[name], user)
		}
	}
	for name, value := range variables {
		add(name, value)
	}
	for _, s := range settings {
		add(s.Name, s.Value)
	}
	return u
}

// reach returns the variables, and all whose values can change with them.
func (u users) reach(names ...string) map[string]bool {
	reached := map[string]bool{}
	for queue := append(slices.Clone(names), ""); len(queue) > 0; queue = queue[1:] {
		if !reached[queue[0]] {
			reached[queue[0]], queue = true, append(queue, u[queue[0]]...)
		}
	}
	delete(reached, "")
	return reached
}

// addScopes finds the variables of single targets that change what those targets export.
func (in *inspection) addScopes(read *Folder, text *scan.Influences) {
	if len(read.settings) == 0 {
		return
	}
	read.settings = slices.Clone(read.settings)
	for i := range read.settings {
		completeSetting(&read.settings[i], text)
	}
	exported := func(name string) bool {
		isInherited := name == "MAKEFLAGS" || text.Written[name] && in.Setting.Has(name)
		return name != "SHELL" && !strings.HasPrefix(name, ".") && (isInherited || text.Exports.Marks(name))
	}
	u := usersOf(in.database.Variables, read.settings)
	usesName := u.reach("@", "@D", "@F", "*", "*D", "*F")
	matters, changed := map[string]bool{}, map[string]bool{}
	for _, s := range read.settings {
		if _, judged := matters[s.Name]; !judged {
			matters[s.Name] = false
			for name := range u.reach(s.Name) {
				if exported(name) {
					matters[s.Name], changed[name] = true, true
				}
			}
		}
	}
	read.settings = slices.DeleteFunc(read.settings, func(s database.Setting) bool { return !matters[s.Name] })
	read.ScopedNames = slices.Sorted(maps.Keys(changed))
	for _, s := range read.settings {
		if last := len(read.Scopes) - 1; last < 0 || read.Scopes[last].Target != s.Target {
			read.Scopes = append(read.Scopes, Scope{Target: s.Target, IsPattern: s.IsPattern, Position: s.Position})
		}
		scope := &read.Scopes[len(read.Scopes)-1]
		scope.Sum += digest.Of(s.Name, s.Operator, s.Value, strconv.FormatBool(s.Exported))
		scope.UsesName = scope.UsesName || s.Private || usesName[s.Name] && strings.Contains(s.Value, "$")
	}
}

// completeSetting adds what only the text shows. Make prints a pattern's variables as if all were simple.
func completeSetting(s *database.Setting, text *scan.Influences) {
	line, isWritten := text.ScopedLines[s.Position]
	if !isWritten { // it comes from $(eval)
		line = scan.ScopedLine{Operator: "=", Exports: text.Exports.Marks(s.Name)}
	}
	if s.Exported = line.Exports; s.IsPattern && s.Operator == ":=" && !strings.ContainsAny(line.Operator, ":!") {
		s.Operator, s.Value = line.Operator, strings.ReplaceAll(s.Value, "$$", "$")
	}
}

// scopeTarget stands for the target in restated scopes.
const scopeTarget = "\x00"

// restatedScopes returns, for each target of the request's chain, its variables
// as lines for a target of the probe. Walking the real targets would run their recipes.
func (r *Reader) restatedScopes(q Request) (scopes []string) {
	if len(q.Chain) == 0 {
		return nil
	}
	chain := q.Chain
	q.Chain = nil
	read := r.withValues(q, r.Read(q), "the variables of its targets are needed")
	last := chain[len(chain)-1]
	automatic := strings.NewReplacer("$@", last, "$(@F)", "$(notdir "+last+")", "$(@D)", "$(patsubst %/,%,$(dir "+last+"))", "#", `\#`)
	for _, target := range chain {
		var lines strings.Builder
		for _, s := range read.settings {
			if (&Scope{Target: s.Target, IsPattern: s.IsPattern}).Covers(target) && (!s.Private || target == last) {
				export := ""
				if s.Exported {
					export = "export "
				}
				fmt.Fprintf(&lines, "%s: %s%s %s %s\n", scopeTarget, export, s.Name, s.Operator, automatic.Replace(s.Value))
			}
		}
		scopes = append(scopes, lines.String())
	}
	return scopes
}
