package adopt

import (
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/recipe"
	"autorecurse/core/internal/sys/fspath"
)

// This file divides a recipe. Calls become prerequisites, so a command that
// must run before one of them becomes a prerequisite too: a step.

// fate is what becomes of some commands.
type fate uint8

const (
	replaced fate = iota // calls, and the messages that announce them
	step                 // they get a target of their own
	rest                 // they stay the rule's recipe
)

// part is a run of commands with one fate.
type part struct {
	fate     fate
	commands []command
	// start indexes the line that new lines for it go ahead of.
	start int
	// stretch counts the lines before it of those conditionals that hold a replaced call. Each stretch has its own rule line.
	stretch int
	// suffix is what a step's name adds to its target's.
	suffix string
}

// fitsInStep reports whether a command would do the same in another rule, apart from the words of a message.
func (r *rule) fitsInStep(c command) bool {
	return c.line != r.header && (!r.usesAutomatic("@*^+?<|", c) || recipe.IsEcho(recipe.Expand(r.lines[c.line].Command, r.scopeFor(r.targets[0]))))
}

func (r *rule) divide() (parts []part, err error) {
	singles, err := r.locateCommands()
	if err != nil {
		return nil, err
	}
	r.decideFates(singles)
	for _, single := range singles {
		if last := len(parts) - 1; last >= 0 && parts[last].fate == single.fate && parts[last].stretch == single.stretch {
			parts[last].commands = append(parts[last].commands, single.commands...)
		} else {
			parts = append(parts, single)
		}
	}
	count := 0
	for i := range parts {
		for parts[i].fate == step && parts[i].suffix == "" {
			count++
			parts[i].suffix = r.freeSuffix(count)
		}
	}
	return parts, nil
}

// locateCommands returns a part for each command. A conditional without a call that can move is kept whole.
func (r *rule) locateCommands() (singles []part, err error) {
	var open []int // the "if" lines around this one
	around, holdsCall := map[int][]int{}, map[int]bool{}
	for i := r.header; i <= r.commands[len(r.commands)-1].line; i++ {
		line := r.lines[i]
		switch isConditional := line.Kind == makefile.Conditional; {
		case isConditional && strings.HasPrefix(line.Word, "if"):
			open = append(slices.Clip(open), i)
		case isConditional && len(open) == 0:
			return nil, refusal("its rule's line stands in a conditional that ends within the recipe")
		}
		if around[i] = open; line.Word == "endif" {
			open = open[:len(open)-1]
		}
	}
	for _, c := range r.commands {
		for _, conditional := range around[c.line] {
			holdsCall[conditional] = holdsCall[conditional] || c.canMove()
		}
	}
	next, stretch := r.header, 0
	for _, c := range r.commands {
		for ; next < c.line; next++ {
			if r.lines[next].Kind == makefile.Conditional && holdsCall[around[next][len(around[next])-1]] {
				stretch++
			}
		}
		single := part{commands: []command{c}, start: c.line, stretch: stretch}
		if i := slices.IndexFunc(around[c.line], func(conditional int) bool { return !holdsCall[conditional] }); i >= 0 {
			single.start = around[c.line][i]
		}
		singles = append(singles, single)
	}
	return singles, nil
}

// decideFates goes through the runs of commands between the calls that can move.
func (r *rule) decideFates(singles []part) {
	isCall := func(p part) bool { return p.commands[0].canMove() }
	isMore := func(p part) bool { return p.commands[0].refusal != nil || p.start != p.commands[0].line }
	for end := slices.IndexFunc(singles, isCall); end >= 0; end = slices.IndexFunc(singles, isCall) {
		if slices.ContainsFunc(singles[:end], isMore) {
			for i := range end {
				singles[i].fate = step
			}
		}
		singles = singles[end+1:]
	}
	for i := range singles {
		if singles[i].fate = rest; singles[i].stretch != singles[len(singles)-1].stretch {
			singles[i].fate = step
		}
	}
}

// freeSuffix returns "-here", or from the second on "-here2", unless a target has that name.
func (r *rule) freeSuffix(count int) string {
	suffix := "-here"
	if count > 1 {
		suffix += strconv.Itoa(count)
	}
	if slices.ContainsFunc(r.targets, func(target string) bool { return r.byName[fspath.TrimDot(target+suffix)] != nil }) {
		return ""
	}
	return suffix
}
