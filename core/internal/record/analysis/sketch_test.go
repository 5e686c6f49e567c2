package analysis

import (
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/record/trace"
	"autorecurse/core/internal/syntax/makefile"
)

// sketch writes the record of serial makes in /p. Reading the top's makefile and each recipe take a second.
type sketch struct {
	Build
	files   map[string]int32
	targets []map[string]int32 // by make
	// called holds the make that each of the top's targets calls.
	called map[string]int
}

func newSketch() *sketch {
	exists := func(string) bool { return true }
	s := &sketch{Build: Build{Record: &trace.Record{}, Exists: exists, IsFile: exists}, files: map[string]int32{}, called: map[string]int{}}
	s.addMake(trace.None)
	s.Makes[0].End = time.Second
	s.Readings = []trace.Reading{{Span: s.Makes[0].Span, Makefile: "/p/Makefile"}}
	return s
}

func (s *sketch) addMake(caller int) int {
	s.Makes = append(s.Makes, trace.Make{Caller: caller, Dir: "/p"})
	s.Rules = append(s.Rules, Rules{Dir: "/p"})
	s.targets = append(s.targets, map[string]int32{})
	return len(s.Makes) - 1
}

func (s *sketch) file(name string) int32 {
	if _, known := s.files[name]; !known {
		s.files[name] = int32(len(s.Files))
		s.Files = append(s.Files, "/p/"+name)
	}
	return s.files[name]
}

func (s *sketch) id(m int, name string) int32 {
	if _, known := s.targets[m][name]; !known {
		s.targets[m][name] = int32(len(s.Rules[m].Targets))
		s.Rules[m].Targets = append(s.Rules[m].Targets, Target{Path: "/p/" + name, Dir: "/p", Name: name})
	}
	return s.targets[m][name]
}

func (s *sketch) target(m int, name string) *Target {
	id := s.id(m, name)
	return &s.Rules[m].Targets[id]
}

// declare adds a rule. A prerequisite that starts with "|" is order-only, and one with "+" is from a new depfile.
func (s *sketch) declare(m int, name string, prereqs []string) *Target {
	var needs []Need
	for _, prereq := range prereqs {
		needs = append(needs, Need{s.id(m, strings.TrimLeft(prereq, "|+")), prereq[0] == '|', prereq[0] == '+'})
	}
	target := s.target(m, name)
	target.Needs = needs
	target.HasRecipe = true
	target.At = makefile.Position{File: "/p/Makefile", Line: 100*m + int(s.id(m, name)) + 1}
	return target
}

var signs = map[byte]trace.How{'+': trace.Added, '-': trace.Removed, '*': trace.Made, '?': trace.Ensured}

// run adds a recipe that has written its target, unless that is phony. What else it changes may start with one of the signs.
func (s *sketch) run(m int, name string, prereqs, reads []string, changes ...string) {
	target := s.declare(m, name, prereqs)
	start := s.Makes[0].End
	s.Makes[0].End += time.Second
	recipe := trace.Recipe{Span: trace.Span{Start: start, End: s.Makes[0].End}, Ran: time.Second, Make: m, Dir: "/p", Target: name}
	use := func(file string, how trace.How) {
		recipe.Uses = append(recipe.Uses, trace.Use{File: s.file(file), How: how, At: start + time.Duration(len(recipe.Uses))})
	}
	for _, file := range reads {
		use(file, trace.Read)
	}
	for _, file := range changes {
		if how, hasSign := signs[file[0]]; hasSign {
			use(file[1:], how)
		} else {
			use(file, trace.Wrote)
		}
	}
	if !target.Phony {
		use(name, trace.Wrote)
	}
	s.Recipes = append(s.Recipes, recipe)
}

// parse takes recipes as "target: prerequisites < what it read > what else it changed", with ";" between them.
//
//	(caller) target    belongs to the make that the top's target calls
//	!target            is phony
//	~target            did not run
//	target&peer        is a grouped target
//	target,other       has a further target, for which it did not run
func parse(text string) *sketch {
	s := newSketch()
	for recipe := range strings.SplitSeq(text, "; ") {
		m := 0
		if caller, rest, isCalled := strings.Cut(recipe, ")"); isCalled {
			m = s.call(caller[1:])
			recipe = strings.TrimSpace(rest)
		}
		if recipe != "" {
			s.parseRecipe(m, recipe)
		}
	}
	return s
}

func (s *sketch) parseRecipe(m int, recipe string) {
	names, rest, _ := strings.Cut(recipe, ":")
	rest, changes, _ := strings.Cut(rest, ">")
	prereqs, reads, _ := strings.Cut(rest, "<")
	name := strings.FieldsFunc(names, func(r rune) bool { return strings.ContainsRune("!~&,", r) })[0]
	s.target(m, name).Phony = names[0] == '!'
	if names[0] == '~' {
		s.declare(m, name, strings.Fields(prereqs))
		return
	}
	s.run(m, name, strings.Fields(prereqs), strings.Fields(reads), strings.Fields(changes)...)
	at := strings.IndexAny(names, "&,")
	if at < 0 {
		return
	}
	other := names[at+1:]
	rule := s.target(m, name).At
	s.declare(m, other, strings.Fields(prereqs)).At = rule
	if names[at] == '&' {
		s.target(m, name).Peers = []int32{s.id(m, other)}
	}
}

// call returns the make of a target's recipe. The call, not that recipe, writes the target.
func (s *sketch) call(caller string) int {
	s.target(0, caller).Calls = true
	for i, recipe := range s.Recipes {
		if s.called[caller] == 0 && recipe.Make == 0 && recipe.Target == caller {
			s.called[caller] = s.addMake(i)
			s.Recipes[i].Uses = slices.DeleteFunc(recipe.Uses, func(use trace.Use) bool { return use.File == s.file(caller) })
		}
	}
	return s.called[caller]
}
