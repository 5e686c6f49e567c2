package shellcall

import (
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// mostFolders bounds the walk for one find. Past it, running the command is no dearer.
const mostFolders = 20_000

// findWalk lists the folders that find enters.
type findWalk struct {
	seen     *observe.Observer
	only     observe.Endings
	maxDepth int
	// prunes holds the tests, such as "-name" and its pattern, for the folders that it does not enter.
	prunes [][2]string
	count  int
}

func newFindWalk(expression []string, only observe.Endings, seen *observe.Observer) *findWalk {
	w := &findWalk{seen: seen, only: only, maxDepth: math.MaxInt}
	var rest []string // without the depths, which hold wherever they stand
	for i := 0; i < len(expression); i++ {
		switch word := expression[i]; word {
		case "-maxdepth":
			i++
			if depth, err := strconv.Atoi(expression[i]); err == nil {
				w.maxDepth = depth
			}
		case "-name", "-iname", "-path", "-type", "-mindepth":
			i++
			rest = append(rest, word, expression[i])
		default:
			rest = append(rest, word)
		}
	}
	if !slices.Contains(rest, "-mindepth") { // above that depth, no test is made
		w.prunes = leadingPrunes(rest)
	}
	return w
}

// leadingPrunes reads "-name a -prune -o ( -path ./b -o -name c ) -prune -o ...", up to the first other alternative.
func leadingPrunes(words []string) (prunes [][2]string) {
	for {
		end := slices.Index(words, "-prune")
		if end < 0 {
			return prunes
		}
		tests, isPlain := alternatives(words[:end])
		if !isPlain {
			return prunes
		}
		prunes = append(prunes, tests...)
		if end+1 == len(words) || words[end+1] != "-o" {
			return prunes
		}
		words = words[end+2:]
	}
}

// alternatives accepts one test of a name or a path, or several in parentheses with -o between. "-type d" may go with them.
func alternatives(words []string) (tests [][2]string, isPlain bool) {
	isFolderTest := func(pair []string) bool { return slices.Equal(pair, []string{"-type", "d"}) }
	if len(words) > 2 && isFolderTest(words[:2]) {
		words = words[2:]
	} else if len(words) > 2 && isFolderTest(words[len(words)-2:]) {
		words = words[:len(words)-2]
	}
	if len(words) > 2 && words[0] == "(" && words[len(words)-1] == ")" {
		words = words[1 : len(words)-1]
	} else if len(words) != 2 {
		return nil, false
	}
	for test := range slices.Chunk(append(slices.Clip(words), "-o"), 3) {
		if len(test) != 3 || test[0] != "-name" && test[0] != "-path" || test[2] != "-o" || strings.ContainsAny(test[1], `[\`) {
			return nil, false
		}
		tests = append(tests, [2]string{test[0], test[1]})
	}
	return tests, true
}

// watch lists a folder, which find spells as given, and those below it. It is false if they are too many.
func (w *findWalk) watch(dir, spelled string, depth int) bool {
	if depth >= w.maxDepth || depth > 0 && w.isPruned(spelled) {
		return true
	}
	w.count++
	return w.count < mostFolders && all(w.seen.ListOnly(dir, w.only).Folders(), func(name string) bool {
		return w.watch(fspath.Child(dir, name), strings.TrimSuffix(spelled, "/")+"/"+name, depth+1)
	})
}

func (w *findWalk) isPruned(spelled string) bool {
	// To find, "*" matches a slash too.
	withoutSlashes := strings.NewReplacer("/", "\x00")
	return slices.ContainsFunc(w.prunes, func(test [2]string) bool {
		subject := spelled
		if test[0] == "-name" {
			subject = path.Base(spelled)
		}
		matches, _ := path.Match(withoutSlashes.Replace(test[1]), withoutSlashes.Replace(subject))
		return matches
	})
}

// findEndings accepts a search by name and type, and returns the names that can matter to it.
func findEndings(expression []string) (only observe.Endings, ok bool) {
	var patterns []string
	narrows := true // every file that is printed has passed a -name
	for i := 0; i < len(expression); i++ {
		switch word := expression[i]; word {
		case "-name", "-iname", "-path", "-type", "-maxdepth", "-mindepth":
			if i++; i == len(expression) {
				return "", false
			}
			if word == "-name" {
				patterns = append(patterns, expression[i])
			}
		case "-o", "-or":
			narrows = narrows && i > 1 && expression[i-2] == "-name" && i+1 < len(expression) && expression[i+1] == "-name"
		case "!", "-not", "-prune", "-print":
			narrows = narrows && word == "-print" && i == len(expression)-1
		case "(", ")", "-a", "-and":
		default:
			return "", false
		}
	}
	if narrows && len(patterns) > 0 && !slices.ContainsFunc(patterns, func(p string) bool { return strings.Contains(p, "/") }) {
		only = observe.PatternEndings(patterns...)
	}
	return only, true
}
