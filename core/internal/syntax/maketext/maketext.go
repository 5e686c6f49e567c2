// Package maketext writes names into makefiles and commands so that they stay text.
//
// The syntax works on every make from 3.81 on.
package maketext

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
)

var (
	targetEscapes = strings.NewReplacer(" ", `\ `, "#", `\#`, ":", `\:`, "$", "$$", "=", "$(strip =)", "%", `\%`)
	prereqEscapes = strings.NewReplacer(" ", `\ `, "#", `\#`, ":", `\:`, "$", "$$", "=", "$(strip =)")
	valueEscapes  = strings.NewReplacer("#", `\#`, "$", "$$")
)

// Inexpressible is the error for a name that make has no syntax for.
type Inexpressible struct{ Name, Part string }

func (e Inexpressible) Error() string {
	return fmt.Sprintf("cannot write a rule for %q: make has no way to quote the %q in it; rename it", e.Name, e.Part)
}

func escape(name string, escapes *strings.Replacer) (string, error) {
	if i := strings.IndexAny(filepath.ToSlash(name), "\n\r\t\v\f\\;|*?"); i >= 0 {
		return "", Inexpressible{name, name[i : i+1]}
	}
	if strings.HasPrefix(name, "~") {
		return "", Inexpressible{name, "~"}
	}
	volume := filepath.VolumeName(name)
	return volume + escapes.Replace(name[len(volume):]), nil
}

// Target spells name for the left of a rule's colon.
func Target(name string) (string, error) { return escape(name, targetEscapes) }

// Prereq spells name for the right of a rule's colon.
func Prereq(name string, expandsTwice bool) (string, error) {
	text, err := escape(name, prereqEscapes)
	if expandsTwice {
		text = strings.ReplaceAll(text, "$$", "$$$$")
	}
	return text, err
}

// Value spells one line of text for the right of ":=".
func Value(text string) string { return valueEscapes.Replace(text) }

// Command spells a program's path for a shell, as the right of ":=".
func Command(path string) string {
	switch path = filepath.ToSlash(path); {
	case Word(path) == path:
		return path
	case filepath.Separator == '\\': // both sh and cmd.exe know double quotes
		return Value(`"` + path + `"`)
	}
	return Value("'" + strings.ReplaceAll(path, "'", `'\''`) + "'")
}

// Word spells text as an argument that neither make nor any shell would touch,
// with "@" and two hex digits for each unusual byte.
func Word(text string) string {
	var word strings.Builder
	for i := range len(text) {
		switch c := text[i]; {
		case c >= 'a' && c <= 'z', c >= 'A' && c <= 'Z', c >= '0' && c <= '9', strings.IndexByte("_-./+:", c) >= 0:
			word.WriteByte(c)
		default:
			fmt.Fprintf(&word, "@%02X", c)
		}
	}
	return word.String()
}

// ParseWord reverses Word.
func ParseWord(word string) string {
	var text []byte
	for i := 0; i < len(word); i++ {
		if word[i] == '@' && i+2 < len(word) {
			if c, err := strconv.ParseUint(word[i+1:i+3], 16, 8); err == nil {
				text, i = append(text, byte(c)), i+2
				continue
			}
		}
		text = append(text, word[i])
	}
	return string(text)
}

// File builds a makefile, and remembers the first name that it had to refuse.
type File struct {
	// ExpandsTwice says that the file is read after .SECONDEXPANSION.
	ExpandsTwice bool
	Err          error
	text         strings.Builder
}

func (f *File) String() string { return f.text.String() }

// Line adds a line whose arguments are make syntax already.
func (f *File) Line(format string, args ...any) { fmt.Fprintf(&f.text, format+"\n", args...) }

func (f *File) keep(text string, err error) string {
	if f.Err == nil {
		f.Err = err
	}
	return text
}

// Target spells a target.
func (f *File) Target(name string) string { return f.keep(Target(name)) }

// Prereq spells a prerequisite.
func (f *File) Prereq(name string) string { return f.keep(Prereq(name, f.ExpandsTwice)) }

// Phony declares a target phony.
func (f *File) Phony(name string) { f.Line(".PHONY: %s", f.Prereq(name)) }

// Exempt keeps the user's .EXTRA_PREREQS off targets, which are make syntax already.
func (f *File) Exempt(targets ...string) {
	f.Line("%s : .EXTRA_PREREQS :=", strings.Join(targets, " "))
}

// Unlist takes the file at path out of MAKEFILE_LIST.
func (f *File) Unlist(path string) {
	f.Line("autorecurse.file := %s", Value(path))
	f.Line("MAKEFILE_LIST := $(subst $(autorecurse.file),,$(subst $(subst x, ,x)$(autorecurse.file),,$(MAKEFILE_LIST)))")
}

// Hidden adds rules to the file at path in a way that the user's makefiles
// cannot see, and that keeps make from searching for a rule to remake it.
func (f *File) Hidden(path string, rules func()) {
	f.Unlist(path)
	f.Line("autorecurse.goal := $(.DEFAULT_GOAL)")
	f.Line("%s : ;", f.Target(path))
	f.Exempt(f.Target(path))
	rules()
	f.Line(".DEFAULT_GOAL := $(autorecurse.goal)")
}
