package adopt

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"autorecurse/argparse"
	"autorecurse/core/internal/read/shelltext"
	"autorecurse/core/internal/sys/fspath"
)

// makeWord stands for $(MAKE) in an expanded line.
const makeWord = "autorecurse-make"

// call is one run of make in another folder.
type call struct {
	dir   string
	goals []string
}

// callLine is a recipe line that does nothing but call make.
type callLine struct {
	calls []call
	// chatter is what its echo commands print.
	chatter []string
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
	command := strings.TrimLeft(expanded, "@+- \t")
	if strings.Contains(expanded[:len(expanded)-len(command)], "-") {
		return line, ignoresErrors
	}
	file, err := shelltext.Parse(command)
	if err != nil || len(file.Stmts) == 0 {
		return line, doesMore
	}
	if _, err := line.run(file.Stmts, ".", map[string]string{}); err != nil {
		return line, err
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

// run follows statements as the shell would, and returns the folder that it ends in.
func (l *callLine) run(stmts []*syntax.Stmt, dir string, vars map[string]string) (_ string, err error) {
	for _, stmt := range stmts {
		if stmt.Negated || stmt.Background || len(stmt.Redirs) > 0 {
			return dir, doesMore
		}
		switch cmd := stmt.Cmd.(type) {
		case *syntax.CallExpr:
			dir, err = l.runSimple(cmd, dir, vars)
		case *syntax.Subshell:
			_, err = l.run(cmd.Stmts, dir, vars)
		case *syntax.BinaryCmd:
			dir, err = l.runPair(cmd, dir, vars)
		case *syntax.ForClause:
			dir, err = l.runLoop(cmd, dir, vars)
		default:
			err = doesMore
		}
		if err != nil {
			return dir, err
		}
	}
	return dir, nil
}

func (l *callLine) runPair(pair *syntax.BinaryCmd, dir string, vars map[string]string) (string, error) {
	switch {
	case pair.Op == syntax.AndStmt:
		return l.run([]*syntax.Stmt{pair.X, pair.Y}, dir, vars)
	case pair.Op != syntax.OrStmt:
		return dir, doesMore
	}
	if exit, ok := pair.Y.Cmd.(*syntax.CallExpr); ok && len(exit.Args) > 0 && exit.Args[0].Lit() == "exit" && exit.Args[len(exit.Args)-1].Lit() != "0" {
		return l.run([]*syntax.Stmt{pair.X}, dir, vars)
	}
	return dir, ignoresErrors
}

func (l *callLine) runLoop(loop *syntax.ForClause, dir string, vars map[string]string) (_ string, err error) {
	over, ok := loop.Loop.(*syntax.WordIter)
	if !ok || len(vars) > 0 {
		return dir, doesMore
	}
	items, plain := shelltext.PlainWords(over.Items)
	if !plain {
		return dir, doesMore
	}
	for _, item := range items {
		calls := len(l.calls)
		if dir, err = l.run(loop.Do, dir, map[string]string{over.Name.Value: item}); err != nil {
			return dir, err
		}
		l.indirect = l.indirect || len(l.calls) != calls+1 || l.calls[calls].dir != item
	}
	return dir, nil
}

func (l *callLine) runSimple(cmd *syntax.CallExpr, dir string, vars map[string]string) (string, error) {
	if len(cmd.Assigns) > 0 {
		return dir, passesVariables
	}
	words := make([]string, len(cmd.Args))
	for i, arg := range cmd.Args {
		var plain bool
		if words[i], plain = shelltext.Word(arg, vars); !plain {
			return dir, doesMore
		}
	}
	switch {
	case words[0] == "cd" && len(words) == 2:
		return fspath.Join(dir, words[1]), nil
	case words[0] == "echo":
		l.chatter = append(l.chatter, strings.Join(words[1:], " "))
	case words[0] == makeWord:
		return dir, l.addCall(dir, words[1:])
	case !slices.Equal(words, []string{"set", "-e"}):
		return dir, doesMore
	}
	return dir, nil
}

func (l *callLine) addCall(dir string, args []string) error {
	command, err := argparse.Parse(args)
	if err != nil || len(command.Assignments) > 0 {
		return passesVariables
	}
	for _, option := range command.Options {
		switch option.Name {
		case argparse.Directory:
			dir = fspath.Join(dir, option.Value)
		case "no-print-directory":
		default:
			return passesVariables
		}
	}
	if dir = path.Clean(dir); dir == "." {
		return callsItself
	}
	l.calls = append(l.calls, call{dir, command.Goals})
	return nil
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
