package database

import (
	"strings"

	"autorecurse/core/internal/read/rules"
)

// Inquiry is what `make -pq --debug=b,m` shows of make's walk through its goals.
type Inquiry struct {
	// Considered holds each file that make looked for, after its search paths,
	// second expansion and implicit rule search.
	Considered []Considered
	// Listed holds the folders that make listed.
	Listed []string
	// Due holds the targets that make set out to remake.
	Due map[string]bool
}

// Considered is a file that make looked for.
type Considered struct {
	Name                     string
	Prereqs                  []rules.Prereq // with the files that are made along with it
	Absent, Phony, HasRecipe bool
}

// ParseInquiry reads make's standard output.
func ParseInquiry(output string) (Inquiry, error) {
	preamble, printed, _ := strings.Cut(withoutCarriageReturns(output), heading)
	parts, err := cutSections(printed)
	if err != nil {
		return Inquiry{}, err
	}
	inquiry := Inquiry{Listed: parseListed(parts.directories), Due: map[string]bool{}}
	for line := range strings.Lines(preamble) {
		if _, quoted, ok := strings.Cut(line, "Must remake target "); ok && len(quoted) > len("''.\n") {
			inquiry.Due[quoted[1:len(quoted)-len("'.\n")]] = true
		}
	}
	_, files, _ := strings.Cut(parts.rules, "\n# Files\n")
	var lists []string
	all := &names{known: map[string]bool{}}
	var e entry
	for text := (&lines{files}); text.rest != ""; {
		if !e.read(text.next(), text) {
			continue
		}
		hasRecipe := skipToRecipe(text)
		if e.considered {
			all.add(e.Name)
			inquiry.Considered = append(inquiry.Considered, Considered{Name: e.Name, Absent: e.absent, Phony: e.Phony, HasRecipe: hasRecipe})
			lists = append(lists, e.prereqs+" "+e.peers)
		}
	}
	for i, list := range lists {
		inquiry.Considered[i].Prereqs = splitPrereqs(strings.TrimSpace(list), all)
	}
	return inquiry, nil
}

// skipToRecipe passes the rest of an entry, and reports whether it has a recipe.
func skipToRecipe(text *lines) bool {
	for text.rest != "" && !text.at("\n") {
		if line := text.next(); atRecipe(line) {
			readRecipe(line, text)
			return true
		}
	}
	return false
}
