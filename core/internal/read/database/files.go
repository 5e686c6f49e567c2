package database

import (
	"slices"
	"strings"

	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/sys/realmake"
)

// entry is one block of the section "Files", with its lists still unsplit.
type entry struct {
	rules.Rule
	prereqs, peers, stem string
	variables            []Setting
	// considered says that make has looked for the file, and absent that it found none.
	considered, absent bool
}

// parseEntries returns the entries that say something, and the names of all.
func parseEntries(text *lines) (entries []*entry, all *names) {
	all = &names{known: make(map[string]bool, strings.Count(text.rest, "\n\n"))}
	var e, current entry
	keep := func() {
		if current.Declared && !current.isBuiltin() || current.Phony || current.Intermediate || current.prereqs != "" || len(current.variables) > 0 || current.Recipe.Origin == rules.Written {
			kept := current
			entries = append(entries, &kept)
		}
	}
	var previous string
	var ahead []Setting // newer makes print a target's variables before it
	for text.rest != "" {
		line := text.next()
		switch {
		case e.read(line, text):
			keep()
			e.Declared, e.variables, ahead = previous != "# Not a target:", ahead, nil
			current = e
			all.add(e.Name)
		case atRecipe(line):
			current.Recipe = readRecipe(line, text)
		case !isOrigin(previous) || previous == "# automatic":
		case strings.HasPrefix(line, "# "):
			if a, ok := parseAssignment(line[2:]); ok {
				current.variables = append(current.variables, newSetting(previous, a))
			}
		default:
			_, rest, _, _ := cutHeader(line)
			if a, ok := parseAssignment(rest); ok {
				ahead = append(ahead, newSetting(previous, a))
			}
		}
		previous = line
	}
	keep()
	return entries, all
}

// read takes header for an entry only if make's comments follow it.
func (e *entry) read(header string, text *lines) (ok bool) {
	if !text.at("#  ") {
		return false
	}
	*e = entry{}
	if e.Name, e.prereqs, e.DoubleColon, ok = cutHeader(header); !ok {
		return false
	}
	ok = false
	for text.at("#  ") && !atRecipe(text.rest) {
		switch comment := text.next()[3:]; {
		case strings.HasPrefix(comment, "Implicit rule search has"):
			ok = true
		case strings.HasPrefix(comment, "Phony target"):
			e.Phony = true
		case strings.HasPrefix(comment, "File is an intermediate"):
			e.Intermediate = true
		case strings.HasPrefix(comment, "File is a prerequisite of .NOTINTERMEDIATE"):
			e.Intermediate = false
		case strings.HasPrefix(comment, "Last modified"), strings.HasPrefix(comment, "File is very old"):
			e.considered = true
		case strings.HasPrefix(comment, "File does not exist"):
			e.considered, e.absent = true, true
		case strings.HasPrefix(comment, "Also makes: "):
			e.peers = strings.TrimPrefix(comment, "Also makes: ")
		case strings.HasPrefix(comment, "Implicit/static pattern stem: "):
			e.stem = strings.Trim(strings.TrimPrefix(comment, "Implicit/static pattern stem: "), "`'")
		}
	}
	return ok
}

// isBuiltin tells make's own suffix rules from a rule that --eval gave, which make calls built-in too.
func (e *entry) isBuiltin() bool {
	return e.Recipe.Origin == rules.Builtin && strings.HasPrefix(e.Name, ".") && e.prereqs == ""
}

// names is the set of names with entries, which every prerequisite has.
type names struct {
	known     map[string]bool
	mostWords int
}

func (n *names) add(name string) {
	n.known[name], n.mostWords = true, max(n.mostWords, strings.Count(name, " ")+1)
}

func (d *Database) addRules(entries []*entry, all *names, deferred bool, version realmake.Version, scope expand.Scope) {
	d.Rules = make([]rules.Rule, 0, len(entries))
	var suffixes []string
	for _, e := range entries {
		if e.Name == ".SUFFIXES" {
			suffixes = strings.Fields(e.prereqs)
		}
	}
	// Make prints in hash order, and keeps the rules of a double-colon target together.
	slices.SortStableFunc(entries, func(a, b *entry) int { return strings.Compare(a.Name, b.Name) })
	for _, e := range entries {
		if d.applySpecial(e) || isSuffixRule(e, suffixes) || !e.Declared && !e.Phony && !e.Intermediate && e.prereqs == "" {
			continue
		}
		if e.Recipe.Origin == rules.Builtin {
			e.Recipe.Origin, e.Recipe.Lines = rules.Written, []string{"from --eval"}
		}
		if deferred && strings.Contains(e.prereqs, "$") {
			e.Prereqs = d.expandPrereqs(e, scope, version)
		} else {
			e.Prereqs = splitPrereqs(e.prereqs, all)
		}
		if first := slices.IndexFunc(e.Prereqs, func(p rules.Prereq) bool { return p.Wait }); first >= 0 && version < realmake.V382 {
			for i := first; i < len(e.Prereqs); i++ { // it keeps only the first .WAIT of a rule
				e.Prereqs[i].Wait = true
			}
		}
		peers := splitPrereqs(e.peers, all)
		for _, peer := range peers {
			if peer.Name != e.Name {
				e.Peers = append(e.Peers, peer.Name)
			}
		}
		e.Always = e.DoubleColon && e.prereqs == "" && e.Recipe.Origin != rules.NoRecipe
		d.addRule(e.Rule)
	}
}

// applySpecial handles the entries that are settings rather than rules.
func (d *Database) applySpecial(e *entry) (special bool) {
	if strings.HasPrefix(e.Name, Prefix) || strings.Contains(e.prereqs, Prefix) {
		return true
	}
	for _, a := range e.variables {
		a.Target = e.Name
		d.addSetting(a)
	}
	switch e.Name {
	case ".DEFAULT":
		d.Default = e.Recipe
	case ".SECONDARY":
		d.AllSecondary = e.prereqs == ""
	case ".ONESHELL":
		d.OneShell = true
	case ".SECONDEXPANSION":
		d.ExpandsTwice = true
	default:
		return slices.Contains(specialTargets, e.Name)
	}
	return true
}

var specialTargets = []string{
	".PHONY", ".SUFFIXES", ".PRECIOUS", ".INTERMEDIATE", ".NOTINTERMEDIATE", ".DELETE_ON_ERROR", ".IGNORE",
	".LOW_RESOLUTION_TIME", ".SILENT", ".EXPORT_ALL_VARIABLES", ".POSIX", ".NOTPARALLEL", ".WAIT", ".NOEXPORT", ".MAKE",
}

func isSuffixRule(e *entry, suffixes []string) bool {
	if e.isBuiltin() {
		return true
	}
	return strings.HasPrefix(e.Name, ".") && e.prereqs == "" && slices.ContainsFunc(suffixes, func(from string) bool {
		to, ok := strings.CutPrefix(e.Name, from)
		return ok && (to == "" || slices.Contains(suffixes, to))
	})
}

// addRule joins the rules of a double-colon target into one.
func (d *Database) addRule(r rules.Rule) {
	if len(d.Rules) == 0 || d.Rules[len(d.Rules)-1].Name != r.Name {
		d.Rules = append(d.Rules, r)
		return
	}
	first := &d.Rules[len(d.Rules)-1]
	first.Prereqs = append(first.Prereqs, r.Prereqs...)
	first.Recipe.Origin = max(first.Recipe.Origin, r.Recipe.Origin)
	first.Recipe.Lines = append(first.Recipe.Lines, r.Recipe.Lines...)
	first.Always = first.Always || r.Always
}

// splitPrereqs splits at spaces, but keeps together the longest run of words
// that is a known name.
func splitPrereqs(list string, all *names) (prereqs []rules.Prereq) {
	if list == "" {
		return nil
	}
	words := strings.Split(list, " ")
	prereqs = make([]rules.Prereq, 0, len(words))
	var next rules.Prereq
	for len(words) > 0 {
		count := 1
		if all != nil {
			for count = min(all.mostWords, len(words)); count > 1 && !all.known[strings.Join(words[:count], " ")]; {
				count--
			}
		}
		switch name := strings.Join(words[:count], " "); name {
		case "":
		case "|":
			next.OrderOnly = true
		case ".WAIT":
			next.Wait = true
		default:
			next.Name = name
			prereqs, next.Wait = append(prereqs, next), false
		}
		words = words[count:]
	}
	return prereqs
}
