package reader

import (
	"cmp"
	"iter"
	"os"
	"slices"
	"strings"
	"sync"

	"autorecurse/argparse"
	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// recipes yields each written recipe with its target, which is empty for a pattern.
func recipes(d *database.Database) iter.Seq2[string, *rules.Recipe] {
	return func(yield func(string, *rules.Recipe) bool) {
		visit := func(target string, r *rules.Recipe) bool { return r.Origin != rules.Written || yield(target, r) }
		for i := range d.Rules {
			if !visit(d.Rules[i].Name, &d.Rules[i].Recipe) {
				return
			}
		}
		for i := range d.Patterns {
			if !visit("", &d.Patterns[i].Recipe) {
				return
			}
		}
		visit("", &d.Default)
	}
}

// recipeLines recognises the lines of text that make took for recipes.
func recipeLines(d *database.Database) func(line string) bool {
	known := sync.OnceValue(func() map[string]bool {
		written, squeezed := map[string]bool{}, map[string]bool{}
		for _, r := range recipes(d) {
			for _, line := range r.Lines {
				if !written[line] {
					written[line], squeezed[recipe.Squeeze(line)] = true, true
				}
			}
		}
		return squeezed
	})
	return func(line string) bool { return known()[recipe.Squeeze(line)] }
}

// recipesUse reports whether a recipe names a variable.
func recipesUse(d *database.Database, variable string) bool {
	for _, r := range recipes(d) {
		if slices.ContainsFunc(r.Lines, func(line string) bool { return strings.Contains(line, variable) }) {
			return true
		}
	}
	return false
}

// judgeRecipes finds out what each recipe does, then drops its text.
func judgeRecipes(d *database.Database, dir string, keepsPositions bool) {
	scope := expand.Scope{Variables: d.Variables, Dir: dir, Glob: func(pattern string) []string { return observe.New().Glob(dir, pattern) }}
	evaluating, folders, usualShell := evaluatingVariables(d.Variables), namedFolders{dir, map[string]string{}}, hasUsualShell(d)
	judged := map[string]rules.Recipe{} // many targets share a text
	for target, r := range recipes(d) {
		lines, text := r.Lines, strings.Join(r.Lines, "\n")
		if target == "" {
			r.File = r.Position.File
		}
		if same, known := judged[text]; known && !same.CallsMake() {
			same.File = r.File
			if same.Evaluates || keepsPositions {
				same.Position = r.Position
			}
			*r = same
			continue
		}
		each := func(holds func(string) bool) bool {
			return !slices.ContainsFunc(lines, func(line string) bool { return !holds(line) })
		}
		r.Lines, r.Idle, r.OnlyPrints = nil, each(recipe.IsEmpty), usualShell && each(recipe.IsMessage)
		r.Restores = !r.Idle && each(func(line string) bool { return recipe.OnlyRestores(line, scope) })
		r.Evaluates = evaluates(text, evaluating)
		if expanded := recipe.Expand(text, scope.Bind("@", cmp.Or(target, expand.Unknown))); len(recipe.Calls(expanded)) > 0 {
			script := recipe.Analyse(expanded)
			r.Calls, r.OnlyCalls = folders.callsOf(script), len(script.Work) == 0
		}
		if keepsPositions {
			r.Lines = lines
		} else if !r.CallsMake() && !r.Evaluates { // so that a new comment above it changes no reading
			r.Position = makefile.Position{}
		}
		judged[text] = *r
	}
}

// hasUsualShell reports whether every recipe runs under a shell whose commands are known.
func hasUsualShell(d *database.Database) bool {
	setsShell := func(s database.Setting) bool { return s.Name == "SHELL" || s.Name == ".SHELLFLAGS" }
	return shellcall.IsShell(d.Variables["SHELL"]) && !slices.ContainsFunc(d.Settings, setsShell)
}

// namedFolders remembers which words name folders.
type namedFolders struct {
	dir   string
	paths map[string]string // "" for any other word
}

func (n namedFolders) callsOf(script recipe.Script) (calls []rules.Call) {
	for _, c := range script.Calls {
		call := rules.Call{Dirs: n.among([]string{c.Dir}), HasSettings: c.HasSettings(), HidesFolder: c.Dir == expand.Unknown}
		// Another makefile in this folder goes on to the folders that the call mentions, as in Kbuild and CMake.
		if c.Dir == expand.Unknown || slices.Contains(c.Options, argparse.File) {
			call.Dirs = n.among(append(script.Mentioned, c.Dir))
		}
		if call.HidesGoals = strings.Contains(strings.Join(c.Goals, ""), expand.Unknown); !call.HidesGoals {
			call.Goals = c.Goals
		}
		calls = append(calls, call)
	}
	return calls
}

func (n namedFolders) among(words []string) (found []string) {
	for _, word := range slices.Compact(slices.Sorted(slices.Values(words))) {
		if _, known := n.paths[word]; !known {
			n.paths[word] = ""
			if info, err := os.Stat(fspath.Join(n.dir, word)); err == nil && info.IsDir() && word != "" {
				n.paths[word], _ = observe.PhysicalDir(fspath.Join(n.dir, word))
			}
		}
		if n.paths[word] != "" {
			found = append(found, n.paths[word])
		}
	}
	return found
}

// evaluatingVariables returns the variables whose expansion may reach an $(eval).
func evaluatingVariables(variables expand.Variables) map[string]bool {
	var direct []string
	for name, value := range variables {
		if makefile.Uses(value, "eval") {
			direct = append(direct, name)
		}
	}
	if len(direct) == 0 {
		return nil
	}
	return usersOf(variables, nil).reach(direct...)
}

func evaluates(text string, evaluating map[string]bool) bool {
	if len(evaluating) > 0 {
		for name := range makefile.Variables(text) {
			if evaluating[name] || strings.Contains(name, "$") {
				return true
			}
		}
	}
	return makefile.Uses(text, "eval")
}
