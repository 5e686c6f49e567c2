package scan

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/syntax/makefile"
)

// flow knows which variables can reach a rule.
type flow struct {
	users map[string][]string // variable -> the variables whose values depend on it, or anyLine
	first map[string]makefile.Position
	// open holds a name for each open conditional. It counts as a variable that the lines within it use.
	open  []string
	count int
}

// anyLine stands for a line that may do more than set a variable.
const anyLine = ""

// conditionalPrefix starts the name of a conditional, and of no variable.
const conditionalPrefix = "if "

func isConditional(user string) bool { return strings.HasPrefix(user, conditionalPrefix) }

func newFlow() flow { return flow{users: map[string][]string{}, first: map[string]makefile.Position{}} }

// consulted are the variables that make itself looks at.
var consulted = []string{anyLine, "VPATH", "GPATH", ".EXTRA_PREREQS", ".DEFAULT_GOAL", ".LIBPATTERNS"}

// silenceTests choose how much a recipe prints, from a flag that makefiles are read with.
var silenceTests = []string{"findstring s,", "findstring w,", "filter s%", "filter %s"}

func (f *flow) add(user, text string, at makefile.Position) {
	if slices.ContainsFunc(silenceTests, func(test string) bool { return strings.Contains(text, test) }) {
		return
	}
	if strings.Contains(user, "$") || makefile.Uses(text, "eval") || isConditional(user) && makefile.Uses(text, "shell") {
		user = anyLine
	}
	for name := range makefile.Variables(text) {
		if _, seen := f.first[name]; !seen {
			f.first[name] = at
		}
		f.users[name] = append(f.users[name], user)
	}
}

// addCondition follows a conditional's line, and returns the user of the variables in it.
func (f *flow) addCondition(word string) (user string) {
	if strings.HasPrefix(word, "if") {
		f.count++
		name := conditionalPrefix + strconv.Itoa(f.count)
		f.decide(name)
		f.open = append(f.open, name)
	}
	if len(f.open) == 0 {
		return anyLine
	}
	if user = f.open[len(f.open)-1]; word == "endif" {
		f.open = f.open[:len(f.open)-1]
	}
	return user
}

// decide notes that the open conditionals decide whether a user gets a value.
func (f *flow) decide(user string) {
	if len(f.open) > 0 {
		innermost := f.open[len(f.open)-1]
		f.users[innermost] = append(f.users[innermost], user)
	}
}

// onlySets reports whether a line does nothing but give a variable of the makefile's own a value.
func onlySets(line makefile.Line) bool {
	isOwn := !strings.ContainsAny(line.Name, "$.") && !strings.Contains(line.Name, "MAKE") && line.Name != "SHELL" && !line.Exported
	expandsNothing := line.Operator == "=" || line.Operator == "?=" || !strings.Contains(line.Value, "$")
	return line.Kind == makefile.Assignment && isOwn && expandsNothing && !runsCommand(line) && !makefile.Uses(line.Value, "eval")
}

func (f *flow) shapesRules(name string) (at makefile.Position, ok bool) {
	if len(f.users[name]) == 0 {
		return at, false
	}
	computed := slices.DeleteFunc(slices.Collect(maps.Keys(f.users)), func(spelled string) bool { return !strings.Contains(spelled, "$") })
	seen := map[string]bool{name: true}
	for queue := []string{name}; len(queue) > 0; queue = queue[1:] {
		users := slices.Clip(f.users[queue[0]])
		for _, spelled := range computed {
			if queue[0] != name && !isConditional(queue[0]) && makefile.MayName(spelled, queue[0]) {
				users = append(users, f.users[spelled]...)
			}
		}
		for _, user := range users {
			if slices.Contains(consulted, user) {
				return f.first[name], true
			}
			if !seen[user] {
				seen[user], queue = true, append(queue, user)
			}
		}
	}
	return at, false
}
