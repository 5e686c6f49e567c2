package reader

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/shelltext"
	"autorecurse/core/internal/sys/fspath"
)

// makeWord stands for $(MAKE) in an expanded recipe.
const makeWord = "\x01make"

// chores are the commands around a call that build nothing themselves.
var chores = []string{"cd", "echo", "printf", "set", "exit", "true", ":", "test", "["}

// findMakeCalls notes whether an expanded recipe runs make, and in which folders it may.
func findMakeCalls(recipe *rules.Recipe, text string, named namedFolders) {
	if !strings.Contains(text, "make") {
		return
	}
	works := false
	var mentioned []string
	for _, command := range shelltext.Commands(withoutPrefixes(text)) {
		if command.OnlyPrints {
			continue
		}
		words := command.Pieces()
		mentioned = append(append(mentioned, words...), command.Args...)
		if program := path.Base(command.Program()); program == "make" || program == "gmake" || slices.Contains(words, makeWord) {
			recipe.Calls = true
			recipe.SetsVariables = recipe.SetsVariables || slices.ContainsFunc(words, setsVariableOrMakefile)
		} else {
			works = works || command.Writes || len(command.Args) > 0 && !slices.Contains(chores, command.Program())
		}
	}
	if recipe.OnlyCalls = recipe.Calls && !works; recipe.Calls {
		recipe.Enters = named.among(mentioned)
	}
}

func setsVariableOrMakefile(word string) bool {
	return strings.HasPrefix(word, "-f") || strings.Contains(word, "=") && word[0] != '-'
}

// withoutPrefixes joins continued lines and drops the @, + and - that make reads itself.
func withoutPrefixes(recipe string) string {
	lines := strings.Split(strings.ReplaceAll(recipe, "\\\n", " "), "\n")
	for i, line := range lines {
		lines[i] = strings.TrimLeft(line, "@+- \t")
	}
	return strings.Join(lines, "\n")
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
