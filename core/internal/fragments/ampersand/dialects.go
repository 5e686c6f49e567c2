package ampersand

import (
	"errors"
	"fmt"
	"strings"
)

// below returns the folder's path under a root such as $(top_srcdir).
func (f *Folder) below(root string) string {
	if f.dir == "." {
		return root
	}
	return root + "/" + f.dir
}

// classic expands what follows an escape in a Subdir.sd.mk.
func (x *file) classic() error {
	const sources, absSources = "$(top_srcdir)", "$(abs_top_srcdir)"
	x.noteGoal(x.rest)
	switch {
	case x.take(x.escape):
		if x.write(x.escape); x.escape == "&" { // only "&&" stays double, for the shell
			x.write("&")
		}
	case x.common():
	case x.take("=_"):
		x.write(x.Variable())
	case x.take("=/"):
		x.write(x.dir)
	case x.take("^"):
		x.write(x.below(sources))
	case x.take("~"):
		x.write(x.below(absSources))
	case x.take("!"):
		x.escape = x.takeWhile(isVisible)
		x.takeWhile(isBlank)
	case x.next(isBlank):
		x.takeWhile(isBlank)
		switch {
		case x.take("^ "), x.take("^\t"):
			x.words(x.below(sources) + "/")
		case x.take("~ "), x.take("~\t"):
			x.words(x.below(absSources) + "/")
		default:
			x.words(x.prefix())
		}
	default:
		return x.unknown()
	}
	if x.escape == "" {
		return errors.New("the new escape is empty; leave no blank between the ! and it")
	}
	return nil
}

// modern expands what follows an escape in a Dir.sd.mk.
func (x *file) modern() error {
	const sources = "${top_srcdir}"
	switch {
	case x.take(x.escape):
		x.write(x.escape + x.escape)
	case x.take(`\` + x.escape):
		x.write(x.escape)
	case x.take(`\$`):
		x.out.WriteString("$")
	case x.take("\\\n"):
	case x.common():
	case x.take("."):
		x.write(x.dir)
	case x.take("="):
		x.write(x.Variable())
	case x.take(":"):
		x.write("&:")
	case x.take("#"):
		x.rest = "\n"
	case x.take("^"):
		return x.sourcePath(x.below(sources))
	case x.take("~"):
		return x.sourcePath(sources)
	case x.next(isBlank):
		x.words(x.prefix())
	case x.take("$"):
		return x.dollar()
	case x.take("{"):
		x.write("${eval ${call ")
		x.nests, x.doubles = append(x.nests, nest{braces: 1, doubled: x.doubles, line: x.line}), true
		x.callName()
	case x.take("("):
		x.write("$(call ")
		x.callName()
	default:
		return x.unknown()
	}
	return nil
}

// callName takes &lower for a variable's name, where elsewhere it is a file's.
func (x *file) callName() {
	x.takeWhile(isBlank)
	if name, ok := strings.CutPrefix(x.rest, x.escape); ok && name != "" && isLower(name[0]) {
		x.rest = name
		x.write(x.Variable() + "_")
	}
}

func (x *file) sourcePath(dir string) error {
	switch {
	case x.next(isLower), x.take("/"):
		x.write(dir + "/")
	case x.take("."):
		x.write(dir)
	case x.next(isBlank):
		x.words(dir + "/")
	default:
		return fmt.Errorf("unknown escape: %s^ and %[1]s~ need a lower-case name, /, . or a blank after them", x.escape)
	}
	return nil
}

func (x *file) dollar() error {
	switch {
	case x.take("+"):
		x.doubles = true
	case x.take("-"):
		x.doubles = false
	case x.next(isUpper), x.next(isLower):
		x.write("${" + x.Variable() + "_" + x.takeWhile(isWord) + "}")
	case x.doubles && x.take("("):
		x.out.WriteString("$(")
	case x.doubles && x.next(isDigit):
		x.out.WriteString("${" + x.takeWhile(isDigit) + "}")
	default:
		x.rest = "$" + x.rest
		return x.unknown()
	}
	return nil
}

func (x *file) directive(name string) error {
	x.takeWhile(isBlank)
	switch modern := x.dialect == Modern; {
	case name == "include" || name == "-include":
		return x.includeFile(name == "-include")
	case modern && (name == "warn" || name == "local+global"): // no warnings are given
		x.out.WriteString("\n")
	case modern && name == "changequote":
		if x.escape = x.takeWhile(isVisible); x.escape == "" {
			return errors.New("changequote needs the new escape after it")
		}
		x.out.WriteString("\n")
	case modern && name == "macro":
		x.write("define ")
		x.callName()
		err := x.expandRest()
		x.nests, x.doubles = append(x.nests, nest{macro: true, doubled: x.doubles, line: x.line}), true
		return err
	case modern && name == "endm":
		if len(x.nests) == 0 || !x.nests[len(x.nests)-1].macro {
			return errors.New("endm closes no macro; remove it, or close the call before it")
		}
		x.leave()
		x.write("endef\n")
	default:
		return fmt.Errorf("unknown directive %q; check its spelling", x.escape+":"+name)
	}
	return nil
}

func (x *file) includeFile(optional bool) error {
	argument := &file{Folder: x.Folder, rest: x.rest}
	if err := argument.expandRest(); err != nil {
		return err
	}
	name := strings.TrimSpace(argument.out.String())
	if name == "" {
		return errors.New("include needs a file name after it")
	}
	text, err := x.include(name, optional, len(x.nests) > 0 || x.defines > 0)
	x.out.WriteString(strings.TrimSuffix(text, "\n") + "\n")
	return err
}
