package recipe

import (
	"maps"
	"path"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/shelltext"
)

// Script is what a recipe may do, whichever branches the shell takes.
type Script struct {
	Calls []Call
	// Work holds the words of each command that is neither a call nor a message, a test or the like.
	Work [][]string
	// Written holds the files that output is redirected to.
	Written []string
	// Branches says that a call may be skipped, and IgnoresErrors that its failure may go unnoticed.
	Branches, IgnoresErrors bool
	// Loops says that it has a `for` over a list.
	Loops bool
	// Mentioned holds the words outside messages. A call whose folder is unknown may enter any of them.
	Mentioned []string
}

// Analyse follows the lines of a recipe that Expand has returned.
func Analyse(text string) Script {
	var w walker
	lines := strings.Split(strings.ReplaceAll(text, "\\\n", " "), "\n")
	for i := 0; i < len(lines); i++ {
		command, calls := strings.TrimLeft(lines[i], "@+- \t"+expand.Unknown), len(w.Calls)
		prefixes := lines[i][:len(lines[i])-len(command)]
		if _, err := shelltext.Parse(command); err != nil { // under .ONESHELL it goes on in the next lines
			command, i = strings.Join(append([]string{command}, lines[i+1:]...), "\n"), len(lines)
		}
		w.script(command, &shell{dir: ".", variables: map[string]string{}})
		w.IgnoresErrors = w.IgnoresErrors || len(w.Calls) > calls && strings.Contains(prefixes, "-")
	}
	return w.Script
}

// Calls returns the calls of a recipe that Expand has returned, without parsing one that cannot have any.
func Calls(text string) []Call {
	if !strings.Contains(text, "make") {
		return nil
	}
	return Analyse(text).Calls
}

// shell is the state of one shell process.
type shell struct {
	dir       string
	variables map[string]string
	exported  []string
	// captured says that output goes to a file or a program, and not to the user.
	captured bool
	// quoted says that this may be prose, where only a program's name counts.
	quoted bool
}

func (s *shell) fork(captured bool) *shell {
	return &shell{s.dir, maps.Clone(s.variables), slices.Clip(s.exported), s.captured || captured, s.quoted}
}

type walker struct {
	Script
	steps int
}

// mostSteps bounds the commands that nested loops unroll to. Past it, a loop's variable is unknown.
const mostSteps = 100_000

func (w *walker) script(text string, s *shell) {
	statements, err := shelltext.Parse(text)
	if w.statements(statements, s); err == nil || s.quoted {
		return
	}
	// It is for another shell.
	w.Work, w.Mentioned = append(w.Work, strings.Fields(text)), append(w.Mentioned, strings.FieldsFunc(text, isSeparator)...)
	if strings.Contains(text, makeWord) {
		w.Calls = append(w.Calls, Call{Dir: expand.Unknown})
	}
}

func isSeparator(r rune) bool { return strings.ContainsRune(" \t;&|()'\"", r) }

func (w *walker) statements(list []*syntax.Stmt, s *shell) {
	for _, statement := range list {
		w.statement(statement, s)
	}
}

func (w *walker) statement(statement *syntax.Stmt, s *shell) {
	if w.steps++; slices.ContainsFunc(statement.Redirs, writesFile) || statement.Background {
		w.Work, s = append(w.Work, nil), s.fork(true)
	}
	for _, redirect := range statement.Redirs {
		if writesFile(redirect) {
			w.Written = append(w.Written, shelltext.Fields(s.variables, redirect.Word)...)
		}
	}
	switch command := statement.Cmd.(type) {
	case nil:
	case *syntax.CallExpr:
		w.simple(command, s)
	case *syntax.DeclClause:
		s.exported = append(s.exported, w.assign(command.Args, s)...)
	case *syntax.Subshell:
		w.statements(command.Stmts, s.fork(false))
	case *syntax.Block:
		w.statements(command.Stmts, s)
	case *syntax.TimeClause:
		w.statements(slices.DeleteFunc([]*syntax.Stmt{command.Stmt}, func(timed *syntax.Stmt) bool { return timed == nil }), s)
	case *syntax.BinaryCmd:
		w.pair(command, s)
	case *syntax.ForClause:
		w.loop(command, s)
	default:
		w.branches(command, s)
	}
}

func writesFile(r *syntax.Redirect) bool {
	return r.Op != syntax.DplOut && strings.Contains(r.Op.String(), ">") && r.Word.Lit() != "/dev/null"
}

// branches follows each statement in an if, a case or a while, and forgets what those may change.
func (w *walker) branches(node syntax.Node, s *shell) {
	calls, inner := len(w.Calls), s.fork(false)
	syntax.Walk(node, func(child syntax.Node) bool {
		statement, isStatement := child.(*syntax.Stmt)
		if isStatement {
			w.statement(statement, inner)
		}
		return !isStatement
	})
	maps.DeleteFunc(s.variables, func(name, value string) bool { return inner.variables[name] != value })
	if w.Branches = w.Branches || len(w.Calls) > calls; inner.dir != s.dir {
		s.dir = expand.Unknown
	}
}

func (w *walker) pair(pair *syntax.BinaryCmd, s *shell) {
	calls, tests := len(w.Calls), isTest(pair.X)
	switch pair.Op {
	case syntax.AndStmt:
		w.statements([]*syntax.Stmt{pair.X, pair.Y}, s)
		w.Branches = w.Branches || tests && len(w.Calls) > calls
	case syntax.OrStmt:
		w.statement(pair.X, s)
		w.IgnoresErrors = w.IgnoresErrors || len(w.Calls) > calls && !fails(pair.Y)
		w.branches(pair.Y, s)
	default:
		w.statement(pair.X, s.fork(true))
		w.statement(pair.Y, s.fork(false))
	}
}

func wordsOf(statement *syntax.Stmt) []string {
	if command, isSimple := statement.Cmd.(*syntax.CallExpr); isSimple && len(command.Args) > 0 {
		return shelltext.Fields(nil, command.Args...)
	}
	return []string{""}
}

func isTest(statement *syntax.Stmt) bool {
	if pair, isPair := statement.Cmd.(*syntax.BinaryCmd); isPair {
		return isTest(pair.X) || isTest(pair.Y)
	}
	return slices.Contains([]string{"test", "["}, wordsOf(statement)[0])
}

// fails recognises the `exit 1` that follows "||".
func fails(statement *syntax.Stmt) bool {
	if block, isBlock := statement.Cmd.(*syntax.Block); isBlock {
		return slices.ContainsFunc(block.Stmts, fails)
	}
	words := wordsOf(statement)
	return words[0] == "exit" && words[len(words)-1] != "0"
}

func (w *walker) loop(loop *syntax.ForClause, s *shell) {
	over, isList := loop.Loop.(*syntax.WordIter)
	if !isList {
		w.branches(loop, s)
		return
	}
	items := w.fields(over.Items, s)
	w.Loops = true
	if w.mention(items); w.steps > mostSteps {
		items = []string{expand.Unknown}
	}
	for _, item := range items {
		s.variables[over.Name.Value] = item
		w.statements(loop.Do, s)
	}
}

// fields expands words, and follows the commands that they substitute.
func (w *walker) fields(words []*syntax.Word, s *shell) []string {
	for _, word := range words {
		syntax.Walk(word, func(node syntax.Node) bool {
			inner, substitutes := node.(*syntax.CmdSubst)
			if substitutes {
				w.statements(inner.Stmts, s.fork(true))
			}
			return !substitutes
		})
	}
	return shelltext.Fields(s.variables, words...)
}

func (w *walker) mention(words []string) {
	w.Mentioned = append(append(w.Mentioned, words...), strings.Fields(strings.Join(words, " "))...)
}

func (w *walker) assign(assignments []*syntax.Assign, s *shell) (entries []string) {
	for _, a := range assignments {
		if a.Name != nil && a.Value != nil {
			value := strings.Join(w.fields([]*syntax.Word{a.Value}, s), " ")
			s.variables[a.Name.Value], entries = value, append(entries, a.Name.Value+"="+value)
			w.mention([]string{value})
		}
	}
	return entries
}

// chores are the commands around a call that build nothing themselves.
var chores = []string{"echo", "printf", "set", "exit", "true", ":", "test", "["}

func (w *walker) simple(command *syntax.CallExpr, s *shell) {
	words, own := w.fields(command.Args, s), s
	if len(words) > 0 {
		own = s.fork(false)
	}
	environment := slices.Concat(s.exported, w.assign(command.Assigns, own))
	if len(words) == 0 {
		return
	}
	at := programAt(words)
	if isMessage := words[at] == "echo" || words[at] == "printf"; isMessage && !s.captured {
		return
	}
	if w.mention(words); !isMake(words[at]) && !s.quoted && slices.Contains(words, makeWord) {
		at = slices.Index(words, makeWord)
	}
	switch program := words[at]; {
	case isMake(program):
		assigned := slices.DeleteFunc(slices.Clone(words[:at]), func(word string) bool { return !strings.Contains(word, "=") })
		w.Calls = append(w.Calls, newCall(s.dir, append(environment, assigned...), words[at+1:]))
	case program == "cd" || program == "pushd":
		s.dir = enter(s.dir, words[len(words)-1])
	case program == "popd":
		s.dir = expand.Unknown
	case program == "break", program == "continue", program == "exit" && len(w.Calls) == 0 && s.dir == ".": // "cd lib || exit" skips no call that could run
		w.Branches = true
	default:
		if !slices.Contains(chores, program) {
			w.Work = append(w.Work, words)
		}
		w.innerScripts(slices.Concat(words, environment), s)
	}
}

// innerScripts follows the text that a command may hand to a shell.
func (w *walker) innerScripts(words []string, s *shell) {
	for i := 1; i < len(words) && w.steps < mostSteps; i++ {
		followsShell := i > 1 && slices.Contains([]string{"sh", "bash", "dash"}, path.Base(words[i-2])) && strings.HasSuffix(words[i-1], "c")
		if inner := s.fork(false); followsShell || words[0] == "eval" || strings.Contains(words[i], makeWord) && !s.quoted {
			inner.quoted = !followsShell
			w.script(words[i], inner)
		}
	}
}
