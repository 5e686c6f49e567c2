// Package inspection holds a project's graph for the commands that ask about it and run no recipe.
package inspection

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/fragments"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/fspath"
)

// Inspection is the graph that a build with the same arguments would use.
type Inspection struct {
	report.View
	Linked linker.Result
	// Everything says that every target of every folder was linked.
	Everything bool
	// PathOf returns the path that the graph has for a name which the user typed in dir.
	PathOf func(dir, name string) string
	Cache  *cache.Cache
}

// SourceOf returns the file that the user wrote for a target: its folder's makefile, or the nearest fragment.
func SourceOf(folder *graph.Folder, target string) string {
	if !cache.FragmentFile.Is(folder.Makefile) {
		return folder.Source
	}
	return fragments.Nearest(folder.Source, fspath.Parent(target))
}

// TopProblem says why the top's makefile cannot be read, or is nil.
func (in *Inspection) TopProblem() error {
	top := &in.Folders[graph.Top]
	read := in.Linked.Readings[top.Dir]
	if read.Problem != reader.NoProblem {
		return fmt.Errorf("cannot read %s: %s", top.Source, read.Detail)
	}
	return nil
}

// Unreadable returns a warning for each makefile that the answer needs and that cannot be read.
func (in *Inspection) Unreadable() (warnings []string) {
	for _, dir := range slices.Sorted(maps.Keys(in.Linked.Readings)) {
		read := in.Linked.Readings[dir]
		if read.Problem == reader.NoProblem {
			continue
		}
		isNeeded := slices.ContainsFunc(in.Folders, func(f graph.Folder) bool { return f.Dir == dir })
		if isNeeded || in.Everything {
			warnings = append(warnings, fmt.Sprintf("cannot read %s, so the answer is incomplete: %s", fspath.Child(dir, project.Makefile(dir)), read.Detail))
		}
	}
	return warnings
}

// DescribedTargets lists every target, with the comment that its makefile has for it.
func (in *Inspection) DescribedTargets() []report.Target {
	described := map[graph.FolderID]map[string]string{}
	return in.Targets(func(id graph.NodeID) string {
		node := &in.Nodes[id]
		if described[node.Folder] == nil {
			described[node.Folder] = in.descriptions(in.Folders[node.Folder].Dir)
		}
		return described[node.Folder][node.Name]
	})
}

func (in *Inspection) descriptions(dir string) map[string]string {
	all := map[string]string{}
	for _, makefile := range in.Linked.Readings[dir].Makefiles {
		text, _ := observe.Text(fspath.Join(dir, makefile.Name))
		if strings.Contains(text, "## ") {
			maps.Copy(all, scan.Descriptions(text, path.Dir(in.Cache.WithPublishedNames(makefile.Name))))
		}
	}
	return all
}

// CheckGoals refuses a goal that is neither a file nor a target.
func (in *Inspection) CheckGoals() error {
	for _, goal := range in.Goals {
		node := &in.Nodes[goal.To]
		if !node.Is(graph.Recipe|graph.Declared) && in.Stats[node.File].Modified == observe.Missing {
			return fmt.Errorf("%s is no file, and no makefile has a rule for it; `autorecurse targets` lists the targets", fspath.Rel(in.Here, in.Path(goal.To)))
		}
	}
	return nil
}

// ExplainGoal says what make would do for the first goal.
func (in *Inspection) ExplainGoal() (report.Explanation, error) {
	if err := in.CheckGoals(); err != nil {
		return report.Explanation{}, err
	}
	explanation := in.Why(in.Goals[0].To)
	if !explanation.Stale && explanation.Makefile == "" {
		explanation.Unknown = true
	}
	return explanation, nil
}
