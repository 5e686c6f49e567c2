// Package argparse reads a command line as GNU make 3.81 to 4.4.1 would.
//
// It touches neither files nor the environment. POSIXLY_CORRECT needs no
// input: make asks getopt for its arguments in order, which overrides it.
package argparse

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Command is a parsed command line. Each list keeps the typed order.
type Command struct {
	Options     []Option
	Assignments []Assignment
	Goals       []string
	// OptionsEnd is the index of the argument "--", or the number of arguments.
	// An option inserted there is read after all the others.
	OptionsEnd int
}

// Parse reads make's arguments, without the program name. An error means that
// make will refuse them, and should be left to do so in its own words.
func Parse(args []string) (Command, error) {
	p := parser{rest: args}
	p.OptionsEnd = len(args)
	for len(p.rest) > 0 {
		switch arg := p.next(); {
		case arg == "--":
			p.OptionsEnd = len(args) - len(p.rest) - 1
			for len(p.rest) > 0 {
				p.operand(p.next())
			}
		case strings.HasPrefix(arg, "--"):
			p.long(arg[2:])
		case len(arg) > 1 && arg[0] == '-':
			p.cluster(arg[1:])
		default:
			p.operand(arg)
		}
	}
	return p.Command, p.err
}

// Has reports whether any of the named options was given.
func (c Command) Has(names ...Name) bool {
	return slices.ContainsFunc(c.Options, func(o Option) bool { return slices.Contains(names, o.Name) })
}

// Values returns the value of each use of the named options.
func (c Command) Values(names ...Name) []string {
	var values []string
	for _, o := range c.Options {
		if slices.Contains(names, o.Name) {
			values = append(values, o.Value)
		}
	}
	return values
}

// Args spells the command as arguments that Parse reads back the same.
func (c Command) Args() []string {
	var args []string
	for _, o := range c.Options {
		args = append(args, o.args()...)
	}
	args = append(args, "--")
	for _, a := range c.Assignments {
		args = append(args, a.Text)
	}
	return append(args, c.Goals...)
}

// parser goes on after an error, as make does for MAKEFLAGS.
type parser struct {
	Command
	rest []string
	err  error
}

func (p *parser) next() string {
	arg := p.rest[0]
	p.rest = p.rest[1:]
	return arg
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

func (p *parser) operand(arg string) {
	if assignment, ok := parseAssignment(arg); ok {
		p.Assignments = append(p.Assignments, assignment)
	} else if arg == "" {
		p.fail(errors.New("an empty argument is no goal"))
	} else if arg != "-" {
		p.Goals = append(p.Goals, arg)
	}
}

func (p *parser) long(arg string) {
	typed, value, attached := strings.Cut(arg, "=")
	s, err := findLong(typed)
	switch {
	case err != nil:
		p.fail(err)
	case attached && s.value == noValue:
		p.fail(fmt.Errorf("option --%s takes no value", s.name))
	default:
		p.option(s, value, attached)
	}
}

func (p *parser) cluster(letters string) {
	for i := range len(letters) {
		s, err := findShort(letters[i])
		switch {
		case err != nil:
			p.fail(err)
		case s.value == noValue:
			p.option(s, "", false)
		default:
			p.option(s, letters[i+1:], i+1 < len(letters))
			return
		}
	}
}

func (p *parser) option(s *spec, value string, given bool) {
	if !given && len(p.rest) > 0 && s.value.takes(p.rest[0]) {
		value, given = p.next(), true
	}
	switch {
	case s.value == countValue && given && (!allDigits(value) || strings.Trim(value, "0") == ""):
		p.fail(fmt.Errorf("option --%s needs a positive number", s.name))
	case value == "" && (s.value == requiredValue || given && s.value == attachedValue):
		p.fail(fmt.Errorf("option --%s needs a value", s.name))
	default:
		p.Options = append(p.Options, Option{Name: s.name, Value: value, short: s.short})
	}
}

func (k valueKind) takes(next string) bool {
	switch k {
	case requiredValue:
		return true
	case countValue:
		return allDigits(next)
	case loadValue:
		return next != "" && (next[0] == '.' || allDigits(next[:1]))
	default:
		return false
	}
}

func allDigits(s string) bool { return strings.Trim(s, "0123456789") == "" }
