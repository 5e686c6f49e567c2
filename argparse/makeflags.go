package argparse

import (
	"slices"
	"strings"
)

// ParseFlags reads the value of MAKEFLAGS or GNUMAKEFLAGS. Like make, it skips
// goals, mistakes, and the options that count only on a command line.
func ParseFlags(value string) Command {
	words := splitFlags(strings.ReplaceAll(value, "$$", "$"))
	if len(words) > 0 && !strings.HasPrefix(words[0], "-") && !strings.Contains(words[0], "=") {
		words[0] = "-" + words[0]
	}
	c, _ := Parse(words)
	c.Options = slices.DeleteFunc(c.Options, func(o Option) bool {
		return slices.Contains([]Name{Directory, File, Help, OldFile, WhatIf, TempStdin}, o.Name)
	})
	return Command{Options: c.Options, Assignments: c.Assignments}
}

// Flags spells the options and assignments as a value for MAKEFLAGS.
func (c Command) Flags() string {
	c.Goals = nil
	words := c.Args()
	quote := strings.NewReplacer(`\`, `\\`, " ", `\ `, "\t", "\\\t", "$", "$$")
	for i, word := range words {
		words[i] = quote.Replace(word)
	}
	return strings.Join(words, " ")
}

// splitFlags splits at blanks. A backslash quotes one character; quotes are text.
func splitFlags(value string) []string {
	var words []string
	var word []byte
	for i := 0; i <= len(value); i++ {
		switch {
		case i == len(value) || value[i] == ' ' || value[i] == '\t':
			if len(word) > 0 {
				words, word = append(words, string(word)), word[:0]
			}
		case value[i] == '\\' && i+1 < len(value):
			i++
			fallthrough
		default:
			word = append(word, value[i])
		}
	}
	return words
}
