package report

import (
	"cmp"
	"encoding/json"
	"net/url"
	"strings"

	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// These types are the parts of SARIF 2.1.0 that code hosts need.
type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool struct {
			Driver sarifDriver `json:"driver"`
		} `json:"tool"`
		Invocations []sarifInvocation `json:"invocations"`
		Results     []sarifResult     `json:"results"`
	}
	sarifDriver struct {
		Name  string      `json:"name"`
		Rules []sarifRule `json:"rules"`
	}
	sarifRule struct {
		ID          analysis.Kind `json:"id"`
		Description sarifText     `json:"shortDescription"`
	}
	sarifText struct {
		Text string `json:"text"`
	}
	sarifInvocation struct {
		IsComplete bool `json:"executionSuccessful"`
	}
	sarifResult struct {
		Rule         analysis.Kind     `json:"ruleId"`
		Level        string            `json:"level"`
		Message      sarifText         `json:"message"`
		Locations    []sarifLocation   `json:"locations"`
		Fingerprints map[string]string `json:"partialFingerprints"`
	}
	sarifLocation struct {
		Physical struct {
			Artifact struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region struct {
				StartLine int `json:"startLine"`
			} `json:"region"`
		} `json:"physicalLocation"`
	}
)

const sarifSchema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

// SARIF returns one result for each cause. Its makefiles are named from root, as code hosts expect.
func SARIF(a Audit, root string, isComplete bool) ([]byte, error) {
	run := sarifRun{Invocations: []sarifInvocation{{isComplete}}, Results: []sarifResult{}}
	run.Tool.Driver = sarifDriver{"autorecurse", []sarifRule{
		{analysis.Stale, sarifText{"A change of a file that a recipe reads does not rebuild its target."}},
		{analysis.Race, sarifText{"Two recipes share a file, and nothing orders them."}},
	}}
	for _, g := range groupByCause(a.findings) {
		run.Results = append(run.Results, a.sarifResult(g, root))
	}
	data, err := json.MarshalIndent(sarifLog{sarifSchema, "2.1.0", []sarifRun{run}}, "", "  ")
	return append(data, '\n'), err
}

// messageEscapes keeps a name from being read as a link or a placeholder.
var messageEscapes = strings.NewReplacer("[", `\[`, "]", `\]`, "{", "{{", "}", "}}")

func (a Audit) sarifResult(g group, root string) sarifResult {
	first := g[0]
	var at sarifLocation
	at.Physical.Artifact.URI = (&url.URL{Path: fspath.Rel(root, cmp.Or(first.At.File, first.Target))}).String()
	at.Physical.Region.StartLine = max(first.At.Line, 1)
	text := strings.Join(append([]string{a.describe(g)}, a.remedies(g)...), "\n")
	fingerprint := digest.Of(string(first.Cause.Kind()), fspath.Rel(root, first.Target), fspath.Rel(root, first.File))
	return sarifResult{
		Rule:         first.Cause.Kind(),
		Level:        "error",
		Message:      sarifText{messageEscapes.Replace(text)},
		Locations:    []sarifLocation{at},
		Fingerprints: map[string]string{"edge/v1": fingerprint.String()},
	}
}
