package recipe

import (
	"maps"
	"path"
	"slices"
	"strconv"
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
	// Tests says that it has a command such as `test`, and Exits that it has `exit`.
	Tests, Exits bool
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
	// stopsAtErrors says that `set -e` is in force.
	stopsAtErrors bool
	// quoted says that this may be prose, where only a program's name counts.
	quoted bool
}

func (s *shell) fork(captured bool) *shell {
	child := *s
	child.variables = maps.Clone(s.variables)
	child.exported = slices.Clip(s.exported)
	child.captured = s.captured || captured
	return &child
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

// failure is what becomes of the failure of a call within a statement. A greater one is less sure to fail the recipe.
type failure uint8

const (
	noCall      failure = iota
	endsShell           // as with "|| exit 1"
	isStatus            // it is the statement's status
	isLeftOfAnd         // the same, but `set -e` overlooks it
)

func (w *walker) statements(list []*syntax.Stmt, s *shell) (result failure) {
	for _, statement := range list {
		w.goesOnAfter(result)
		result = max(min(result, endsShell), w.statement(statement, s))
	}
	return result
}

// goesOnAfter notes that the shell runs another statement, whose status replaces that of the last.
func (w *walker) goesOnAfter(last failure) {
	if last > endsShell {
		w.IgnoresErrors = true
	}
}
func (w *walker) statement(statement *syntax.Stmt, s *shell) (result failure) {
	calls := len(w.Calls)
	if w.steps++; slices.ContainsFunc(statement.Redirs, writesFile) || statement.Background {
		w.Work, s = append(w.Work, nil), s.fork(true)
	}
	for _, redirect := range statement.Redirs {
		if writesFile(redirect) {
			w.Written = append(w.Written, shelltext.Fields(s.variables, redirect.Word)...)
		}
	}
	result = isStatus
	switch command := statement.Cmd.(type) {
	case nil:
	case *syntax.CallExpr:
		w.simple(command, s)
	case *syntax.DeclClause:
		s.exported = append(s.exported, w.assign(command.Args, s)...)
	case *syntax.Subshell:
		w.statements(command.Stmts, s.fork(false))
	case *syntax.Block:
		result = w.statements(command.Stmts, s)
	case *syntax.TimeClause:
		if command.Stmt != nil {
			result = w.statement(command.Stmt, s)
		}
	case *syntax.BinaryCmd:
		result = w.pair(command, s)
	case *syntax.ForClause:
		result = w.loop(command, s)
	case *syntax.TestClause:
		w.Tests = true
	default:
		w.branches(command, s)
	}
	switch {
	case len(w.Calls) == calls:
		return noCall
	case statement.Negated:
		w.IgnoresErrors = true
	case result == isStatus && s.stopsAtErrors:
		return endsShell
	}
	return result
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

func (w *walker) pair(pair *syntax.BinaryCmd, s *shell) failure {
	calls := len(w.Calls)
	switch pair.Op {
	case syntax.AndStmt:
		left := w.condition(pair.X, s)
		right := w.statement(pair.Y, s)
		w.Branches = w.Branches || isTest(pair.X) && len(w.Calls) > calls
		if left > endsShell {
			return isLeftOfAnd
		}
		return max(left, right)
	case syntax.OrStmt:
		left := w.condition(pair.X, s)
		w.IgnoresErrors = w.IgnoresErrors || left != noCall && !fails(pair.Y)
		w.branches(pair.Y, s)
		return endsShell
	default:
		left := w.statement(pair.X, s.fork(true))
		w.IgnoresErrors = w.IgnoresErrors || left != noCall
		w.statement(pair.Y, s.fork(false))
		return isStatus
	}
}

// condition follows the left side of "&&" or "||", where `set -e` does not hold.
func (w *walker) condition(statement *syntax.Stmt, s *shell) failure {
	stopsAtErrors := s.stopsAtErrors
	s.stopsAtErrors = false
	result := w.statement(statement, s)
	s.stopsAtErrors = s.stopsAtErrors || stopsAtErrors
	return result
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
		return slices.ContainsFunc(block.Stmts, exitsWithNumber)
	}
	words := wordsOf(statement)
	return words[0] == "exit" && words[len(words)-1] != "0"
}

// exitsWithNumber is false for a bare `exit`, which would pass on the status of a message before it.
func exitsWithNumber(statement *syntax.Stmt) bool {
	words := wordsOf(statement)
	if words[0] != "exit" {
		return false
	}
	status, err := strconv.Atoi(words[len(words)-1])
	return err == nil && status != 0
}

func (w *walker) loop(loop *syntax.ForClause, s *shell) failure {
	over, isList := loop.Loop.(*syntax.WordIter)
	if !isList {
		w.branches(loop, s)
		return isStatus
	}
	items := w.fields(over.Items, s)
	w.Loops = true
	if w.mention(items); w.steps > mostSteps {
		items = []string{expand.Unknown}
	}
	for _, item := range items {
		s.variables[over.Name.Value] = item
		w.goesOnAfter(w.statements(loop.Do, s)) // the list may grow, so no item is the last
	}
	return endsShell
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
var chores = []string{"echo", "printf", "exit", "true", ":", "test", "["}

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
	w.Tests = w.Tests || words[at] == "test" || words[at] == "["
	w.Exits = w.Exits || words[at] == "exit"
	switch program := words[at]; {
	case program == "set":
		s.noteOptions(words[at+1:])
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

// noteOptions follows the command `set`.
func (s *shell) noteOptions(options []string) {
	for i, option := range options {
		sign := option
		if option == "errexit" && i > 0 {
			sign = options[i-1]
		} else if !strings.Contains(option, "e") {
			continue
		}
		if strings.HasPrefix(sign, "-") || strings.HasPrefix(sign, "+") {
			s.stopsAtErrors = sign[0] == '-'
		}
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
