// Package adopt replaces hand-written make calls with prerequisites.
//
// It works in a copy of the project. It proposes a change for each recipe, and keeps
// the change if dry runs show the same commands as before, with the shim and without.
package adopt

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"path"
	"slices"
	"strings"

	parse "autorecurse/core/internal/syntax/makefile"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/marker"
)

// PortableFile is where the rules for plain make go.
const PortableFile = "nested.mk"

// Tools are what adopting needs from the shim.
type Tools struct {
	// Plain and Shim are the commands that run each make.
	Plain, Shim []string
	// Link returns the graph of every target of the project at dir.
	Link func(dir string) (linker.Result, error)
}

// Call is a recipe line that calls make and stays.
type Call struct {
	File   string
	Line   int
	Reason string
}

// Result is what adopting a project would do.
type Result struct {
	Files    []File
	Replaced int // lines
	Left     []Call
	// Orders are the new lines that only keep an order, each after its file's name.
	Orders []string
}

type adoption struct {
	Tools
	top, copy string
	original  linker.Result
	// builds holds the files of the copy that some recipe makes.
	builds map[string]bool
	// intermediates holds the names of the files that make deletes after use.
	intermediates map[string]bool
	makefiles     []*makefile // the top's first
	baselines     map[string]commands
}

// Project works out the changes for the project whose top makefile is in top. It changes nothing there.
func Project(top string, tools Tools) (result Result, err error) {
	scratch, err := os.MkdirTemp("", "autorecurse-adopt")
	if err != nil {
		return result, err
	}
	defer os.RemoveAll(scratch)
	physical, err := observe.PhysicalDir(scratch)
	a := &adoption{Tools: tools, top: top, copy: path.Join(physical, cmp.Or(strings.Trim(path.Base(top), "/"), "top")), baselines: map[string]commands{}}
	if err := cmp.Or(err, a.prepare()); err != nil {
		return result, err
	}
	unseen := map[*makefile]error{}
	for _, m := range a.makefiles {
		if unseen[m] = a.mayEdit(m); unseen[m] == nil {
			if err := a.convert(m); err != nil {
				return result, err
			}
			unseen[m] = refusal("it stands in a pattern rule, a define or a conditional part")
		}
	}
	if _, err := a.apply(); err != nil {
		return result, err
	}
	for _, m := range a.makefiles {
		result.add(m, unseen[m])
	}
	result.Files, err = a.changedFiles()
	return result, err
}

func (result *Result) add(m *makefile, unseen error) {
	result.Left = append(result.Left, m.leftCalls(unseen)...)
	for _, r := range m.recipes {
		if r.change == nil {
			continue
		}
		for _, i := range r.body[r.change.from:r.change.to] {
			if len(callsIn(m.lines[i])) > 0 {
				result.Replaced++
			}
		}
		for _, o := range r.change.orders {
			result.Orders = append(result.Orders, m.name+": "+o.line())
		}
	}
}

// prepare copies the project, marks the copy and reads its makefiles.
func (a *adoption) prepare() (err error) {
	if text, err := os.ReadFile(path.Join(a.top, PortableFile)); err == nil && !strings.HasPrefix(string(text), parse.PortableHeader) {
		return fmt.Errorf("%s exists, and autorecurse did not write it; rename it", PortableFile)
	}
	if err := copyTree(a.top, a.copy); err != nil {
		return err
	}
	if file := path.Join(a.copy, marker.Project); !observe.Exists(file) {
		err = os.WriteFile(file, []byte("# This project is written for autorecurse. Plain make builds it through "+PortableFile+".\n"), 0o666)
	}
	if err == nil {
		a.original, err = a.Link(a.copy)
	}
	if err != nil {
		return err
	}
	g := a.original.Graph
	a.builds, a.intermediates = map[string]bool{}, map[string]bool{}
	for i := range g.Nodes {
		if g.Nodes[i].Is(graph.Intermediate) {
			a.intermediates[g.Nodes[i].Name] = true
		}
		if g.Nodes[i].Is(graph.Recipe) && !g.Nodes[i].Is(graph.Phony) {
			a.builds[g.Path(graph.NodeID(i))] = true
		}
	}
	for i := range g.Nodes { // which of them a search finds must not depend on the run
		for _, e := range g.Nodes[i].Edges {
			if e.Is(graph.Crossing) && !e.Is(graph.ForMakefile) && a.builds[g.Path(e.To)] {
				standIn([]string{g.Path(e.To)})
			}
		}
	}
	for _, dir := range slices.Sorted(maps.Keys(a.original.Readings)) {
		rel, name := fspath.Rel(a.copy, dir), project.Makefile(dir)
		text, err := os.ReadFile(path.Join(a.top, rel, name))
		if err == nil && fspath.Within(a.copy, dir) {
			m := &makefile{name: path.Join(rel, name), dir: rel, text: string(text), lines: slices.Collect(parse.Lines(string(text)))}
			m.findRecipes(a.original.Readings[dir].Rules)
			a.makefiles = append(a.makefiles, m)
		}
	}
	if len(a.makefiles) == 0 || a.makefiles[0].dir != "." {
		return fmt.Errorf("%s has no makefile of its own; run this at the top of a project with makefiles", a.top)
	}
	return a.mayEdit(a.makefiles[0])
}

var exportLine = pattern(`(?m)^\s*(export\b|\.EXPORT_ALL_VARIABLES)|:\s*export\s`)

// mayEdit refuses a makefile whose calls must all stay.
func (a *adoption) mayEdit(m *makefile) error {
	info, err := os.Lstat(path.Join(a.top, m.name))
	switch {
	case m.isGenerated(a.top):
		return refusal(m.name + " is generated; change what it is made from")
	case err != nil || !info.Mode().IsRegular():
		return refusal(m.name + " is a link; change the file that it leads to")
	case m.dir != "." && exportLine().MatchString(m.text):
		return refusal("its makefile exports variables, which plain make would not pass down from the top")
	}
	return nil
}

// convert tries each recipe of a makefile.
func (a *adoption) convert(m *makefile) error {
	if len(m.recipes) == 0 {
		return nil
	}
	expanded, err := a.expand(m)
	if err != nil {
		return err
	}
	recipes := a.byWorth(m, expanded)
	// A call that stays may be all that holds another back, so each success earns the rest another try.
	for progress := true; progress; {
		progress = false
		recipes = slices.DeleteFunc(recipes, func(r *recipe) bool {
			r.stays = nil
			if r.change, err = a.propose(r, expanded); err == nil {
				err = a.verify(r)
			}
			if err != nil {
				r.change, r.stays = nil, err
				a.forgetDeeperOrders()
			}
			progress = progress || err == nil
			return err == nil
		})
	}
	return nil
}

// byWorth returns the recipes with the default goal's first, and then those that would lose the most calls.
// An order line holds for every goal, so one change can rule out another.
func (a *adoption) byWorth(m *makefile, expanded expansions) []*recipe {
	worth := map[*recipe]int{}
	for _, r := range m.recipes {
		if a.makesDefaultGoal(r) {
			worth[r] = math.MaxInt
		} else if c, err := a.propose(r, expanded); err == nil {
			worth[r] = c.to - c.from
		}
	}
	return slices.SortedStableFunc(slices.Values(m.recipes), func(a, b *recipe) int { return cmp.Compare(worth[b], worth[a]) })
}

func (a *adoption) rulesOf(m *makefile) *reader.Folder {
	return a.original.Readings[path.Join(a.copy, m.dir)]
}

func (a *adoption) makesDefaultGoal(r *recipe) bool {
	return slices.ContainsFunc(r.targets, func(t rules.Rule) bool { return t.Name == a.rulesOf(r.file).DefaultGoal })
}

// apply writes the changes that are in force to the copy, and returns its graph.
func (a *adoption) apply() (linker.Result, error) {
	if err := a.writeMakefiles((*makefile).rewritten); err != nil {
		return linker.Result{}, err
	}
	linked, err := a.Link(a.copy)
	if err == nil && a.deepenOrders(linked.Graph) {
		return a.apply()
	}
	if err != nil {
		return linked, err
	}
	text, err := render.Portable(linked)
	return linked, cmp.Or(err, os.WriteFile(path.Join(a.copy, PortableFile), []byte(text), 0o666))
}

func (a *adoption) writeMakefiles(textOf func(*makefile) string) error {
	for _, m := range a.makefiles {
		text, file := textOf(m), path.Join(a.copy, m.name)
		if m.dir == "." && !slices.ContainsFunc(m.lines, includesPortable) {
			if !strings.HasSuffix(text, "\n") {
				text += m.spell("")
			}
			text += m.spell("", "-include "+PortableFile)
		}
		if old, _ := os.ReadFile(file); string(old) != text && (len(m.recipes) > 0 || m.dir == ".") && a.mayEdit(m) == nil {
			if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
				return err
			}
		}
	}
	return nil
}

func includesPortable(line parse.Line) bool {
	files, ok := line.Included()
	return ok && strings.Contains(files, PortableFile)
}

func (a *adoption) changedFiles() (files []File, err error) {
	names := []string{marker.Project, PortableFile}
	for _, m := range a.makefiles {
		if m.dir == "." || m.rewritten() != m.text {
			names = append(names, m.name)
		}
	}
	for _, name := range names {
		before, absent := os.ReadFile(path.Join(a.top, name))
		after, err := os.ReadFile(path.Join(a.copy, name))
		if err != nil {
			return nil, err
		}
		if absent != nil || !bytes.Equal(before, after) {
			files = append(files, File{name, string(before), string(after), absent != nil})
		}
	}
	return files, nil
}
