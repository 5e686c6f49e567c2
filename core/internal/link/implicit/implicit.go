// Package implicit finds the rule that make would use for a name.
//
// It follows the implicit rule search of the GNU make manual, with the
// differences between releases. Doing it here rather than in a second make
// lets the search ask whether another folder builds a prerequisite. The result
// only finds and orders work: a folder is skipped on the real make's word alone.
package implicit

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/realmake"
)

// These bound the search for one name. Past them it finds no rule, and make has the last word.
const (
	longestChain = 16
	mostTries    = 20_000
	// LongestName is as long as a path can be.
	LongestName = 4096
)

// World answers questions about names as one folder spells them.
type World interface {
	// Exists reports whether the file is there now.
	Exists(name string) bool
	// Entries returns the names in a folder, given as "" or with a final slash.
	Entries(dir string) []string
}

// Others reports whether another folder's makefile builds a name.
type Others func(name string) bool

// Found is the rule for a name, with explicit and implicit parts joined.
type Found struct {
	rules.Rule
	// Implicit says that the recipe is a pattern's or .DEFAULT's.
	Implicit bool
	// HasPatternPrereqs says that this pattern has prerequisites.
	HasPatternPrereqs bool
	// CatchAll says that this recipe would have been taken for any name at all.
	CatchAll bool
	// CutShort says that the search has found no rule, but has reached a bound.
	CutShort bool
}

// Finder searches one folder's rules.
type Finder struct {
	set       *rules.Set
	version   realmake.Version
	world     World
	scopeFor  func(target string) expand.Scope
	glob      func(pattern string) []string
	explicit  map[string]*rules.Rule
	mentioned map[string]bool
	found     map[string]*Found
	viable    map[string][]option // by the folder part of a name
	inUse     []bool
	others    Others // of the search that is under way
	tries     int    // of the search that is under way; past mostTries once it has reached any bound

	kinds          map[string]*kinds // likewise
	mentionedKinds *kinds
	// renames says that some rule makes a file from one with another stem, or from none.
	renames bool
}

// New returns a finder. ScopeFor serves the second expansion of pattern rules.
func New(set *rules.Set, version realmake.Version, world World, scopeFor func(target string) expand.Scope) *Finder {
	f := &Finder{
		set: set, version: version, world: world, scopeFor: scopeFor, glob: scopeFor("").Glob,
		explicit:  make(map[string]*rules.Rule, len(set.Rules)),
		mentioned: make(map[string]bool, 2*len(set.Rules)),
		found:     make(map[string]*Found, 2*len(set.Rules)),
		viable:    map[string][]option{},
		inUse:     make([]bool, len(set.Patterns)),
	}
	f.kinds = map[string]*kinds{}
	f.renames = slices.ContainsFunc(set.Patterns, func(p rules.Pattern) bool { return p.Recipe.Origin == rules.Written && !keepsStem(p) })
	for i := range set.Rules {
		rule := &set.Rules[i]
		f.explicit[rule.Name], f.mentioned[rule.Name] = rule, true
		for _, prereq := range rule.Prereqs {
			f.mentioned[prereq.Name] = true
		}
	}
	return f
}

// Explicit returns what the makefiles say about name without any search, or nil.
func (f *Finder) Explicit(name string) *rules.Rule { return f.explicit[name] }

// Mentions reports whether name is an explicit target or prerequisite.
func (f *Finder) Mentions(name string) bool { return f.mentioned[name] }

// Find returns the rule for name. A source gets one with only its name set.
func (f *Finder) Find(name string, others Others) *Found {
	if found := f.found[name]; found != nil {
		return found
	}
	found := &Found{Rule: rules.Rule{Name: name}}
	if rule := f.explicit[name]; rule != nil {
		found.Rule = *rule
	}
	f.found[name] = found
	if found.Recipe.Origin != rules.NoRecipe || found.Phony {
		return found
	}
	// Asking another folder may lead back here, in the middle of a chain.
	inUse := f.inUse
	if slices.Contains(inUse, true) {
		f.inUse = make([]bool, len(inUse))
	}
	outerTries, outerOthers := f.tries, f.others
	f.tries = 0
	f.others = others
	m := f.match(name, 0, f.version < realmake.V404)
	found.CutShort = m == nil && f.tries > mostTries
	f.inUse = inUse
	f.tries = outerTries
	f.others = outerOthers
	if m != nil {
		f.adopt(found, m)
	} else if !found.Declared && f.set.Default.Origin != rules.NoRecipe {
		found.Recipe, found.Implicit, found.CatchAll = f.set.Default, true, true
	}
	return found
}

func (f *Finder) adopt(found *Found, m *match) {
	found.Recipe, found.Implicit = m.pattern.Recipe, true
	found.CatchAll = m.target == "%" && !m.usesStem()
	found.HasPatternPrereqs = len(m.prereqs) > 0
	found.Prereqs = append(m.prereqs, found.Prereqs...)
	for _, target := range m.pattern.Targets {
		if target != m.target {
			found.Peers = append(found.Peers, m.fill(target))
		}
	}
	for name, step := range m.chain {
		if f.found[name] == nil || f.found[name].Recipe.Origin == rules.NoRecipe {
			link := &Found{Rule: rules.Rule{Name: name, Intermediate: !f.mentioned[name]}}
			f.found[name] = link
			f.adopt(link, step)
		}
	}
	for _, prereq := range m.prereqs {
		if m.pattern.Terminal && f.found[prereq.Name] == nil && f.explicit[prereq.Name] == nil {
			f.found[prereq.Name] = &Found{Rule: rules.Rule{Name: prereq.Name}}
		}
	}
}

// Resembles reports whether name matches the target of a pattern rule, whatever
// its prerequisites. Rules for any name do not count, nor built-in ones unless builtin is set.
func (f *Finder) Resembles(name string, builtin bool) bool {
	return slices.ContainsFunc(f.set.Patterns, func(p rules.Pattern) bool {
		counts := p.Recipe.Origin == rules.Written && !p.Recipe.CallsMake() || builtin && p.Recipe.Origin != rules.NoRecipe
		return counts && slices.ContainsFunc(p.Targets, func(target string) bool {
			_, whole := expand.Match(target, name)
			_, base := expand.Match(target, path.Base(name))
			return target != "%" && (whole || base)
		})
	})
}

// HasIntricatePatterns reports whether some pattern rule has prerequisites that the search cannot be sure of.
func (f *Finder) HasIntricatePatterns() bool {
	return f.set.ExpandsTwice || len(f.set.VPaths) > 0 || slices.ContainsFunc(f.set.Patterns, func(p rules.Pattern) bool {
		return slices.ContainsFunc(p.Prereqs, func(q rules.Prereq) bool { return strings.ContainsAny(q.Name, `*?[\(~`) })
	})
}

// Locations returns the places, besides its own, where make looks for name.
func (f *Finder) Locations(name string) []string {
	var places []string
	for _, vpath := range f.set.VPaths {
		if _, ok := expand.Match(vpath.Pattern, name); ok && !fspath.IsAbs(name) {
			for _, dir := range vpath.Dirs {
				places = append(places, fspath.TrimDot(fspath.Child(dir, name)))
			}
		}
	}
	return places
}

// match is a pattern rule applied to a name.
type match struct {
	*option
	dir, stem string
	prereqs   []rules.Prereq
	chain     map[string]*match // how to make the prerequisites that are intermediate
}

func (m *match) fill(pattern string) string {
	before, after, wild := strings.Cut(pattern, "%")
	if !wild {
		return pattern
	}
	return m.dir + before + m.stem + after
}

func (m *match) usesStem() bool {
	return m.pattern.Deferred != "" || slices.ContainsFunc(m.pattern.Prereqs, func(p rules.Prereq) bool { return strings.Contains(p.Name, "%") })
}

// candidates returns the rules whose target matches name, in the order that make tries them.
func (f *Finder) candidates(name string, depth int) []match {
	slash := strings.LastIndexByte(strings.TrimSuffix(name, "/"), '/') + 1
	var matches []match
	specific := false
	options := f.options(name[:slash])
	for i := range options {
		o := &options[i]
		if o.target == "%" && depth > 0 && !o.pattern.Terminal {
			continue
		}
		m, subject := match{option: o}, name
		if !o.hasDir {
			m.dir, subject = name[:slash], name[slash:]
		}
		if len(subject) < len(o.prefix)+len(o.suffix) || len(name) < len(o.target) ||
			!strings.HasSuffix(subject, o.suffix) || !strings.HasPrefix(subject, o.prefix) || f.inUse[o.index] {
			continue
		}
		specific = specific || o.target != "%"
		if m.stem = subject[len(o.prefix) : len(subject)-len(o.suffix)]; o.usable && f.mayApply(&m) {
			matches = append(matches, m)
		}
	}
	if specific || depth > 0 {
		matches = slices.DeleteFunc(matches, func(m match) bool { return !m.pattern.Terminal && slices.Contains(m.pattern.Targets, "%") })
	}
	if f.version >= realmake.V382 {
		slices.SortStableFunc(matches, func(a, b match) int { return cmp.Compare(len(a.dir)+len(a.stem), len(b.dir)+len(b.stem)) })
	}
	return matches
}

// mayApply rules out a built-in rule whose stem no file shares. Those are most
// of the rules for a depfile, and each would start a search for chains.
func (f *Finder) mayApply(m *match) bool {
	if m.pattern.Recipe.Origin != rules.Builtin || m.target != "%" || m.pattern.Terminal || f.renames || f.kindsIn(m.dir).versioned || !strings.Contains(m.stem, ".") {
		return true
	}
	return f.kindsIn(m.dir).stems[m.stem] || f.mentionedKinds.stems[m.stem]
}

// match searches first without chains, then with. Lenient counts any mention
// of a prerequisite as "ought to exist", which 4.4 does only as a last resort.
func (f *Finder) match(name string, depth int, lenient bool) *match {
	if f.tries++; f.tries > mostTries || len(name) > LongestName {
		return nil
	}
	matches := f.candidates(name, depth)
	if depth > longestChain && len(matches) > 0 {
		f.tries += mostTries
		return nil
	}
	for i := range matches {
		f.fillPrereqs(&matches[i], name)
	}
	for _, chains := range []bool{false, true} {
		for i := range matches {
			if m := &matches[i]; (!chains || !m.pattern.Terminal) && f.applies(m, name, depth, chains, lenient) {
				return m
			}
		}
	}
	if !lenient && depth == 0 && len(matches) > 0 {
		return f.match(name, depth, true)
	}
	return nil
}

func (f *Finder) fillPrereqs(m *match, name string) {
	if m.pattern.Deferred == "" {
		m.prereqs = make([]rules.Prereq, 0, len(m.pattern.Prereqs))
		for _, prereq := range m.pattern.Prereqs {
			names := []string{fspath.TrimDot(m.fill(prereq.Name))}
			if strings.ContainsAny(prereq.Name, "*?[") && len(f.glob(names[0])) > 0 {
				names = f.glob(names[0])
			}
			for _, prereq.Name = range names {
				m.prereqs = append(m.prereqs, prereq)
			}
		}
		return
	}
	scope := f.scopeFor(name).Bind("*", m.dir+m.stem).Bind("stem-", m.stem)
	orderOnly := false
	for _, word := range expand.Split(m.pattern.Deferred, " \t") {
		orderOnly = orderOnly || word == "|"
		for _, prereq := range rules.ExpandPrereqs(strings.Replace(word, "%", "$(stem-)", 1), scope) {
			if prereq.OrderOnly = prereq.OrderOnly || orderOnly; strings.Contains(word, "%") {
				prereq.Name = m.dir + prereq.Name
			}
			m.prereqs = append(m.prereqs, prereq)
		}
	}
}

func (f *Finder) applies(m *match, name string, depth int, chains, lenient bool) bool {
	f.inUse[m.index] = true
	defer func() { f.inUse[m.index] = false }()
	m.chain = nil
	for _, prereq := range m.prereqs {
		// A built-in rule is no reason to read another makefile.
		if f.oughtToExist(prereq.Name, name, lenient, m.pattern.Recipe.Origin == rules.Written || depth == 0 && m.compiles(prereq.Name)) {
			continue
		}
		if !chains {
			return false
		}
		step := f.match(prereq.Name, depth+1, lenient)
		if step == nil {
			return false
		}
		if m.chain == nil {
			m.chain = map[string]*match{}
		}
		m.chain[prereq.Name] = step
	}
	return true
}

// compiles picks out the one case where a built-in rule may wait for another
// folder: an object whose source is still to be generated.
func (m *match) compiles(prereq string) bool {
	return m.target == "%.o" && slices.Contains(compiledKinds, path.Ext(prereq))
}

var compiledKinds = []string{".c", ".cc", ".cpp"}

func (f *Finder) oughtToExist(name, target string, lenient, askOthers bool) bool {
	known := func(name string) bool {
		rule := f.explicit[name]
		return rule != nil && rule.Declared || lenient && f.mentioned[name] || f.world.Exists(name)
	}
	if rule := f.explicit[target]; known(name) ||
		rule != nil && f.mentioned[name] && slices.ContainsFunc(rule.Prereqs, func(p rules.Prereq) bool { return p.Name == name }) {
		return true
	}
	places := f.Locations(name)
	return slices.ContainsFunc(places, known) ||
		askOthers && (f.others(name) || slices.ContainsFunc(places, f.others))
}
