package analysis

import (
	"cmp"
	"path"
	"slices"
	"time"

	"autorecurse/core/internal/record/trace"
)

// Step is a recipe with its times, or the time in which a make gets ready for its first recipe.
type Step struct {
	trace.Span
	// Path is the target's, or the makefile's if it is a reading.
	Path, Dir string
	// Own leaves out the time in the makes that it called.
	Own                        time.Duration
	Calls, IsReading, Critical bool
}

// Profile says where a build's time went.
type Profile struct {
	Steps []Step // the recipes in the order of their starts, and then the reading of each make
	// Readings and Commands are as in the record.
	Readings []trace.Reading
	Commands []trace.Command
	// Critical indexes the longest chain of steps that the makefiles put in order, and Length is its time.
	Critical []int
	// Observed is the time of the longest chain in which each recipe used a file of the one before.
	Wall, Busy, Length, Observed time.Duration
}

type profiler struct {
	*index
	Profile
	calls, recipesOf [][]int // the makes of each recipe, and the recipes of each make
}

// Measure works out a build's profile.
func Measure(b Build) Profile {
	p := &profiler{index: newIndex(b), calls: make([][]int, len(b.Recipes)), recipesOf: make([][]int, len(b.Makes))}
	p.Readings = b.Readings
	p.Commands = b.Commands
	p.Wall = b.Makes[0].End
	p.addRecipes()
	p.addReadings()
	for i := range p.Steps {
		p.Steps[i].End = min(p.Steps[i].End, p.Wall)
		p.Busy += p.Steps[i].Own
	}
	longest := p.longestIn(0)
	p.Length = longest.time()
	p.Critical = longest.steps(nil)
	slices.Reverse(p.Critical)
	for _, i := range p.Critical {
		p.Steps[i].Critical = true
	}
	p.Observed = p.longestObserved()
	return p.Profile
}

func (p *profiler) addRecipes() {
	for i, s := range p.steps {
		p.Steps = append(p.Steps, Step{Span: s.Span, Path: s.path, Dir: s.Dir, Own: s.Ran})
		p.recipesOf[s.Make] = append(p.recipesOf[s.Make], i)
	}
	for m, called := range p.Makes {
		if called.Caller == trace.None {
			continue
		}
		caller := &p.Steps[called.Caller]
		caller.Calls = true
		caller.Own = max(caller.Own-called.Length(), 0)
		p.calls[called.Caller] = append(p.calls[called.Caller], m)
	}
}

// addReadings adds a step for each make, from its start until it has read its makefiles. That has the shim's work too.
func (p *profiler) addReadings() {
	first := len(p.Steps)
	for _, m := range p.Makes {
		p.Steps = append(p.Steps, Step{Span: m.Span, Path: m.Dir, Dir: m.Dir, Own: m.Length(), IsReading: true})
	}
	for _, reading := range slices.Backward(p.Build.Readings) {
		step := &p.Steps[first+reading.Make]
		if !reading.ForShim {
			step.End = reading.End
			step.Path = reading.Makefile
			step.Dir = path.Dir(reading.Makefile)
			step.Own = step.Length()
		}
	}
}

func (p *profiler) readingOf(m int) int { return len(p.steps) + m }

func (p *profiler) longestObserved() (longest time.Duration) {
	type event struct {
		trace.Use
		step int
	}
	var events []event
	for i, s := range p.steps {
		for _, use := range s.Uses {
			events = append(events, event{use, i})
		}
	}
	slices.SortStableFunc(events, func(a, b event) int { return cmp.Compare(a.At, b.At) })
	start := make([]time.Duration, len(p.steps))
	writers := map[int32]int{}
	for _, e := range events {
		writer, isWritten := writers[e.File]
		switch {
		case e.How.Produces():
			writers[e.File] = e.step
		case isWritten && e.How <= trace.Passed && p.Steps[writer].End <= p.Steps[e.step].Start:
			start[e.step] = max(start[e.step], start[writer]+p.Steps[writer].Own)
		}
	}
	for i := range p.steps {
		longest = max(longest, start[i]+p.Steps[i].Own)
	}
	return p.Steps[p.readingOf(0)].Own + longest
}
