package recording

import (
	"fmt"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/record/declared"
	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/fspath"
)

// This file reads the rules of each make that has run.

// conduct is what the record shows of one make.
type conduct struct {
	// makefile is the one that it has built with.
	makefile string
	// ran says that it has run a recipe, and calls that one of those has run make.
	ran, calls bool
	// hasSubMakes says that the shim has started further makes for it.
	hasSubMakes bool
}

func (r *Recording) conducts() []conduct {
	all := make([]conduct, len(r.Makes))
	for _, reading := range r.Readings {
		c := &all[reading.Make]
		switch {
		case reading.ForShim:
		case c.makefile == "":
			c.makefile = reading.Makefile
		case c.makefile != reading.Makefile:
			c.hasSubMakes = true
		}
	}
	for _, recipe := range r.Recipes {
		all[recipe.Make].ran = true
	}
	for _, m := range r.Makes {
		if m.Caller != trace.None {
			all[r.Recipes[m.Caller].Make].calls = true
		}
	}
	return all
}

func (r *Recording) writtenFiles() map[string]bool {
	written := map[string]bool{}
	for _, recipe := range r.Recipes {
		for _, use := range recipe.Uses {
			if use.How.Produces() {
				written[r.Files[use.File]] = true
			}
		}
	}
	return written
}

func (r *Recording) readRules(q Request) {
	r.Rules = make([]analysis.Rules, len(r.Makes))
	r.Graphs = make([]linker.Result, len(r.Makes))
	written := r.writtenFiles()
	for i, c := range r.conducts() {
		m := r.Makes[i]
		r.addFoldersOfVariables(m)
		isScratch := !observe.Exists(c.makefile) // as for a test of configure's
		isForeign := !r.lies(m.Dir) && !r.lies(c.makefile)
		if i > 0 && (isScratch || isForeign) {
			continue
		}
		marked := project.Marked(fspath.Parent(c.makefile)) != ""
		// A project that was not written for the shim is judged as plain make would build it.
		isRecursive := c.calls || i > 0
		linked, err := q.Link(m, !m.ThroughShim || !marked && isRecursive && !c.hasSubMakes)
		if err != nil && c.ran {
			r.Gaps = append(r.Gaps, fmt.Sprintf("the recipes of %s go unjudged: %v", fspath.Rel(r.Here, c.makefile), err))
		}
		if err != nil {
			continue
		}
		r.Graphs[i] = linked
		r.Rules[i] = declared.Rules(linked, r.describe(i, written, marked))
		r.addFoldersOfRules(linked)
	}
}

func (r *Recording) describe(i int, written map[string]bool, marked bool) declared.Make {
	m := r.Makes[i]
	command, _ := argparse.Parse(m.Args)
	inherited := argparse.ParseFlags(environ.List(m.Env).Get("MAKEFLAGS"))
	isDry := func(c argparse.Command) bool { return c.Has(argparse.JustPrint, argparse.Question) }
	about := declared.Make{
		Read:        map[string]bool{},
		Written:     written,
		Serial:      i > 0 && slices.Contains(command.Values(argparse.Jobs), "1"),
		RunsNothing: isDry(command) || isDry(inherited),
		Marked:      marked,
	}
	for _, use := range m.Uses {
		if use.How == trace.Read {
			about.Read[r.Files[use.File]] = true
		}
	}
	return about
}

// attributeLaterUses gives what $(file) has done to the recipe that has it.
func (r *Recording) attributeLaterUses() {
	for m, linked := range r.Graphs {
		uses := r.Makes[m].LaterUses
		if linked.Graph == nil || len(uses) == 0 {
			continue
		}
		users := usersOfFile(linked)
		for _, later := range uses {
			recipe := r.recipeWithFile(m, later, users)
			if recipe != trace.None {
				r.Recipes[recipe].Uses = append(r.Recipes[recipe].Uses, later.Use)
			}
		}
	}
}

type target struct{ dir, name string }

// usersOfFile returns the targets whose recipes may expand $(file), by their paths.
func usersOfFile(linked linker.Result) map[string]target {
	users := map[string]target{}
	known := map[target]bool{} // by the recipe's text
	for id, recipe := range linked.Recipes {
		node := &linked.Nodes[id]
		dir := linked.Folders[node.Folder].Dir
		text := target{dir, strings.Join(recipe.Lines, "\n")}
		if _, isKnown := known[text]; !isKnown {
			known[text] = linked.Readings[dir].Reach(text.name)["file "]
		}
		if known[text] {
			users[linked.Path(id)] = target{dir, node.Name}
		}
	}
	return users
}

func (r *Recording) recipeWithFile(m int, later trace.LaterUse, users map[string]target) int {
	// A recipe such as "$(file >$@,text)" starts no command, so the tracer has not seen it.
	if own, isTarget := users[r.Files[later.File]]; isTarget && later.How.Produces() {
		isThis := func(recipe trace.Recipe) bool { return recipe.Make == m && target{recipe.Dir, recipe.Target} == own }
		if at := slices.IndexFunc(r.Recipes, isThis); at >= 0 {
			return at
		}
		span := trace.Span{Start: later.At, End: later.At}
		r.Recipes = append(r.Recipes, trace.Recipe{Span: span, Make: m, Dir: own.dir, Target: own.name})
		return len(r.Recipes) - 1
	}
	if later.Next == trace.None {
		return trace.None
	}
	next := r.Recipes[later.Next]
	if _, usesFile := users[pathOf(next)]; !usesFile {
		return trace.None
	}
	return later.Next
}
