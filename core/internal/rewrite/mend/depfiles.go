package mend

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// flagVariables are those that can carry -MMD, the most fitting first.
var flagVariables = []string{"CPPFLAGS", "CFLAGS", "CXXFLAGS", "CC", "CXX"}

// depfileLines returns the lines that have the compiler list an object's headers. They
// cover each object of its folder, also one that comes later. It fails where they might not work.
func (p place) depfileLines() (lines []string, ok bool) {
	used := p.reach(p.recipeText())
	at := slices.IndexFunc(flagVariables, func(name string) bool { return used[name] })
	object := p.node().Name
	// The compiler names the depfile and its target after its output.
	writesTarget := used["@"] || !strings.Contains(object, "/") && !strings.Contains(p.recipeText(), "-o")
	// The headers become prerequisites.
	showsHeaders := p.usesAutomatic("^+?") || p.node().Is(graph.DoubleColon)
	if at < 0 || path.Ext(object) != ".o" || !writesTarget || showsHeaders || p.isShared() || p.wouldOverwriteSource() {
		return nil, false
	}
	target, err := p.spellTarget()
	if err != nil {
		return nil, false
	}
	objects := "$(dir " + target.spelled + ")*.o"
	if folder, isLiteral := strings.CutSuffix(target.spelled, path.Base(object)); isLiteral {
		objects = folder + "*.o"
	}
	return []string{
		"%.o: override " + flagVariables[at] + " += -MMD -MP",
		"-include $(wildcard $(patsubst %.o,%.d,$(wildcard " + objects + ")))",
	}, true
}

// wouldOverwriteSource reports whether a file such as a DTrace script has the name of some object's depfile.
func (p place) wouldOverwriteSource() bool {
	if _, isKnown := p.hasDSource[p.linked]; !isKnown {
		p.hasDSource[p.linked] = slices.ContainsFunc(p.linked.Files, func(file fspath.Path) bool {
			stem, isObject := strings.CutSuffix(file.String(), ".o")
			if !isObject {
				return false
			}
			text, exists := observe.Text(stem + ".d")
			return exists && !makefile.IsDepfileOf(stem+".d", text)
		})
	}
	return p.hasDSource[p.linked]
}
