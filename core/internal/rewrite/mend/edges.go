package mend

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// This file decides how one edge is written, or why it cannot be.

const force = "FORCE"

// additionFor returns the prerequisite that mends a finding, and where it goes.
func (m *Mender) additionFor(f analysis.Finding) (at place, added addition, err error) {
	e := f.Remedy
	at = m.placeOf(e.Target)
	target := at.node().Name
	if m.isForOthersTask(at, e) {
		return m.orderAtTop(at, e)
	}
	added.kind = e.Kind
	added.target, err = at.spellTarget()
	if err == nil {
		added.prereq, err = at.spellPrereq(e)
	}
	// A source that the recipe does not name, such as a header, may be deleted without a look at the makefile.
	mayBeDeleted := e.Kind == analysis.Normal && f.Builder == "" && (isHeader(f.File) || !at.recipeNames(f.File))
	if mayBeDeleted && fitsInWildcard(added.prereq) {
		added.kind = analysis.IfPresent
	}
	if err == nil {
		err = at.fit(&added)
	}
	if err != nil {
		return at, added, fmt.Errorf("%s does not get %s: %w", target, describe(at, e), err)
	}
	return at, added, nil
}

func describe(at place, e analysis.Edge) string {
	if e.Kind == analysis.Force {
		return force
	}
	return fspath.Rel(at.folder().Dir, e.Prereq)
}

// isForOthersTask recognises an order behind another folder's task. Plain make in the target's own folder would stop at that name.
func (m *Mender) isForOthersTask(at place, e analysis.Edge) bool {
	if e.Kind != analysis.OrderOnly || !e.Rule.Found() || at.in == graph.Top {
		return false
	}
	task := m.placeOf(e.Rule)
	return task.folder().Dir != at.folder().Dir && (task.node().Is(graph.Phony) || !observe.Exists(e.Prereq))
}

func (m *Mender) orderAtTop(at place, e analysis.Edge) (_ place, added addition, err error) {
	at.in = graph.Top
	added.kind = analysis.OrderOnly
	added.target, err = literalTarget(fspath.Rel(at.folder().Dir, at.linked.Path(at.id)))
	if err == nil {
		added.prereq, err = literalPrereq(fspath.Rel(at.folder().Dir, e.Prereq))
	}
	return at, added, err
}

type refusal string

func (r refusal) Error() string { return string(r) }

// fit makes sure that an addition changes no command.
func (p place) fit(added *addition) error {
	isOrder := added.kind == analysis.OrderOnly
	hasPrereqs := slices.ContainsFunc(p.node().Edges, func(e graph.Edge) bool { return !e.Is(graph.OrderOnly) })
	wouldShow := !isOrder && (p.usesAutomatic("^+") || p.usesAutomatic("<") && !hasPrereqs)
	switch {
	case p.isShared():
		return refusal("several folders use its makefile; add it there by hand")
	case added.kind == analysis.IfPresent && !fitsInWildcard(added.prereq):
		return refusal("no rule makes that file, and $(wildcard) cannot spell it; give it a rule")
	case added.kind == analysis.Force && !p.recipe().OnlyCalls:
		return refusal("its recipe does more than call make, and all of that would run every time; give the call a rule of its own")
	case isOrder && p.usesAutomatic("|"):
		return refusal("it would join its $|; add it by hand")
	case !isOrder && p.worksOnNewer():
		return refusal("its recipe works on $?, the prerequisites that are newer; add it by hand")
	case p.node().Is(graph.DoubleColon):
		return p.fitDoubleColon(added, wouldShow)
	case wouldShow && !p.canHide:
		return refusal("it would join its $^; add it by hand, or use make 4.3 or later")
	case wouldShow:
		added.hiddenBy = p.hidingAssignment()
	}
	return nil
}

// isShared reports whether makes have read the makefile in different folders. A new line would hold in all of them.
func (p place) isShared() bool {
	own := p.folder()
	if fspath.Parent(own.Source) == own.Dir {
		return false
	}
	return slices.ContainsFunc(p.graphs, func(other linker.Result) bool {
		return other.Graph != nil && other.Folders[graph.Top].Source == own.Source && other.Folders[graph.Top].Dir != own.Dir
	})
}

// hidingAssignment keeps the makefile's own .EXTRA_PREREQS, which that of a target would replace.
func (p place) hidingAssignment() string {
	if strings.TrimSpace(p.read().Variables[".EXTRA_PREREQS"]) != "" {
		return ".EXTRA_PREREQS := $(.EXTRA_PREREQS) "
	}
	return ".EXTRA_PREREQS += "
}

// fitDoubleColon has the prerequisite join the rule's own line, since a further rule would not run its recipe.
func (p place) fitDoubleColon(added *addition, wouldShow bool) error {
	line := p.ruleLine()
	lines := p.linesOf(p.ruleFile())
	isOtherRule := func(other makefile.Line) bool {
		return other.Kind == makefile.Rule && other.Number != line.Number && slices.Contains(makefile.Words(other.Targets), line.Targets)
	}
	target, isOneTarget := p.expand(line.Targets)
	isOwnLine := isOneTarget && target == p.node().Name && p.ruleFile() == p.folder().Source && !slices.ContainsFunc(lines, isOtherRule)
	endsInPrereqs := !line.HasCommand && line.Comment == "" && line.Prereqs != "" && !strings.Contains(line.Prereqs, "|")
	// A variable may have another value there than at the end of the makefile.
	isLiteral := !strings.Contains(added.prereq.spelled, "$")
	if wouldShow || !isOwnLine || !endsInPrereqs || !isLiteral {
		return refusal("its rule has a double colon; add it to that rule's line by hand")
	}
	added.inLine = line.Number
	return nil
}

// IsMissingHeader recognises the findings that depfiles would mend.
func IsMissingHeader(f analysis.Finding) bool {
	isObject := slices.Contains([]string{".o", ".lo", ".obj", ".os", ".pic"}, path.Ext(f.Target))
	isIncluded := isHeader(f.File) || slices.Contains([]string{".c", ".cc", ".cpp"}, path.Ext(f.File))
	return f.Cause == analysis.Undeclared && isObject && isIncluded
}

func isHeader(file string) bool {
	return slices.Contains([]string{".h", ".hh", ".hpp", ".hxx", ".inc", ".def", ".inl", ".tcc", ".ipp"}, path.Ext(file))
}
