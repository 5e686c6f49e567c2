package core

import (
	"fmt"
	"slices"

	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/run/outcome"
	"autorecurse/core/internal/sys/realmake"
)

// namingFailures has a build under -k end with the nested targets that have failed, since their errors may lie far above.
func (t *tools) namingFailures(planned call, plan *planner.Plan, args arguments, where location) call {
	_, isSummarized := outcome.LogOf(planned.env)
	hasJobs := slices.ContainsFunc(plan.SubMakes, func(s *planner.SubMake) bool { return s.Job != nil })
	keepsGoing := args.keepsGoing() || plan.AddsKeepGoing
	if !keepsGoing || !hasJobs || !plan.RunsRecipes() || isSummarized {
		return planned
	}
	var log outcome.Log
	log, planned.env = outcome.NewLog(t.cache, planned.env)
	planned.after = func(status int) {
		failed := log.Close(status).Failed
		if status != 0 && !realmake.Signalled(status) && len(failed) > 0 {
			complain(fmt.Errorf("failed: %s", report.ListNames(where.here, failed)), 0)
		}
	}
	return planned
}
