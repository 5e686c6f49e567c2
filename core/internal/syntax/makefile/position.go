package makefile

import "strconv"

// Position is a line of a makefile, named as make was given it.
type Position struct {
	File string
	Line int
}

func (p Position) String() string {
	if p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

// Construct is something in a makefile that the user may be told about. The zero value is none.
type Construct struct {
	What string // such as "$(shell)"
	Position
}

// Found reports whether there is such a construct.
func (c Construct) Found() bool { return c.What != "" }

func (c Construct) String() string {
	if c.File == "" {
		return c.What
	}
	return c.What + " at " + c.Position.String()
}
