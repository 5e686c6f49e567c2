package core

import (
	"errors"
	"fmt"
	"io"
	"os"

	"autorecurse/argparse"
	"autorecurse/core/internal/explain/affected"
	"autorecurse/core/internal/explain/doctor"
	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/rewrite/portable"
	"autorecurse/core/internal/run/watch"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/git"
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

// Affected lists the targets that changed files reach. With goals, it keeps
// only the targets of those names. It warns if the answer may be incomplete.
func (q Query) Affected(files, goals []string) ([]string, error) {
	targets, _, err := q.AffectedChecked(files, goals)
	return targets, err
}

// AffectedChecked is Affected, and also reports whether there was no warning.
func (q Query) AffectedChecked(files, goals []string) (targets []string, complete bool, err error) {
	in, err := q.inspectTop()
	if err != nil {
		return nil, false, err
	}
	targets, warnings := affected.Targets(in, files, goals)
	warn(warnings)
	return targets, len(warnings) == 0, nil
}

// ChangedSince lists the files that differ from a git revision, and the untracked ones.
func (q Query) ChangedSince(revision string) ([]string, error) {
	args, err := parseArguments(q.call())
	if err != nil {
		return nil, err
	}
	dir, err := executionDirectory(args)
	if err != nil {
		return nil, err
	}
	files, err := git.Changes(dir, revision)
	if err != nil {
		return nil, fmt.Errorf("cannot compare with %s: %w", revision, err)
	}
	return files, nil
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

// Watch builds with the query's arguments, and again after each change of what the goals depend on.
// It writes a line to log for each round, and returns only with an error.
func (q Query) Watch(log io.Writer) error {
	return watch.Rounds(q.Args, q.lookForWatch, log)
}

func (q Query) lookForWatch() (watch.Project, error) {
	o, err := open(q.call(), false)
	if err != nil {
		return watch.Project{}, err
	}
	defer o.release()
	in, err := o.inspect(linker.Goals, portable.View{})
	if err != nil {
		return watch.Project{}, err
	}
	return in.ForWatch(), nil
}
