// Package ampersand expands the "&" escapes of subdirmk fragments. It is pure.
package ampersand

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Dialect is a spelling of the escapes.
type Dialect uint8

// The dialects.
const (
	Classic Dialect = iota // of Subdir.sd.mk
	Modern                 // of Dir.sd.mk
)

// Folder expands the fragments of one folder.
type Folder struct {
	// Goals are the recursive goals that the fragments have declared, besides "all".
	Goals []string

	dialect Dialect
	dir     string // "sub/dir", or "." at the top
	escape  string
	// Include returns what stands in the place of an include directive. Inline
	// says that it must be the file's text rather than a directive for make.
	include func(name string, optional, inline bool) (string, error)
}

// NewFolder returns the expander for dir, which is "." at the top.
func NewFolder(dialect Dialect, dir string, include func(name string, optional, inline bool) (string, error)) *Folder {
	return &Folder{dialect: dialect, dir: dir, escape: "&", include: include}
}

// Error is a mistake on a line.
type Error struct {
	Line int
	Err  error
}

func (e Error) Error() string { return fmt.Sprintf("%d: %v", e.Line, e.Err) }

func (e Error) Unwrap() error { return e.Err }

// Variable returns the folder's prefix for variables, without the final "_".
func (f *Folder) Variable() string {
	if f.dir == "." {
		return "TOP"
	}
	return strings.ReplaceAll(f.dir, "/", "_")
}

func (f *Folder) prefix() string {
	if f.dir == "." {
		return ""
	}
	return f.dir + "/"
}

// file is the state of expanding one file.
type file struct {
	*Folder
	out     strings.Builder
	rest    string // of the line, with its newline
	doubles bool   // each "$" is written twice
	nests   []nest
	defines int // open `define`s of make's own
	line    int
}

// nest is an open &:macro or &{.
type nest struct {
	macro   bool
	braces  int
	doubled bool // outside it
	line    int
}

// Expand returns a file's text with its escapes replaced, line for line.
func (f *Folder) Expand(text string) (string, error) {
	x := &file{Folder: f}
	eaten := 0
	for line := range strings.Lines(strings.ReplaceAll(strings.TrimPrefix(text, "\ufeff"), "\r\n", "\n")) {
		x.line++
		start := x.out.Len()
		if err := x.expandLine(strings.TrimSuffix(line, "\n") + "\n"); err != nil {
			return "", Error{x.line, err}
		}
		// Newlines that an escape removed come back once they can do no harm.
		if written := x.out.String()[start:]; !strings.HasSuffix(written, "\n") {
			eaten++
		} else if !strings.HasSuffix(written, "\\\n") && len(x.nests) == 0 && x.defines == 0 {
			x.out.WriteString(strings.Repeat("\n", eaten))
			eaten = 0
		}
	}
	if len(x.nests) > 0 {
		return "", Error{x.nests[0].line, errors.New("this macro or call is never closed; add &:endm or }")}
	}
	return x.out.String(), nil
}

func (x *file) write(text string) {
	if x.doubles {
		text = strings.ReplaceAll(text, "$", "$$")
	}
	x.out.WriteString(text)
}

func (x *file) take(prefix string) (ok bool) {
	x.rest, ok = strings.CutPrefix(x.rest, prefix)
	return ok
}

func (x *file) takeWhile(belongs func(byte) bool) string {
	n := 0
	for n < len(x.rest) && belongs(x.rest[n]) {
		n++
	}
	taken := x.rest[:n]
	x.rest = x.rest[n:]
	return taken
}

func (x *file) next(is func(byte) bool) bool { return x.rest != "" && is(x.rest[0]) }

func isLower(c byte) bool   { return c >= 'a' && c <= 'z' }
func isUpper(c byte) bool   { return c >= 'A' && c <= 'Z' }
func isDigit(c byte) bool   { return c >= '0' && c <= '9' }
func isWord(c byte) bool    { return isLower(c) || isUpper(c) || isDigit(c) || c == '_' }
func isBlank(c byte) bool   { return c == ' ' || c == '\t' }
func isVisible(c byte) bool { return !isBlank(c) && c != '\n' }

func (x *file) expandLine(line string) error {
	trimmed := strings.TrimLeft(line, " \t")
	if directive, ok := strings.CutPrefix(trimmed, x.escape+":"); ok && directive != "" && isVisible(directive[0]) {
		x.rest = directive
		return x.directive(x.takeWhile(isVisible))
	}
	if word, _, _ := strings.Cut(strings.TrimPrefix(trimmed, "override "), " "); word == "define" {
		x.defines++
	} else if strings.TrimSpace(trimmed) == "endef" && x.defines > 0 {
		x.defines--
	}
	if name, ok := strings.CutPrefix(trimmed, x.escape); ok && x.dialect == Modern {
		x.noteGoal(name)
	}
	x.rest = line
	return x.expandRest()
}

func (x *file) expandRest() error {
	for x.rest != "" {
		var err error
		switch {
		case x.dialect == Classic && x.take(`\`+x.escape):
			x.write(x.escape)
		case !x.take(x.escape):
			x.copyText()
		case x.dialect == Classic:
			err = x.classic()
		default:
			err = x.modern()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// copyText copies up to the next character that may mean something.
func (x *file) copyText() {
	if top := len(x.nests) - 1; top >= 0 && !x.nests[top].macro {
		switch x.rest[0] {
		case '{':
			x.nests[top].braces++
		case '}':
			if x.nests[top].braces--; x.nests[top].braces == 0 {
				x.leave()
				x.write("}")
			}
		}
	}
	first := x.rest[:1]
	x.rest = x.rest[1:]
	x.write(first + x.takeWhile(func(c byte) bool { return c != x.escape[0] && c != '\\' && c != '{' && c != '}' }))
}

func (x *file) leave() {
	top := len(x.nests) - 1
	x.doubles, x.nests = x.nests[top].doubled, x.nests[:top]
}

// noteGoal declares a recursive goal if text starts with TARGETS_name.
func (x *file) noteGoal(text string) {
	if text, ok := strings.CutPrefix(text, "TARGETS_"); ok {
		name := (&file{rest: text}).takeWhile(func(c byte) bool { return isWord(c) || c == '-' })
		if name != "" && name != "all" && !slices.Contains(x.Goals, name) {
			x.Goals = append(x.Goals, name)
		}
	}
}

// common handles the escapes that both dialects have.
func (x *file) common() bool {
	switch {
	case x.next(isUpper):
		x.write(x.Variable() + "_")
	case x.next(isLower), x.take("/"):
		x.write(x.prefix())
	case x.take("_"):
		x.write(x.Variable() + "_")
	case x.take("! "), x.take("!\t"), x.rest == "!\n" && x.take("!"):
		x.write(x.rest)
		x.rest = ""
	default:
		return false
	}
	return true
}

// words prefixes each word, up to a closing escape or the end of the line.
func (x *file) words(prefix string) {
	x.takeWhile(isBlank)
	for blanks := ""; ; blanks = x.takeWhile(isBlank) {
		if x.take(x.escape) {
			return
		}
		x.write(blanks)
		if x.rest == "" || x.rest == "\n" || x.rest == "\\\n" {
			return
		}
		word := x.takeWhile(isVisible)
		x.write(prefix + word)
	}
}

func (x *file) unknown() error {
	literal := `\` + x.escape
	if x.dialect == Modern {
		literal = x.escape + literal
	}
	shown := x.takeWhile(isVisible)
	return fmt.Errorf("unknown escape %q; write %s for a plain %s", x.escape+shown[:min(len(shown), 12)], literal, x.escape)
}
