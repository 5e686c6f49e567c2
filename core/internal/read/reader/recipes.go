package reader

import (
	"iter"
	"slices"
	"strings"
	"sync"

	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/read/expand"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/scan"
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
	squeeze := strings.NewReplacer("\\\n", "", " ", "", "\t", "", "\r", "")
	known := sync.OnceValue(func() map[string]bool {
		written, squeezed := map[string]bool{}, map[string]bool{}
		for _, recipe := range recipes(d) {
			for _, line := range recipe.Lines {
				if !written[line] {
					written[line], squeezed[squeeze.Replace(line)] = true, true
				}
			}
		}
		return squeezed
	})
	return func(line string) bool { return known()[squeeze.Replace(line)] }
}

// judgeRecipes finds the hand-written make calls, then drops all recipe text.
func judgeRecipes(d *database.Database, dir string) {
	scope := expand.Scope{Variables: d.Variables, Dir: dir}.Bind("MAKE", makeWord)
	mayCall, evaluating := map[string]bool{}, evaluatingVariables(d.Variables)
	named, usualShell := namedFolders{dir, map[string]string{}}, hasUsualShell(d)
	for target, recipe := range recipes(d) {
		text := strings.Join(recipe.Lines, "\n")
		recipe.Idle = slices.Contains([]string{"", ":", "true"}, strings.Trim(text, "@+- \t\r\n"))
		recipe.Speaks = usualShell && !slices.ContainsFunc(recipe.Lines, func(line string) bool { return !isMessage(line) })
		recipe.Restores = onlyRestores(scope, text)
		recipe.Evaluates = evaluates(text, evaluating)
		recipe.Lines = nil
		if may, judged := mayCall[text]; judged && !may {
			continue
		}
		expanded, _ := scope.Bind("@", target).Expand(text)
		findMakeCalls(recipe, expanded, named)
		mayCall[text] = recipe.Calls
		recipe.Cleans = recipe.Calls && strings.Contains(target+expanded, "clean")
	}
}

func hasEval(text string) bool {
	return strings.Contains(text, "(eval ") || strings.Contains(text, "{eval ")
}

// evaluatingVariables returns the variables whose expansion may reach an $(eval).
func evaluatingVariables(variables expand.Variables) map[string]bool {
	var direct []string
	for name, value := range variables {
		if hasEval(value) {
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
		for name := range scan.References(text) {
			if evaluating[name] || strings.Contains(name, "$") {
				return true
			}
		}
	}
	return hasEval(text)
}

// onlyRestores recognises a recipe that is guarded as in automake's rule for
// config.h, which is older than its stamp in every built tree.
func onlyRestores(scope expand.Scope, text string) bool {
	if !strings.Contains(text, "-f $@") {
		return false
	}
	text, ok := scope.Bind("@", "$@").Expand(text)
	return ok && !slices.ContainsFunc(strings.Split(strings.ReplaceAll(text, "\\\n", " "), "\n"), worksOnExistingFile)
}

func worksOnExistingFile(line string) bool {
	line = strings.Join(strings.Fields(strings.TrimLeft(line, "@+- \t")), " ")
	if command, ok := strings.CutPrefix(line, "test -f $@ || "); ok {
		return strings.ContainsAny(command, ";&")
	}
	commands, opens := strings.CutPrefix(line, "if test ! -f $@; then ")
	commands, closes := strings.CutSuffix(commands, "; else :; fi")
	return line != "" && (!opens || !closes || strings.Contains(commands, "; fi"))
}
