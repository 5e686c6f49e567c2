package core

import (
	"strconv"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/sys/environ"
)

// carryExports gives each job the exports that the top make's own recipe lacks.
func (t *tools) carryExports(p *planner.Plan, settings *exports.Resolver, env environ.List) environ.List {
	lists := map[string]environ.Changes{}
	for _, s := range p.SubMakes {
		if s.Job == nil || p.Settings.Live(s.Setting) == s.Setting {
			continue
		}
		name := strconv.Itoa(int(s.Setting))
		if _, known := lists[name]; !known {
			_ = t.working(func() error {
				lists[name] = settings.Beyond(s.Setting)
				return nil
			})
		}
		s.Job.How.Exports = name
	}
	return submake.CarryExports(env, lists)
}
