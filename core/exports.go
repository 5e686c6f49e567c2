package core

import (
	"slices"
	"strconv"
	"strings"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/sys/environ"
)

// carryExports gives each job the exports that the top make's own recipe lacks.
func (t *tools) carryExports(p *planner.Plan, settings *exports.Resolver, env environ.List) environ.List {
	names := map[exports.ID][]string{}
	for _, b := range p.Batches {
		if b.Job == nil || p.Settings.Live(b.Setting) == b.Setting {
			continue
		}
		if _, known := names[b.Setting]; !known {
			name := strconv.Itoa(int(b.Setting))
			names[b.Setting] = []string{name}
			_ = t.working(func() error {
				env = submake.CarryExports(env, name, settings.Beyond(b.Setting))
				return nil
			})
		}
		b.Job.Exports = names[b.Setting]
	}
	return env
}

// carryAnswers keeps make from running the command of "export V = $(shell ...)"
// again for the sub-makes that nothing runs ahead of.
func (t *tools) carryAnswers(p *planner.Plan, settings *exports.Resolver, env environ.List) (_ environ.List, answers []render.Answer) {
	// Where targets have variables of their own, only make knows which command a recipe gets.
	top := &p.Folders[graph.Top]
	if !top.RunsCommands || top.Scoped || !slices.ContainsFunc(p.Batches, func(b *planner.Batch) bool { return b.Leads }) {
		return env, nil
	}
	_ = t.working(func() error {
		for _, entry := range t.reader.Answered(settings.Request(top.Reading)) {
			name, value, _ := strings.Cut(entry, "=")
			carrier := submake.AnswerCarrier(len(answers))
			env, answers = env.With(carrier, value), append(answers, render.Answer{Variable: name, Carrier: carrier})
		}
		return nil
	})
	return env, answers
}
