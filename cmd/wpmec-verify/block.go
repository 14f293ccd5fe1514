package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"wpmec/formulation/model"
	"wpmec/internal/files/datafile"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

// modelFile returns the file that --model names, without a block's line.
func modelFile(name string) string {
	file, _, _ := datafile.SplitBlockName(name)
	return file
}

// canSaveBlock refuses a table for --out, before the work is done.
func canSaveBlock(m *model.Model, path string) error {
	if m.Naming().Workspace && datafile.SavesAsTable(path) {
		return fmt.Errorf("cannot write %s: a table holds neither the shapes nor the complex numbers "+
			"of a CVX block; end the name in .mat or .json", path)
	}
	return nil
}

// checkBlock checks CVX's answer, or its word that there is none.
func (c modelCase) checkBlock(ctx context.Context, o crosscheck.Options) (*crosscheck.Result, error) {
	w := c.Workspace
	saysInfeasible, saysUnbounded := strings.Contains(w.Status, "Infeasible"), strings.Contains(w.Status, "Unbounded")
	if w.Lost == "" && !saysUnbounded {
		return crosscheck.CheckModel(ctx, c.Instance, c.Answer, o)
	}
	// After Unbounded, the variables hold a direction, and no point.
	unknowns, _ := c.Instance.Size()
	r, err := crosscheck.CheckModel(ctx, c.Instance, general.Candidate{Point: c.Instance.Point(nulls(unknowns))}, o)
	if err != nil {
		return nil, err
	}
	r.Schedules[0].Findings = []verify.Finding{{Rule: "no answer", Message: "the workspace holds no point"}}
	r.Diagnosis = nil
	said, bound := "CVX said "+w.Status, r.Lower
	if c.Instance.Model.Maximize {
		bound = r.Upper
	}
	switch {
	case r.Conflict != nil && saysInfeasible:
		r.Reason = said + ", and that is proven: " + r.Conflict.Message
	case r.Conflict != nil:
		r.Reason = "the workspace holds no answer, and it is proven that there is none: " + r.Conflict.Message
	case saysInfeasible && r.Optimum != nil:
		r.Reason = said + ", but the problem has an optimum, which solve gives"
	case saysUnbounded && math.Abs(bound) <= math.MaxFloat64:
		r.Reason = said + ", but the objective is proven to be bounded"
	case saysInfeasible || saysUnbounded:
		r.Verdict = verify.Inconclusive
		r.Reason = said + ", and we can neither prove nor refute that; solve says how far it gets"
	case r.Optimum != nil:
		r.Reason = "the workspace holds no answer, since " + w.Lost + " is not finite, " +
			"but the problem has an optimum, which solve gives"
	default:
		r.Reason = "the workspace holds no answer, since " + w.Lost + " is not finite"
	}
	return r, nil
}

// remarks are what must stand beside a verdict on a CVX block.
type remarks struct {
	isBlock  bool
	status   string // CVX's own
	warnings []string
}

func (r remarks) lines() (lines []string) {
	if r.status != "" {
		lines = append(lines, "CVX's status: "+r.status+".")
	}
	for _, warning := range r.warnings {
		lines = append(lines, "Warning: "+warning+".")
	}
	return lines
}

// statusJSON is null where the workspace has no status.
func (r remarks) statusJSON() member {
	if r.status == "" {
		return member{"cvx_status", nil}
	}
	return member{"cvx_status", r.status}
}

// besideVerdict puts members after an object's verdict and reason.
func besideVerdict(o object, members ...member) object { return slices.Insert(o, 2, members...) }

// remarkTally gathers the remarks of many runs.
type remarkTally struct {
	remarks
	runs, verified map[string]int // by CVX's status
}

func (t *remarkTally) add(r remarks, verdict verify.Verdict) {
	if t.runs == nil {
		t.runs, t.verified = map[string]int{}, map[string]int{}
	}
	t.isBlock = r.isBlock
	for _, warning := range r.warnings {
		if len(t.warnings) < mostNotes && !slices.Contains(t.warnings, warning) {
			t.warnings = append(t.warnings, warning)
		}
	}
	if r.status == "" || t.runs[r.status] == 0 && len(t.runs) == mostNotes {
		return
	}
	t.runs[r.status]++
	if verdict == verify.Verified {
		t.verified[r.status]++
	}
}

func (t *remarkTally) lines() []string {
	var parts []string
	for _, status := range slices.Sorted(maps.Keys(t.runs)) {
		parts = append(parts, fmt.Sprintf("%s in %s, of which we verify %s",
			status, text.Count(t.runs[status], "run"), text.Thousands(t.verified[status])))
	}
	return remarks{status: strings.Join(parts, "; "), warnings: t.warnings}.lines()
}

// ranksJSON has the rank of each matrix of each semidefinite variable.
func ranksJSON(in *model.Instance, point model.Data) (o object) {
	for _, s := range in.Spectra(point) {
		o = append(o, member{s.Name, s.Ranks()})
	}
	return o
}
