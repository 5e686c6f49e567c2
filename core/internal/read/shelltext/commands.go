package shelltext

import (
	"path"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// Command is a simple command of a script, with its words as they are spelled but without quotes.
type Command struct {
	// Values are the assignments ahead of the program, or the list of a `for` loop.
	Values []string
	Args   []string
	// Writes says that output is redirected.
	Writes bool
	// OnlyPrints marks an echo or printf whose text goes to the user.
	OnlyPrints bool
}

// Program returns the name of what the command runs.
func (c Command) Program() string {
	for _, arg := range c.Args {
		if arg != "exec" {
			return arg
		}
	}
	return ""
}

// Pieces cuts the words at blanks and operators, since a quoted word may be a list or another script.
func (c Command) Pieces() []string {
	return strings.FieldsFunc(strings.Join(slices.Concat(c.Values, c.Args), " "), func(r rune) bool {
		return strings.ContainsRune(" \t\r`"+separators, r)
	})
}

// innerScript returns the text that the command hands to `eval` or to a shell's -c.
func (c Command) innerScript() string {
	if c.Program() == "eval" {
		return strings.Join(c.Args[1:], " ")
	}
	for i := 2; i < len(c.Args); i++ {
		shell, option := path.Base(c.Args[i-2]), c.Args[i-1]
		if slices.Contains([]string{"sh", "bash", "dash"}, shell) && strings.HasPrefix(option, "-") && strings.HasSuffix(option, "c") {
			return c.Args[i]
		}
	}
	return ""
}

const separators = "\n;&|()"

var unquote = strings.NewReplacer(`"`, "", "'", "")

// Commands lists all that a script may run, also in a substitution or under `sh -c`.
func Commands(script string) []Command {
	file, err := Parse(asASCII(script))
	if err != nil {
		return guessCommands(script)
	}
	list := commandList{script: script}
	syntax.Walk(file, list.visit)
	return list.commands
}

// asASCII keeps every offset, and lets the parser take text that is not UTF-8.
func asASCII(text string) string {
	plain := []byte(text)
	for i, c := range plain {
		if c >= 0x80 {
			plain[i] = '_'
		}
	}
	return string(plain)
}

type commandList struct {
	script   string
	commands []Command
	// capturedTo is where the last pipe's source, substitution or redirected statement ends.
	capturedTo uint
}

func (l *commandList) visit(node syntax.Node) bool {
	switch node := node.(type) {
	case *syntax.CmdSubst:
		l.capture(node)
	case *syntax.BinaryCmd:
		if node.Op == syntax.Pipe {
			l.capture(node.X)
		}
	case *syntax.WordIter:
		l.commands = append(l.commands, Command{Values: l.words(node.Items)})
	case *syntax.Stmt:
		l.addStatement(node)
	}
	return true
}

func (l *commandList) capture(node syntax.Node) {
	l.capturedTo = max(l.capturedTo, node.End().Offset())
}

func (l *commandList) addStatement(statement *syntax.Stmt) {
	command := Command{Writes: slices.ContainsFunc(statement.Redirs, writesFile)}
	if command.Writes {
		l.capture(statement)
	}
	switch simple := statement.Cmd.(type) {
	case *syntax.CallExpr:
		command.Values, command.Args = l.assignments(simple.Assigns), l.words(simple.Args)
	case *syntax.DeclClause:
		command.Args = append([]string{simple.Variant.Value}, l.assignments(simple.Args)...)
	}
	program := command.Program()
	command.OnlyPrints = (program == "echo" || program == "printf") && statement.Pos().Offset() >= l.capturedTo
	l.commands = append(l.commands, command)
	if !command.OnlyPrints {
		l.commands = append(l.commands, guessCommands(command.innerScript())...)
	}
}

func writesFile(redirect *syntax.Redirect) bool {
	return redirect.Op != syntax.DplOut && strings.Contains(redirect.Op.String(), ">")
}

func (l *commandList) words(words []*syntax.Word) (texts []string) {
	for _, word := range words {
		texts = append(texts, unquote.Replace(l.spelling(word)))
	}
	return texts
}

// assignments sets each value apart from its name, so that the first word of a list stands alone.
func (l *commandList) assignments(assigns []*syntax.Assign) (texts []string) {
	for _, assign := range assigns {
		texts = append(texts, unquote.Replace(strings.Replace(l.spelling(assign), "=", "= ", 1)))
	}
	return texts
}

func (l *commandList) spelling(node syntax.Node) string {
	end := min(int(node.End().Offset()), len(l.script))
	return l.script[min(int(node.Pos().Offset()), end):end]
}

// guessCommands cuts text that cannot be parsed, as for another shell, at every operator.
func guessCommands(script string) (commands []Command) {
	keywords := []string{"if", "then", "else", "fi", "do", "done"}
	for _, text := range strings.FieldsFunc(script, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		words := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t\r'\"", r) })
		start := slices.IndexFunc(words, func(word string) bool { return !slices.Contains(keywords, word) && !strings.Contains(word, "=") })
		if start < 0 || words[start] == "for" {
			start = len(words)
		}
		commands = append(commands, Command{Values: words[:start], Args: words[start:], Writes: strings.Contains(text, ">")})
	}
	return commands
}
