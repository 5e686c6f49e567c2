package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"
	"unicode"

	"autorecurse/core/internal/record/analysis"
)

// This file draws a profile along the time axis.

// rows gives each step the first row in which it overlaps no other of its group.
func rows(steps []analysis.Step, groupOf func(analysis.Step) string) (rowOf []int, counts map[string]int) {
	ends, counts := map[string][]time.Duration{}, map[string]int{}
	for _, step := range steps {
		group := groupOf(step)
		row := slices.IndexFunc(ends[group], func(end time.Duration) bool { return end <= step.Start })
		if row < 0 {
			row, ends[group] = len(ends[group]), append(ends[group], 0)
		}
		ends[group][row], rowOf, counts[group] = step.End, append(rowOf, row), len(ends[group])
	}
	return rowOf, counts
}

func (p Profile) inOrder() []analysis.Step {
	return slices.SortedStableFunc(slices.Values(p.measured.Steps), func(a, b analysis.Step) int { return cmp.Compare(a.Start, b.Start) })
}

// span is an event of the trace format that Perfetto reads. Times are in microseconds.
type span struct {
	Name     string `json:"name"`
	Category string `json:"cat"`
	Phase    string `json:"ph"`
	Start    int64  `json:"ts"`
	Duration int64  `json:"dur"`
	Process  int    `json:"pid"`
	Row      int    `json:"tid"`
}

// Trace returns one span for each target, for Perfetto.
func (p Profile) Trace() ([]byte, error) {
	steps := p.inOrder()
	rowOf, _ := rows(steps, func(analysis.Step) string { return "" })
	spans := []span{}
	for i, step := range steps {
		category := "recipe"
		switch {
		case step.Critical:
			category = "critical"
		case step.IsReading:
			category = "reading"
		}
		spans = append(spans, span{nameOf(step), category, "X", step.Start.Microseconds(), max(step.End-step.Start, 0).Microseconds(), 1, rowOf[i] + 1})
	}
	// Commands get a track of their own, since they overlap the readings.
	for _, command := range p.measured.Commands {
		spans = append(spans, span{spellCommand(command.Text), "shell", "X", command.Start.Microseconds(), command.Length().Microseconds(), 2, 1})
	}
	return json.Marshal(map[string][]span{"traceEvents": spans})
}

func xmlText(text string) string {
	return strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return unicode.ReplacementChar
		}
		return r
	}, text))
}

// SVG draws the timeline by folder. Recipes that call make are left out, since their calls' recipes are there.
func (p Profile) SVG() string {
	const left, width, top, rowHeight, letterWidth = 130.0, 760.0, 44, 16, 5.8
	m := p.measured
	steps := slices.DeleteFunc(p.inOrder(), func(step analysis.Step) bool { return step.Calls && step.Own*2 < step.End-step.Start })
	rowOf, counts := rows(steps, func(step analysis.Step) string { return step.Dir })
	x := func(at time.Duration) float64 { return left + width*float64(at)/float64(max(m.Wall, 1)) }
	var lanes, bars strings.Builder
	topOf, bottom := map[string]int{}, top
	for i, step := range steps {
		if _, known := topOf[step.Dir]; !known {
			height := counts[step.Dir]*rowHeight + 4
			fmt.Fprintf(&lanes, `<rect y="%d" width="100%%" height="%d" fill="%s"/><text x="6" y="%d">%s/</text>`+"\n",
				bottom, height, []string{"#f3f5f8", "#ffffff"}[len(topOf)%2], bottom+14, xmlText(step.Dir))
			topOf[step.Dir], bottom = bottom+2, bottom+height
		}
		y := topOf[step.Dir] + rowOf[i]*rowHeight
		length := max(x(step.End)-x(step.Start)-0.5, 0.5)
		start := min(x(step.Start), left+width-length-0.1) // the least length must not pass the axis
		color := "#9db8d9"
		if step.Critical {
			color = "#f08c3a"
		}
		fmt.Fprintf(&bars, `<rect x="%.1f" y="%d" width="%.1f" height="%d" fill="%s"><title>%s, %s</title></rect>`+"\n",
			start, y+1, length, rowHeight-2, color, xmlText(nameOf(step)), seconds(step.End-step.Start))
		if name := path.Base(step.Path); float64(len(name))*letterWidth+4 < length {
			fmt.Fprintf(&bars, `<text x="%.1f" y="%d" font-size="10">%s</text>`+"\n", x(step.Start)+2, y+12, xmlText(name))
		}
	}
	for tick := range time.Duration(5) {
		at := m.Wall * tick / 4
		fmt.Fprintf(&lanes, `<path d="M%.1f %dV%d" stroke="#c8ced6"/><text x="%[1]f" y="%[4]d" text-anchor="middle" fill="#555">%[5]s</text>`+"\n", x(at), top, bottom, top-5, seconds(at))
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%d" font-family="Helvetica, Arial, sans-serif" font-size="12">`+"\n"+
		`<rect width="100%%" height="100%%" fill="#ffffff"/><text x="6" y="16">The critical path is orange: %s, or %s with only the observed edges.</text>`+"\n%s%s</svg>\n",
		left+width+30, bottom+4, seconds(m.Length), seconds(m.Observed), lanes.String(), bars.String())
}
