package core

import (
	"errors"
	"os"

	"autorecurse/argparse"
	"autorecurse/core/internal/explain/doctor"
	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/sys/environ"
)

// Query is a question about a project. Answering runs no recipe.
type Query struct {
	// Args are arguments as make takes them: -C, -f and variables.
	Args []string
}

// The answers.
type (
	Target      = report.Target
	Explanation = report.Explanation
	Picture     = report.Picture
)

// Targets lists every target of the project.
func (q Query) Targets() ([]Target, error) {
	in, err := q.inspectSound()
	if err != nil {
		return nil, err
	}
	return in.DescribedTargets(), nil
}

// Why explains what make would do for a target.
func (q Query) Why(target string) (Explanation, error) {
	in, err := q.inspectSound(target)
	if err != nil {
		return Explanation{}, err
	}
	return in.ExplainGoal()
}

// Graph returns what the targets reach, or without any, the whole project.
func (q Query) Graph(targets []string) (Picture, error) {
	in, err := q.inspectSound(targets...)
	if err == nil && len(targets) > 0 {
		err = in.CheckGoals()
	}
	if err != nil {
		return Picture{}, err
	}
	return in.Picture(), nil
}

// Finding is the result of one of Doctor's checks.
type Finding = doctor.Finding

// Doctor checks the installation and the project. Broken says that a finding breaks a build.
func (q Query) Doctor() (findings []Finding, broken bool) {
	env := environ.List(os.Environ())
	command, _ := argparse.Parse(q.Args)
	findings, hasMake := doctor.Installation(env, optedOut(env, command), defaultTimeout)
	if !hasMake {
		return findings, doctor.Broken(findings)
	}
	in, err := q.inspectSettled()
	if err != nil {
		findings = append(findings, doctor.Unchecked(err, !errors.As(err, &noMakefile{})))
		return findings, doctor.Broken(findings)
	}
	findings = append(findings, doctor.Direnv(env, in.Root, in.Here))
	findings = append(findings, doctor.Project(in.View, in.Linked)...)
	return findings, doctor.Broken(findings)
}
