package adopt

import (
	"fmt"
	"slices"
	"strings"

	parse "autorecurse/core/internal/syntax/makefile"

	"autorecurse/core/internal/syntax/expand"
	recipes "autorecurse/core/internal/syntax/recipe"
)

// call is one run of make in another folder.
type call struct {
	dir   string
	goals []string
}

// callLine is a recipe line that does nothing but call make.
type callLine struct {
	calls []call
	// list is the makefile's text for the folders, such as "$(DIRS)", if that has a variable.
	list string
	// loops says that the line is a loop, and indirect that its words are not simply the folders.
	loops, indirect bool
}

// refusal is why a call stays.
type refusal string

func (r refusal) Error() string { return string(r) }

const (
	passesVariables refusal = "it passes variables or options"
	ignoresErrors   refusal = "it ignores errors"
	doesMore        refusal = "the line does more than call make"
	amidCommands    refusal = "other commands run before it"
	callsItself     refusal = "it calls make in its own folder"
)

var (
	loopList  = pattern(`\bfor\s+\w+\s+in\s+([^;]*?)\s*;`)
	folderArg = pattern(`(?:\s-C\s*|\bcd\s+)"?([^\s;&"]+)`)
	// harmless matches $(MAKE), $@ and its parts, a shell variable, and a variable such as $(Q) that starts the line.
	harmless = pattern(`\$[({]MAKE[)}]|\$@|\$[({]@[DF]?[)}]|\$\$|^\$[({]\w+[)}]`)
)

// parseLine reads a recipe line, given as written and as make expands it.
func parseLine(written, expanded string) (line callLine, err error) {
	script := analyse(expanded)
	switch {
	case script.IgnoresErrors:
		return line, ignoresErrors
	case len(script.Work) > 0 || script.Branches || expanded == "":
		return line, doesMore
	}
	for _, c := range script.Calls {
		switch {
		case strings.Contains(c.Dir+strings.Join(c.Goals, ""), expand.Unknown):
			return line, doesMore
		case c.HasSettings():
			return line, passesVariables
		case c.Dir == ".":
			return line, callsItself
		}
		line.calls, line.indirect = append(line.calls, call{c.Dir, c.Goals}), line.indirect || !slices.Contains(script.Mentioned, c.Dir) || strings.Contains(written, "/$$")
	}
	folders := loopList().FindStringSubmatch(written)
	if line.loops = folders != nil; !line.loops && len(line.calls) == 1 {
		folders = folderArg().FindStringSubmatch(written)
	}
	if folders != nil && strings.Contains(harmless().ReplaceAllString(" "+folders[1], ""), "$") {
		line.list, written = folders[1], strings.Replace(written, folders[1], "", 1)
	}
	if strings.Contains(harmless().ReplaceAllString(strings.TrimLeft(written, "@+ \t"), ""), "$") || strings.Contains(line.list, "$@") {
		return line, passesVariables
	}
	if line.indirect && line.list != "" {
		return line, refusal("its loop computes the folders from a variable")
	}
	return line, nil
}

// upTo returns a loop cut down to its first n calls.
func (l callLine) upTo(n int) callLine {
	var dirs []string
	for _, c := range l.calls[:n] {
		dirs = append(dirs, c.dir)
	}
	l.calls, l.list = l.calls[:n], fmt.Sprintf("$(filter %s,%s)", strings.Join(dirs, " "), l.list)
	return l
}

// analyse follows a line in which make has expanded all but $(MAKE).
func analyse(expanded string) recipes.Script {
	text := strings.ReplaceAll(strings.ReplaceAll(expanded, "$", "$$"), makeWord, "$(MAKE)")
	return recipes.Analyse(recipes.Expand(text, expand.Scope{}))
}

// makeWord stands for $(MAKE) in a line that make has expanded.
const makeWord = "autorecurse-make"

// callsIn returns the calls in a recipe line as it is written.
func callsIn(line parse.Line) []recipes.Call {
	return recipes.Calls(recipes.Expand(line.Command, expand.Scope{Trusts: func(string) bool { return false }}))
}
