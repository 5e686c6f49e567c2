//go:build amd64 || arm64

package trace

import (
	"path"
	"time"

	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/tracer"
)

// This file puts what a process does with a file into the record.

func (t *recorder) addRecipe(key recipeKey) int {
	now := time.Since(t.start)
	t.Recipes = append(t.Recipes, Recipe{Span: Span{now, now}, Make: key.make, Dir: key.dir, Target: key.target})
	return len(t.Recipes) - 1
}

func (t *recorder) note(p *process, file string, how How) {
	if _, known := t.files[file]; !known {
		t.files[file], t.Files = int32(len(t.Files)), append(t.Files, file)
	}
	id := t.files[file]
	if p.role == maker && how == Read {
		t.Makes[p.make].Read = append(t.Makes[p.make].Read, id)
	}
	switch {
	case p.role != command && how == Read:
		t.noteConsulted(p, id)
	case p.role == command && p.recipe != None:
		if t.addUse(p.recipe, Use{id, how}); how == Wrote || how == Added {
			t.writers[id] = p.recipe
		}
	}
}

func (t *recorder) addUse(recipe int, use Use) {
	if !t.noted[noted{recipe, use}] {
		t.noted[noted{recipe, use}], t.Recipes[recipe].Uses = true, append(t.Recipes[recipe].Uses, use)
	}
}

// noteConsulted keeps a read by a make or its $(shell) if the build has written the file, since that make must then start later.
func (t *recorder) noteConsulted(p *process, file int32) {
	switch writer, isBuilt := t.writers[file]; {
	case !isBuilt:
	case p.goal.target != "" && t.Recipes[writer].Dir != p.goal.dir:
		if _, known := t.readings[p.goal]; !known {
			t.readings[p.goal] = t.addRecipe(p.goal)
		}
		t.addUse(t.readings[p.goal], Use{file, Consulted})
	case p.goal.target == "" && p.recipe != None:
		t.addUse(p.recipe, Use{file, Consulted})
	}
}

// firstGoal returns that of the job which a helper's arguments spell, or nothing.
func firstGoal(pid, owner int, args []string) recipeKey {
	job, err := callback.Parse(args)
	if err != nil || len(job.What.Targets) == 0 {
		return recipeKey{}
	}
	top := tracer.Link(pid, "cwd")
	return recipeKey{owner, path.Clean(fspath.Join(top, job.What.Dir)), job.What.Targets[0]}
}
