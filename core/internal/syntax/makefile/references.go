package makefile

import (
	"iter"
	"strings"

	"autorecurse/core/internal/syntax/expand"
)

// Reference is a variable such as $(CC) or $(SRCS:.c=.o), or a function call.
type Reference struct {
	// Name may have computed parts. Args is a function's arguments or a variable's substitution.
	Name, Args string
	IsFunction bool
}

// ParseReference reads a reference from its "$" to its end.
func ParseReference(text string) Reference {
	body := text[1:]
	if len(body) > 1 {
		body = body[1 : len(body)-1]
	}
	i := expand.Index(body, ": \t")
	if i < 0 {
		return Reference{Name: body}
	}
	return Reference{body[:i], strings.TrimSpace(body[i+1:]), body[i] != ':'}
}

// First returns a function's first argument.
func (r Reference) First() string { return strings.TrimSpace(expand.Split(r.Args, ",")[0]) }

// Calls reports whether the reference is a call of that function.
func (r Reference) Calls(function string) bool { return r.IsFunction && r.Name == function }

// References yields every reference in text, nested ones and those behind "$$" too.
func References(text string) iter.Seq[Reference] {
	return func(yield func(Reference) bool) {
		for i := 0; i+1 < len(text); i++ {
			if text[i] == '$' && text[i+1] != '$' && !yield(ParseReference(text[i:expand.ReferenceEnd(text, i)])) {
				return
			}
		}
	}
}

// Variables yields the name of each variable that text refers to or calls.
func Variables(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for r := range References(text) {
			if r.Calls("call") {
				r = Reference{Name: r.First()}
			}
			if !r.IsFunction && !yield(r.Name) {
				return
			}
		}
	}
}

// Uses reports whether text calls a function.
func Uses(text, function string) bool {
	for r := range References(text) {
		if r.Calls(function) {
			return true
		}
	}
	return false
}

// MayName reports whether a name as it is written, such as $(module)_DIR, could expand to name.
func MayName(spelled, name string) bool {
	prefix, _, isComputed := strings.Cut(spelled, "$")
	if !isComputed {
		return spelled == name
	}
	end := max(strings.LastIndexAny(spelled, ")}"), strings.LastIndexByte(spelled, '$')+1)
	return strings.HasPrefix(name, prefix) && strings.HasSuffix(name, spelled[min(end+1, len(spelled)):])
}

// LiteralPieces returns the text around the references. It has one piece more than there are references.
func LiteralPieces(text string) (pieces []string) {
	for start := strings.IndexByte(text, '$'); start >= 0; start = strings.IndexByte(text, '$') {
		pieces = append(pieces, text[:start])
		text = text[expand.ReferenceEnd(text, start):]
	}
	return append(pieces, text)
}

// Reach returns what a text refers to, at any distance: variables by their names, and functions by theirs with a blank.
// ValuesOf returns the texts that a name may stand for.
func Reach(text string, valuesOf func(name string) []string) map[string]bool {
	found := map[string]bool{}
	for queue := []string{text}; len(queue) > 0; queue = queue[1:] {
		for reference := range References(queue[0]) {
			if reference.IsFunction {
				found[reference.Name+" "] = true
			}
		}
		for name := range Variables(queue[0]) {
			if !found[name] {
				found[name] = true
				queue = append(queue, valuesOf(name)...)
			}
		}
	}
	return found
}
