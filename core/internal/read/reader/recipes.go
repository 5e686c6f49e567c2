package reader

import (
	"iter"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/read/expand"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/scan"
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

// makeWord stands for $(MAKE) in an expanded recipe.
const makeWord = "\x00make"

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
		judgeCommands(recipe, expanded, named)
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

// chores are the commands around a call that build nothing themselves.
var chores = []string{"cd", "echo", "printf", "set", "exit", "true", ":", "for", "done", "fi", "if", "test", "["}

func judgeCommands(recipe *rules.Recipe, text string, named namedFolders) {
	if !strings.Contains(text, "make") {
		return
	}
	text = strings.ReplaceAll(text, "\\\n", " ")
	works := false
	var mentioned []string
	for _, command := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune("\n;&|()", r) }) {
		words := strings.FieldsFunc(strings.TrimLeft(command, "@+- \t"), func(r rune) bool { return strings.ContainsRune(" \t\r'\"", r) })
		mentioned = append(mentioned, words...)
		for len(words) > 0 && (slices.Contains([]string{"do", "then", "else", "exec"}, words[0]) || strings.Contains(words[0], "=")) {
			words = words[1:]
		}
		switch {
		case len(words) == 0:
		case slices.Contains(words, makeWord), path.Base(words[0]) == "make", path.Base(words[0]) == "gmake":
			recipe.Calls = true
			recipe.SetsVariables = recipe.SetsVariables || slices.ContainsFunc(strings.Fields(command), func(word string) bool {
				return strings.HasPrefix(word, "-f") || strings.Contains(word, "=") && word[0] != '-'
			})
		default:
			works = works || !slices.Contains(chores, words[0]) || strings.Contains(command, ">")
		}
	}
	if recipe.OnlyCalls = recipe.Calls && !works; recipe.Calls {
		recipe.Enters = named.among(mentioned)
	}
}

// namedFolders remembers which words name folders, since many targets share a recipe.
type namedFolders struct {
	dir   string
	paths map[string]string // "" for any other word
}

func (n namedFolders) among(words []string) []string {
	var found []string
	for _, word := range slices.Compact(slices.Sorted(slices.Values(words))) {
		if _, known := n.paths[word]; !known {
			n.paths[word] = folderNamed(n.dir, word)
		}
		if n.paths[word] != "" {
			found = append(found, n.paths[word])
		}
	}
	return found
}

func folderNamed(dir, word string) string {
	word = strings.TrimPrefix(strings.TrimPrefix(word, "--directory="), "-C")
	if info, err := os.Stat(fspath.Join(dir, word)); err != nil || !info.IsDir() || word == "" {
		return ""
	}
	folder, _ := filepath.EvalSymlinks(fspath.Join(dir, word))
	return filepath.ToSlash(folder)
}
