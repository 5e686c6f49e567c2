package doctor

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/consult"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

type checkup struct {
	report.View
	readings map[string]*reader.Folder
	findings []Finding
	// called remembers the answers of mayBeCalledFor.
	called map[string]bool
}

// Project checks a graph that was linked with every target of every folder.
func Project(view report.View, linked linker.Result) []Finding {
	c := &checkup{View: view, readings: linked.Readings, called: map[string]bool{}}
	c.checkReach(c.Root, nil)
	for _, way := range linked.Above {
		c.addLost(way)
	}
	c.checkReadings()
	c.checkMissing()
	c.checkSpeed()
	c.checkMarker()
	for _, dir := range linked.Left {
		c.add(Note, "recursion", "move the settings into its makefile, or export them", "%s is left to a hand-written call, which passes settings of its own", c.spell(dir))
	}
	c.checkCycles()
	c.checkBuilders()
	c.checkUndeclared(linked.Undeclared)
	c.checkHiddenPrereqs()
	c.checkCallOrder()
	c.checkChainedTasks()
	if len(c.findings) == 0 {
		c.add(OK, "project", "", "%d makefiles read, and nothing is amiss", len(c.readings))
	}
	return c.findings
}

func (c *checkup) add(level Level, topic Topic, remedy, format string, args ...any) {
	finding := Finding{level, topic, fmt.Sprintf(format, args...), remedy}
	if !slices.Contains(c.findings, finding) {
		c.findings = append(c.findings, finding)
	}
}

func (c *checkup) spell(path string) string { return fspath.Rel(c.Here, path) }

// checkReach finds the first makefile behind each run of folders without one.
func (c *checkup) checkReach(dir string, gaps []string) {
	names := observe.New().Markers(dir)
	makefile := project.Makefile(dir)
	switch {
	case names.Has(marker.Ignore):
		return
	case makefile == "" && dir != c.Folders[graph.Top].Dir && project.Marked(c.Root) == "":
		gaps = append(slices.Clip(gaps), fspath.Child(dir, "Makefile"))
	case len(gaps) > 0:
		if way := (consult.Way{File: c.lostBelow(dir), Builder: fspath.Child(dir, makefile), Gaps: gaps}); way.File != "" {
			c.addLost(way)
		} else {
			c.add(Note, "reach", "to use it, "+way.Remedy(c.Here)+"; else put "+marker.Ignore+" beside it", "%s is out of reach", c.spell(way.Builder))
		}
		return
	}
	for _, name := range names.Folders() {
		if name[0] != '.' && name != "node_modules" {
			c.checkReach(fspath.Child(dir, name), gaps)
		}
	}
}

func (c *checkup) addLost(way consult.Way) {
	c.add(Error, "reach", way.Remedy(c.Here), "%s is needed, but %s is out of reach", c.spell(way.File), c.spell(way.Builder))
}

// lostBelow returns a needed file below dir that has no rule and does not exist.
func (c *checkup) lostBelow(dir string) string {
	if slices.ContainsFunc(c.Nodes, func(n graph.Node) bool { return n.Enters(dir) }) {
		return "" // a hand-written call builds there
	}
	for _, id := range c.Reached {
		if c.States[id].Runs && !c.Nodes[id].Is(graph.Recipe) && fspath.Within(dir, c.Path(id)) {
			return c.Path(id)
		}
	}
	return ""
}

func (c *checkup) checkReadings() {
	for _, dir := range slices.Sorted(maps.Keys(c.readings)) {
		read, name := c.readings[dir], "the makefile in "+c.spell(dir)
		needed := slices.ContainsFunc(c.Folders, func(f graph.Folder) bool { return f.Dir == dir })
		switch {
		case read.Problem == reader.Broken && needed:
			c.add(Error, "unreadable", "correct the makefile", "%s is needed but cannot be read: %s", name, read.Detail)
		case read.Problem != reader.NoProblem:
			c.add(Warning, "unreadable", "correct it, or put "+marker.Ignore+" beside it", "%s cannot be read: %s", name, read.Detail)
		}
		c.checkCalls(dir, read)
	}
}

func (c *checkup) checkCycles() {
	for _, notice := range c.Notices {
		if strings.HasPrefix(notice, linker.CyclePrefix) {
			cycle, _, _ := strings.Cut(notice, "; the last step")
			c.add(Error, "cycle", "remove one of these prerequisites", "%s", cycle)
		}
	}
}

// checkBuilders gives one finding for each rule, however many folders include it.
func (c *checkup) checkBuilders() {
	first, others := map[graph.FileID]graph.FolderID{}, map[graph.FileID][]string{}
	for _, id := range c.Reached {
		node := &c.Nodes[id]
		if !node.Is(graph.Recipe) || node.Is(graph.Phony|graph.Calls|graph.Idle) {
			continue
		}
		if folder, known := first[node.File]; !known {
			first[node.File] = node.Folder
		} else if c.Folders[folder].Dir != c.Folders[node.Folder].Dir {
			others[node.File] = append(others[node.File], c.spell(c.Folders[node.Folder].Source))
		}
	}
	shared := map[string][]string{}
	for file, makefiles := range others {
		builders := c.spell(c.Folders[first[file]].Source) + " and " + report.Some(makefiles)
		shared[builders] = append(shared[builders], c.spell(c.Files[file].String()))
	}
	for _, builders := range slices.Sorted(maps.Keys(shared)) {
		c.add(Warning, "builders", "keep one recipe, and let the other makefile only name the file", "%s is built by both %s", report.Some(shared[builders]), builders)
	}
}
