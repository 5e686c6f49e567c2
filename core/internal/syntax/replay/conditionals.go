package replay

import (
	"strings"

	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
)

// branch is the state of an open conditional.
type branch uint8

const (
	taken   branch = iota
	waiting        // for an "else"
	past           // an earlier branch was taken, or the whole conditional is skipped
)

// branches holds the open conditionals, outermost first.
type branches []branch

func (b branches) areTaken() bool { return len(b) == 0 || b[len(b)-1] == taken }

// after returns the state behind a conditional's line.
func (b branches) after(line makefile.Line, holds func(makefile.Line) bool) branches {
	state := waiting
	switch {
	case line.Word == "endif":
		return b[:max(len(b)-1, 0)]
	case line.Word == "else" && len(b) > 0:
		if b[len(b)-1] != waiting {
			state = past
		}
		b, line = b[:len(b)-1], makefile.Statement(line.Args)
	case !b.areTaken():
		state = past
	}
	if state == waiting && (line.Kind != makefile.Conditional || holds(line)) {
		state = taken
	}
	return append(b, state)
}

func (r *Replay) holds(line makefile.Line) bool {
	if strings.HasSuffix(line.Word, "def") {
		return (r.scope.Variables[strings.TrimSpace(r.expand(line.Args))] != "") == (line.Word == "ifdef")
	}
	var left, right string
	if inner, isBracketed := strings.CutPrefix(line.Args, "("); isBracketed {
		sides := expand.Split(strings.TrimSuffix(inner, ")"), ",")
		left, right = strings.TrimRight(sides[0], " \t"), strings.TrimLeft(strings.Join(sides[1:], ","), " \t")
	} else if len(line.Args) > 1 {
		left, right, _ = strings.Cut(line.Args[1:], line.Args[:1])
		right = strings.Trim(strings.TrimSpace(right), `"'`)
	}
	return (r.expand(left) == r.expand(right)) == (line.Word == "ifeq")
}
