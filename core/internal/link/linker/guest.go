package linker

import (
	"slices"
	"strings"
	"sync"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/fspath"
)

// calls knows the hand-written calls that say how a folder is built, and what they vouch for.
type calls struct {
	folders *folders
	// counted holds, by folder, the calls that build it.
	counted map[*folder][]rules.Call
	// steps holds, by folder, its own recipes with a call that are not for one file.
	steps   map[*folder][]*rules.Recipe
	reached map[reachKey]*reached
	// ofCaller returns the calls that the make above this one has made in the top.
	ofCaller func() []rules.Call
	// left lists the folders that are left to a call, because it passes settings.
	left []string
}

type reachKey struct {
	folder *folder
	goals  string
}

func newCalls(fs *folders) *calls {
	c := &calls{
		folders: fs,
		counted: map[*folder][]rules.Call{},
		steps:   map[*folder][]*rules.Recipe{},
		reached: map[reachKey]*reached{},
	}
	c.ofCaller = sync.OnceValue(func() []rules.Call { return c.reach(fs.top, c.callersGoals()).calls })
	return c
}

func (c *calls) reach(f *folder, goals []string) *reached {
	key := reachKey{f, strings.Join(goals, " ")}
	if c.reached[key] == nil {
		c.reached[key] = f.reach(goals)
	}
	return c.reached[key]
}

// hasStepInto reports whether a makefile has any step that calls make in dir, whether or not a goal reaches it.
func (c *calls) hasStepInto(f *folder, dir string) bool {
	steps, known := c.steps[f]
	if !known {
		for i := range f.read.Rules {
			rule := &f.read.Rules[i]
			if rule.Recipe.CallsMake() && (rule.Phony || !strings.Contains(rule.Name, "/")) {
				steps = append(steps, &rule.Recipe)
			}
		}
		c.steps[f] = steps
	}
	return slices.ContainsFunc(steps, func(recipe *rules.Recipe) bool { return f.enters(recipe, dir) })
}

// into returns the calls that build f: those that the goals reach, and those that the default goal of the top or of a makefile above reaches.
func (c *calls) into(w walk, f *folder) []rules.Call {
	top := c.folders.top
	if _, known := c.counted[f]; known || f == top {
		return c.counted[f]
	}
	c.counted[f] = nil
	// What is built from the top down gets the top's settings, whoever calls the top.
	leadsToIt := func(dir string) bool {
		leadsThroughTop := fspath.Within(dir, top.Dir) && fspath.Within(top.Dir, f.Dir)
		return fspath.Within(dir, f.Dir) && !leadsThroughTop
	}
	callers := slices.DeleteFunc(c.folders.above(f), func(above *folder) bool { return above == top })
	for _, caller := range slices.Insert(callers, 0, top) {
		for _, call := range c.countedOf(w, caller, c.counted[f]) {
			call.Dirs = caller.descents(call.Dirs)
			if slices.ContainsFunc(call.Dirs, leadsToIt) && c.builds(call, f) {
				c.counted[f] = append(c.counted[f], call)
			}
		}
	}
	return c.counted[f]
}

// countedOf returns those calls of a makefile that count. Outer holds the calls that lead to it or past it.
func (c *calls) countedOf(w walk, caller *folder, outer []rules.Call) []rules.Call {
	fs := c.folders
	if caller == fs.top {
		return slices.Concat(c.reach(caller, fs.request.Top.Goals).calls, c.reach(caller, nil).calls)
	}
	goals := caller.asked
	counts := len(goals) > 0 || fspath.Within(caller.Dir, fs.top.Dir)
	for _, call := range outer {
		if slices.Contains(call.Dirs, caller.Dir) {
			goals = call.Goals
			counts = !call.HasSettings
		}
	}
	if !counts || !c.mayCall(w, caller) {
		return nil
	}
	return c.reach(caller, goals).calls
}

// mayCall reports whether a nested makefile may have a call, and loads it if so.
func (c *calls) mayCall(w walk, f *folder) bool {
	fs := c.folders
	return !fs.isPart(f, fs.top) && fs.outlineOf(f).MayCall() && fs.load(w, f)
}

// builds is false for a call that only has f run tasks, as in "clean: ; $(MAKE) -C lib clean".
func (c *calls) builds(call rules.Call, f *folder) bool {
	return len(call.Goals) == 0 || !c.folders.outlineOf(f).OnlyTasks(call.Goals)
}

// leaveTo reports whether a call builds f with settings of its own, so that the shim must not build a path there.
func (c *calls) leaveTo(w walk, f *folder, path string) bool {
	fs := c.folders
	if !slices.ContainsFunc(c.into(w, f), func(call rules.Call) bool { return call.HasSettings }) {
		return false
	}
	if !slices.Contains(c.left, f.Dir) {
		c.left = append(c.left, f.Dir)
	}
	if fs.request.Purpose == Everything { // an answer about the whole project needs its edges
		return false
	}
	exists := fs.project.Exists(path)
	if !fs.request.Marked {
		return exists || !fs.outlineOf(f).IsPhony(fspath.Rel(f.Dir, path))
	}
	// A marked top may name a task there, or a file ahead of its own call, which only the shim can build.
	goalsCall := slices.ContainsFunc(c.reach(fs.top, fs.request.Top.Goals).calls, func(call rules.Call) bool {
		return fs.top.leadsInto(call, f.Dir)
	})
	isAheadOfCall := fspath.Within(fs.top.Dir, f.Dir) && !c.haveRun(w, f.Dir) && (goalsCall || !exists)
	return !isAheadOfCall && !fs.outlineOf(f).IsPhony(fspath.Rel(f.Dir, path))
}

// haveRun reports whether a call of the top has built in the folder at dir by now, in this goal.
func (c *calls) haveRun(w walk, dir string) bool { return len(c.leadingTo(w.ran.calls, dir)) > 0 }

// leadingTo keeps those of the top's calls that build in the folder at dir.
func (c *calls) leadingTo(calls []rules.Call, dir string) (leading []rules.Call) {
	fs := c.folders
	for _, call := range calls {
		if !fs.top.leadsInto(call, dir) {
			continue
		}
		place := fs.project.At(dir)
		if place == nil || c.builds(call, fs.at(place)) {
			leading = append(leading, call)
		}
	}
	return leading
}

// done returns the top's calls that have built in f by now. In a guest's project, those of the make above count too.
func (c *calls) done(w walk, f *folder) []rules.Call {
	fs := c.folders
	calls := w.ran.calls
	if fs.request.Caller.Exists && fs.chooser.IsGuest() {
		calls = slices.Concat(calls, c.ofCaller())
	}
	return c.leadingTo(calls, f.Dir)
}

// callersGoals returns what the make above this one is taken to work on: the targets whose
// recipes call the top for these goals. Where the default goal may be it, there are none.
func (c *calls) callersGoals() (targets []string) {
	top := c.folders.top
	goals := c.folders.request.Top.Goals
	startsThisMake := func(call rules.Call) bool {
		return slices.Contains(call.Dirs, top.Dir) && slices.Equal(call.Goals, goals)
	}
	if slices.ContainsFunc(c.reach(top, nil).calls, startsThisMake) {
		return nil
	}
	for i := range top.read.Rules {
		if slices.ContainsFunc(top.read.Rules[i].Recipe.Calls, startsThisMake) {
			targets = append(targets, top.read.Rules[i].Name)
		}
	}
	return targets
}

// vouchFor reports whether a call that has run has reached a name of f.
func (c *calls) vouchFor(w walk, f *folder, name string) bool {
	return slices.ContainsFunc(c.done(w, f), func(call rules.Call) bool { return c.reaches(w, c.folders.top, call, f, name) })
}

// reaches follows a call down, through the calls of the folders between.
func (c *calls) reaches(w walk, caller *folder, call rules.Call, f *folder, name string) bool {
	if slices.Contains(call.Dirs, f.Dir) {
		return c.reach(f, call.Goals).names[name]
	}
	for _, dir := range caller.descents(call.Dirs) {
		place := c.folders.project.At(dir)
		if place == nil || !fspath.Within(dir, f.Dir) || fspath.Within(caller.Dir, f.Dir) && !fspath.Within(caller.Dir, dir) {
			continue
		}
		between := c.folders.at(place)
		leadsOn := func(next rules.Call) bool { return c.reaches(w, between, next, f, name) }
		if c.mayCall(w, between) && slices.ContainsFunc(c.reach(between, call.Goals).calls, leadsOn) {
			return true
		}
	}
	return false
}
