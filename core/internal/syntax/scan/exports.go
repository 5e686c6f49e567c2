package scan

import (
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/makefile"
)

// Exports is what a text says about the environment of its recipes.
type Exports struct {
	// Names are exported or unexported for all targets, and Scoped for single ones. They may have computed parts.
	Names, Scoped []string
	// All says that any variable may be exported.
	All bool
}

// Marks reports whether the text may export a variable, for all targets or for some.
func (e *Exports) Marks(name string) bool {
	mayName := func(spelled string) bool { return makefile.MayName(spelled, name) }
	return e.All || slices.ContainsFunc(e.Names, mayName) || slices.ContainsFunc(e.Scoped, mayName)
}

func (e *Exports) add(line makefile.Line) {
	switch {
	case line.Exported && line.Kind == makefile.Scoped:
		e.Scoped = append(e.Scoped, line.Name)
	case line.Exported:
		e.Names = append(e.Names, line.Name)
	case line.Word == "export" || line.Word == "unexport":
		e.Names, e.All = append(e.Names, makefile.Words(line.Args)...), e.All || line.Args == ""
	case line.Targets == ".EXPORT_ALL_VARIABLES":
		e.All = true
	}
	if !strings.Contains(line.Text, "export") {
		return
	}
	if line.Value != "" { // it may be a template for $(eval)
		e.add(makefile.Statement(line.Value))
	}
	for r := range makefile.References(line.Text) {
		if r.Calls("eval") {
			e.add(makefile.Statement(r.Args))
		}
	}
}
